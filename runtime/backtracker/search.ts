import { droppedAlternatives, limitInSpec, outOfStates } from "../doubts.js";
import { LimitReached } from "../limit-reached.js";
import { initialServer, type Server, sameServer } from "../machine/server.js";
import { appended, NONE } from "../values/lists.js";
import { Agenda, type Task } from "./agenda.js";
import { type Collapse, cutFor, cutForDropping, stepsToCollapse } from "./collapse.js";
import { type Configuration, explanationOf } from "./configuration.js";
import type { Engine } from "./engine.js";
import type { Allowed, Explanation, Finding, Judge, Observation } from "./judge.js";
import { Memo } from "./memo.js";
import { movesFrom } from "./moves.js";
import { type Request, type Response, Timeline } from "./timeline.js";
import { Transitions } from "./transitions.js";
import { type Question, View } from "./view.js";

/** No view has this version. */
const STALE = -2;
const MAX_GUESSES = 100_000;
const MAX_UNDELIVERED = 10_000;
const UNRECORDED_TURNS = 32;

/**
 * The backtracker: a depth-first search for one run of the spec that explains the history.
 *
 * Invariant: if any run explains the history, then one that is no longer starts from a task on the agenda. This
 * holds as the history grows, because a configuration's successors depend only on events before its position, and
 * on later ones only to fail sooner. So an empty agenda refutes the history, unless a limit dropped something.
 */
export class Search implements Judge {
  doubt: string | undefined;
  ambiguity = 1;

  private readonly agenda = new Agenda();
  private readonly memo: Memo;
  private readonly transitions: Transitions;
  /** The furthest position that any configuration has reached. */
  private furthest: number;
  private best: Configuration;
  private collapse: Collapse | undefined;
  /** After a collapse that was too costly, the end of the timeline at which to try again. */
  private nextCollapseAt = 0;
  private hasDropped = false;
  /** The reads that did not fit the configuration which is being expanded. */
  private misfits: readonly Request[] = NONE;

  constructor(
    private readonly engine: Engine,
    private readonly view: View = new View(new Timeline(engine.model.facts)),
    /** Every explanation goes through one of these, and they owe nothing to events of doubtful validity. */
    private checkpoint: readonly Configuration[] = [startOf(initialServer(engine.model))],
    /** The limit that kept some explanations out of the checkpoint. */
    private checkpointDoubt: string | undefined = undefined,
  ) {
    this.memo = new Memo(view, engine.prunings.subsumption);
    this.transitions = new Transitions(engine.stepper, view, engine.keepOrder, (limit) =>
      this.noteLimit(limit),
    );
    this.doubt = checkpointDoubt;
    this.best = checkpoint.at(-1) as Configuration;
    this.furthest = view.timeline.start;
    for (const root of checkpoint)
      this.agenda.push({ configuration: { ...root, version: STALE }, moves: undefined });
  }

  /** Takes up again where `retire` left off. */
  static resumed(engine: Engine, servers: readonly Server[]): Search {
    return new Search(engine, undefined, servers.map(startOf));
  }

  /** If nothing but its servers is needed any more, ends the search and gives them, the best last. */
  retire(): Server[] | undefined {
    const isIdle = ({ waiting, ahead, trail }: Configuration): boolean =>
      waiting.length + ahead.length === 0 && !trail;
    if (this.hasPast || this.doubt !== undefined || !this.checkpoint.every(isIdle)) return undefined;
    this.engine.states -= this.memo.size;
    return this.checkpoint.map(({ server }) => server);
  }

  get validBefore(): number {
    return this.furthest < this.view.end ? this.view.timeline.at(this.furthest).line : Infinity;
  }

  /** How many of the events that it holds it has explained. */
  get depth(): number {
    return this.furthest - this.view.timeline.start;
  }

  /** The server in the best explanation. */
  get server(): Server {
    return this.best.server;
  }

  /** Whether it holds events that `forget` might drop. */
  get hasPast(): boolean {
    return this.view.timeline.start < this.view.end;
  }

  /** Whether the event at `line` is one of its own. */
  holds(line: number): boolean {
    const { timeline } = this.view;
    const position = timeline.positionAfter(line) - 1;
    return position >= timeline.start && timeline.at(position).line === line;
  }

  observe(observation: Observation): void {
    this.view.timeline.observe(observation);
  }

  end(): void {
    this.view.ended = true;
  }

  search(steps: number): Finding | "unfinished" {
    for (let step = 0; step < steps; step++) {
      const isFull = this.engine.states > this.engine.maxStates;
      if (this.collapse && (--this.collapse.stepsLeft < 0 || isFull)) this.giveUpCollapse(this.collapse);
      const task = this.agenda.pop();
      if (task === undefined) {
        if (!this.collapse) return this.doubt === undefined ? "refuted" : "doubtful";
        this.restartAt(this.collapse.cut, [...this.collapse.arrived.reverse(), ...this.collapse.waiting]);
      } else if (!this.collapse && this.isGoal(task.configuration)) {
        this.best = task.configuration;
        this.agenda.push(task);
        this.agenda.noteProgress();
        return "explained";
      } else if (this.engine.states > this.engine.maxStates) {
        this.agenda.push(task);
        this.doubt = outOfStates(this.engine.maxStates);
        return "doubtful";
      } else this.attempt(task);
    }
    return "unfinished";
  }

  explanation(): Explanation {
    return explanationOf(this.best);
  }

  forget(): void {
    const { timeline, end } = this.view;
    if (end < this.nextCollapseAt && !this.isShortOfMemory() && !this.hasDropped) return;
    const cut = cutFor(timeline, this.engine.model.facts.answersOnce === true);
    const tasks = this.agenda.all();
    // Once some alternatives are lost nothing can be refuted, so the others are not worth much.
    if (this.hasDropped) {
      this.dropBefore(cut, tasks);
      return;
    }
    this.agenda.replace(tasks.filter((task) => task.configuration.position < cut));
    this.collapse = {
      cut,
      waiting: tasks.filter((task) => task.configuration.position >= cut),
      arrived: [],
      stepsLeft: this.engine.thorough ? Infinity : stepsToCollapse(cut - timeline.start),
    };
  }

  upTo(line: number, collect?: (allowed: Allowed) => void, engine: Engine = this.engine.renewed()): Search {
    const view = new View(this.view.timeline, { limit: this.view.timeline.positionAfter(line), collect });
    return new Search(engine, view, this.checkpoint, this.checkpointDoubt);
  }

  allFinished(thorough: boolean): Judge {
    const question: Question = { finished: true };
    const roots = thorough ? this.agenda.all().map((task) => task.configuration) : [this.best];
    return new Search(this.engine.renewed(), new View(this.view.timeline, question), roots, this.doubt);
  }

  private isGoal({ position, version, server, waiting, ahead }: Configuration): boolean {
    if (position < this.view.end || version !== this.view.version) return false;
    if (!this.view.question.finished) return true;
    const atRest = server.status === "receiving" || server.status === "ended";
    return atRest && ahead.length === 0 && waiting.every(({ conn }) => conn.closed && !conn.inbound);
  }

  private attempt(task: Task): void {
    try {
      this.work(task);
    } catch (error) {
      if (error instanceof LimitReached) {
        this.noteLimit(error);
        // The limit was in one move, and the others may still succeed.
        if (task.moves?.length) this.agenda.push(task);
        return;
      }
      // Z3 may be needed. Starting the task afresh afterwards repeats work but loses none.
      this.agenda.push({ configuration: task.configuration, moves: undefined });
      throw error;
    }
  }

  private work(task: Task): void {
    const { configuration: from, moves } = task;
    if (from.version !== this.view.version) this.refresh(task);
    else if (moves !== undefined) this.tryNextMove(task, moves);
    else if (from.server.status === "receiving") this.expand(task);
    else if (from.server.status === "paused") this.resume(from);
    else this.visit(this.accepted(from));
  }

  private refresh({ configuration: from, moves }: Task): void {
    const current = this.transitions.catchUp(from);
    if (current === undefined) return;
    // The memo may well hold it already, as its earlier self.
    if (current.position === from.position) this.agenda.push({ configuration: current, moves });
    else this.visit([current]);
  }

  private resume(from: Configuration): void {
    if (from.guesses > MAX_GUESSES || from.ahead.length > MAX_UNDELIVERED) {
      const site = from.server.frame?.site;
      throw new LimitReached(
        "the spec kept looping without receiving a request or sending the response",
        site,
      );
    }
    let successors: readonly Configuration[] = [
      ...this.accepted(from),
      ...this.transitions.step(from, undefined),
    ];
    // A loop that has no choice, such as a look through a list, need not leave each of its turns in the memo.
    for (let turns = 1; turns < UNRECORDED_TURNS && successors.length === 1; turns++) {
      const next = successors[0] as Configuration;
      if (next.server.status !== "paused" || next.position > from.position || next.links.length > 0) break;
      successors = this.transitions.step(next, undefined);
    }
    this.visit(successors);
  }

  private expand(task: Task): void {
    const { configuration: from } = task;
    this.misfits = NONE;
    const afterReads = this.engine.prunings.eagerReads ? this.takePureReads(from) : from;
    if (afterReads !== from) {
      this.visit([afterReads]);
      return;
    }
    task.moves = movesFrom(from, this.misfits, this.view, this.engine, !this.collapse).reverse();
    const accepted = this.accepted(from);
    if (accepted.length === 0) this.tryNextMove(task, task.moves);
    else {
      this.agenda.push(task);
      this.visit(accepted);
    }
  }

  private accepted(from: Configuration): readonly Configuration[] {
    if (from.links.length === 0 || from.position === this.view.end) return NONE;
    return this.transitions.accept(from, this.view.timeline.at(from.position) as Response);
  }

  /**
   * A read that fits now and teaches nothing can be taken at once. Any run that takes it later is still a run with
   * the read moved here, since it changes nothing in either place. Notes the reads that do not fit in `misfits`.
   */
  private takePureReads(start: Configuration): Configuration {
    let from = start;
    for (let i = 0; i < from.waiting.length; i++) {
      const request = from.waiting[i] as Request;
      if (!this.view.isPureRead(request)) continue;
      const successors = this.transitions.step(from, request);
      if (successors.length === 0) this.misfits = appended(this.misfits, request);
      const unchanged = successors.length > 0 && withServer(start.server, successors);
      if (!unchanged) continue;
      from = unchanged;
      i--;
    }
    return from;
  }

  private tryNextMove(task: Task, moves: Request[]): void {
    const request = moves.pop();
    if (request === undefined) return;
    let successors = this.transitions.step(task.configuration, request);
    // The guesses go into the memo side by side, where each covers the longer chains that end like it.
    while (this.view.isOptional(request) && moves.length > 0) {
      successors = successors.concat(this.transitions.step(task.configuration, moves.pop()));
    }
    if (moves.length > 0) this.agenda.push(task);
    this.visit(successors);
  }

  /** Puts the new ones on the agenda, so that the first comes up next. */
  private visit(configurations: readonly Configuration[]): void {
    for (let i = configurations.length - 1; i >= 0; i--) {
      const configuration = configurations[i] as Configuration;
      if (this.engine.prunings.memo && !this.memo.add(configuration)) continue;
      if (this.engine.prunings.memo) this.engine.states++;
      if (configuration.position > this.furthest) {
        this.furthest = configuration.position;
        this.agenda.noteProgress();
      }
      const task = { configuration, moves: undefined };
      if (this.collapse && configuration.position >= this.collapse.cut) this.collapse.arrived.push(task);
      else this.agenda.push(task);
    }
  }

  /** Forgets all before `cut`, and goes on from `tasks`. */
  private restartAt(cut: number, tasks: readonly Task[]): void {
    this.collapse = undefined;
    this.agenda.replace(tasks);
    this.ambiguity = tasks.length;
    this.checkpoint = tasks.map((task) => task.configuration);
    this.checkpointDoubt = this.doubt;
    this.engine.states -= this.memo.size;
    this.memo.forgetBefore(cut);
    this.engine.states += this.memo.size;
    this.view.timeline.forgetBefore(cut);
  }

  /** Keeps the past for now, if there is room for that. */
  private giveUpCollapse({ cut, arrived, waiting }: Collapse): void {
    const tasks = [...this.agenda.all(), ...arrived, ...waiting];
    if (this.isShortOfMemory()) this.dropBefore(cut, tasks);
    else {
      this.collapse = undefined;
      this.agenda.replace(tasks);
      this.nextCollapseAt = 2 * this.view.end - this.view.timeline.start;
      this.ambiguity = Infinity;
    }
  }

  private dropBefore(wanted: number, tasks: readonly Task[]): void {
    const cut = this.isShortOfMemory() ? wanted : cutForDropping(this.view.timeline, wanted);
    this.doubt = droppedAlternatives(this.engine.maxStates);
    this.hasDropped = true;
    this.restartAt(
      cut,
      tasks.filter((task) => task.configuration.position >= cut),
    );
    this.ambiguity = Infinity;
  }

  private isShortOfMemory(): boolean {
    return this.engine.states > this.engine.maxStates / 2;
  }

  private noteLimit(limit: LimitReached): void {
    this.doubt ??= limitInSpec(limit, this.engine.model);
  }
}

function withServer(server: Server, configurations: readonly Configuration[]): Configuration | undefined {
  return configurations.find((configuration) => sameServer(configuration.server, server));
}

function startOf(server: Server): Configuration {
  return { position: 0, waiting: [], ahead: [], links: [], server, version: STALE, guesses: 0, trail: null };
}
