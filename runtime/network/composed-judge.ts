import { defaultMaxStates } from "../backtracker/engine.js";
import type {
  Allowed,
  Explanation,
  Finding,
  Handling,
  Judge,
  JudgeOptions,
  Observation,
} from "../backtracker/judge.js";
import { droppedAlternatives, limitInSpec, outOfStates } from "../doubts.js";
import { LimitReached } from "../limit-reached.js";
import type { Model } from "../machine/model.js";
import { hashServer } from "../machine/server.js";
import { Composition, causeOf, startOf } from "./composition.js";
import { HashSet } from "./hash-set.js";
import { connOf, type Move, movesFrom, scoreOf } from "./moves.js";
import { Outlook, type Question } from "./outlook.js";
import { PriorityQueue } from "./priority-queue.js";
import { Relaxation } from "./relaxation.js";
import { covers, hashSituation, type Parcel, type Situation } from "./situation.js";
import { Traffic } from "./traffic.js";
import type { Wires } from "./wire.js";

/** What `forget` may spend, in steps and listed emissions: so many, and so many more for each response. */
const COLLAPSE_STEPS = 2000;
const COLLAPSE_STEPS_FOR_EACH_RESPONSE = 1500;
const RETRY_STEPS_FOR_EACH_RESPONSE = 100;
/** A situation takes the memory of about this many states of the default search, and an untried move of one. */
const STATES_FOR_A_SITUATION = 2;
/** After this many steps that explain nothing new, the history may well be invalid. */
const STEPS_UNTIL_STUCK = 1000;

/** A move to try, or else a situation whose moves have not been listed. */
interface Task {
  readonly from: Situation;
  readonly move?: Move;
}

/** Every explanation goes through one of `situations`, unless a limit, `doubt`, kept some out. */
interface Checkpoint {
  readonly situations: readonly Situation[];
  readonly doubt: string | undefined;
}

/**
 * A best-first search for a run of a server, joined to a network model, that explains the history.
 *
 * Invariant: if any run explains the history, one goes through a task in the queue. A situation that has explained
 * everything waits there unopened, and the moves of any other depend only on the events up to the response that it
 * awaits, so this holds as the history grows. Nothing is assumed of the model, so only duplicates are pruned.
 * That makes refuting costly, so a search that is stuck asks the `Relaxation` for a short cut.
 */
export class ComposedJudge implements Judge {
  doubt: string | undefined;
  ambiguity = 1;

  private readonly composition: Composition;
  private readonly memo = new HashSet(covers);
  private readonly maxStates: number;
  private queue = new PriorityQueue<Task>();
  private best: Situation;
  private furthest: number;
  private stepsSinceProgress = 0;
  /** A `forget` in progress: all the situations that have explained everything are being gathered. */
  private collapse: { readonly arrived: Situation[]; stepsLeft: number } | undefined;
  /** After a collapse that was too costly, the number of responses at which to try again. */
  private nextCollapseAt = 0;

  constructor(
    private readonly model: Model,
    private readonly wires: Wires,
    private readonly options: JudgeOptions,
    private readonly outlook: Outlook = new Outlook(new Traffic()),
    private checkpoint: Checkpoint = { situations: [startOf(model, wires)], doubt: undefined },
    private readonly relaxation: Relaxation = new Relaxation(model),
  ) {
    const keepOrder = options.keepOrder ?? false;
    this.composition = new Composition(model, wires, outlook, keepOrder, (limit) => this.noteLimit(limit));
    this.maxStates = options.maxStates ?? defaultMaxStates();
    this.doubt = checkpoint.doubt;
    this.best = checkpoint.situations[0] as Situation;
    this.furthest = this.best.explained;
    for (const from of checkpoint.situations.toReversed()) this.visit(from);
  }

  get validBefore(): number {
    return this.outlook.response(this.furthest)?.line ?? Infinity;
  }

  observe(observation: Observation): void {
    this.outlook.traffic.observe(observation);
    this.relaxation.observe(observation);
  }

  end(): void {
    this.outlook.ended = true;
  }

  search(steps: number): Finding | "unfinished" {
    const finding = this.searchRuns(steps);
    const isStuck = finding === "unfinished" && !this.collapse && this.stepsSinceProgress > STEPS_UNTIL_STUCK;
    const { lastLine = Infinity, collect, finished } = this.outlook.question;
    if (collect || finished || !(isStuck || finding === "doubtful")) return finding;
    const refuted = this.relaxation.refutes(lastLine);
    return refuted === "unfinished" ? refuted : refuted ? "refuted" : finding;
  }

  private searchRuns(steps: number): Finding | "unfinished" {
    for (let step = 0; step < steps; step++) {
      this.stepsSinceProgress++;
      if (this.collapse && --this.collapse.stepsLeft < 0) this.giveUpCollapse(this.collapse.arrived);
      const task = this.queue.pop();
      if (task === undefined) {
        if (!this.collapse) return this.doubt === undefined ? "refuted" : "doubtful";
        this.restartFrom(this.collapse.arrived);
      } else if (task.move === undefined && this.isGoal(task.from)) {
        if (this.collapse) this.collapse.arrived.push(task.from);
        else return this.stop(task, "explained");
      } else if (!this.collapse && this.states > this.maxStates) {
        this.doubt = outOfStates(this.maxStates);
        return this.stop(task, "doubtful");
      } else this.attempt(task);
    }
    return "unfinished";
  }

  explanation(): Explanation {
    const { server, trail, links } = this.best;
    return {
      state: server.state,
      coverage: server.coverage,
      order: () => {
        const order: Handling[] = [];
        for (let step = trail; step; step = step.previous) order.push({ line: step.line, learnt: [] });
        return order.reverse();
      },
      serverFor: () => server,
      causeOf: (conn) => {
        const link = links.entries().find(([, linked]) => linked === conn);
        return link && causeOf(link[0]);
      },
    };
  }

  forget(): void {
    const { start, end } = this.outlook.traffic.responses;
    if (end < this.nextCollapseAt && !this.isShortOfMemory()) return;
    const rate =
      this.ambiguity === Infinity ? RETRY_STEPS_FOR_EACH_RESPONSE : COLLAPSE_STEPS_FOR_EACH_RESPONSE;
    this.collapse = {
      arrived: [],
      stepsLeft: COLLAPSE_STEPS + rate * (end - start),
    };
  }

  upTo(line: number, collect?: (allowed: Allowed) => void): Judge {
    return this.ask({ lastLine: line, collect }, this.checkpoint);
  }

  allFinished(thorough: boolean): Judge {
    return this.ask(
      { finished: true, withoutCopies: !thorough },
      thorough ? this.checkpoint : { situations: [this.best], doubt: this.doubt },
    );
  }

  private ask(question: Question, from: Checkpoint): Judge {
    return new ComposedJudge(
      this.model,
      this.wires,
      this.options,
      new Outlook(this.outlook.traffic, question),
      from,
      this.relaxation,
    );
  }

  private get states(): number {
    return this.memo.size * STATES_FOR_A_SITUATION + this.queue.size;
  }

  private isShortOfMemory(): boolean {
    return this.states > this.maxStates / 2;
  }

  private isGoal(from: Situation): boolean {
    const { outlook } = this;
    if (outlook.response(from.explained) !== undefined) return false;
    if (!outlook.question.finished) return true;
    for (let index = from.absorbed; index < outlook.traffic.requests.end; index++) {
      if (!outlook.isClosed(outlook.traffic.requests.at(index)?.conn, Infinity)) return false;
    }
    const atRest = from.server.status === "receiving" || from.server.status === "ended";
    return (
      atRest &&
      from.parcels.every(({ packet, arrivals }) => arrivals > 0 || this.isExcused(from, packet.conn))
    );
  }

  private mayFinish(from: Situation): boolean {
    const stranded = from.parcels.filter(({ value, arrivals }) => value === undefined && arrivals === 0);
    return [...from.lossy, ...stranded.map(({ packet }) => packet.conn)].every((peer) =>
      this.isExcused(from, peer),
    );
  }

  private isExcused(from: Situation, peer: number): boolean {
    return this.outlook.isClosed(connOf(from, peer, this.model), Infinity);
  }

  private stop(task: Task, finding: Finding): Finding {
    if (finding === "explained") this.best = task.from;
    this.schedule(task);
    return finding;
  }

  private schedule(task: Task): void {
    this.queue.push(task, scoreOf(task.from, task.move));
  }

  private attempt(task: Task): void {
    const { from, move } = task;
    try {
      if (move === undefined) this.open(from);
      else for (const next of this.composition.follow(from, move).reverse()) this.visit(next);
    } catch (error) {
      // Z3 may be needed, after which the task is tried again.
      if (!(error instanceof LimitReached)) {
        this.schedule(task);
        throw error;
      }
      this.noteLimit(error);
    }
  }

  private open(from: Situation): void {
    const options = this.wires.optionsOf(from.wire);
    if (options.limit) this.noteLimit(options.limit);
    if (this.collapse) this.collapse.stepsLeft -= options.emitters.length;
    const fits = (parcel: Parcel): boolean => this.composition.isFittingRead(from, parcel);
    for (const move of movesFrom(from, options, this.outlook, this.model, fits))
      this.schedule({ from, move });
  }

  private visit(from: Situation): void {
    if (this.outlook.question.finished && !this.mayFinish(from)) return;
    if (!this.memo.add(hashSituation(from), from)) return;
    if (from.explained > this.furthest) this.stepsSinceProgress = 0;
    this.furthest = Math.max(this.furthest, from.explained);
    this.schedule({ from });
  }

  private restartFrom(situations: readonly Situation[]): void {
    const { requests, responses } = this.outlook.traffic;
    this.collapse = undefined;
    this.checkpoint = { situations, doubt: this.doubt };
    this.ambiguity = new Set(situations.map(({ server }) => hashServer(server))).size;
    this.queue = new PriorityQueue();
    this.memo.clear();
    for (const from of situations.toReversed()) this.visit(from);
    responses.forgetBefore(responses.end);
    requests.forgetBefore(
      situations.reduce((least, { absorbed }) => Math.min(least, absorbed), requests.end),
    );
  }

  /** Keeps the past for now, or, if there is no room for that, keeps only the explanations found so far. */
  private giveUpCollapse(arrived: readonly Situation[]): void {
    if (this.isShortOfMemory()) {
      this.doubt = droppedAlternatives(this.maxStates);
      this.restartFrom(arrived.length > 0 ? arrived : [this.best]);
    } else {
      const { start, end } = this.outlook.traffic.responses;
      this.collapse = undefined;
      this.nextCollapseAt = 2 * end - start;
      for (const from of arrived.toReversed()) this.schedule({ from });
    }
    this.ambiguity = Infinity;
  }

  private noteLimit(limit: LimitReached): void {
    this.doubt ??= limitInSpec(limit, this.model);
  }
}
