import { createJudge } from "../backtracker/create-judge.js";
import { type Decision, decide, type Patience } from "../backtracker/decide.js";
import type { Explanation } from "../backtracker/judge.js";
import { describeDoubt, SEARCH_SECONDS } from "../backtracker/judge-history.js";
import { Referee } from "../backtracker/referee.js";
import type { Session } from "../drivers/driver.js";
import type { HistoryEvent } from "../history/event.js";
import { UsageError } from "../usage-error.js";
import type { Json } from "../values/json.js";
import { Alarm } from "./alarm.js";
import { Logbook } from "./logbook.js";
import { type After, instantiate, type RequestStep } from "./script.js";
import { Sightings, withStandIns } from "./sightings.js";
import type { Scene, Setup } from "./stage.js";
import { type Flight, type Line, type Operator, Switchboard } from "./switchboard.js";
import { reaching, type Trouble } from "./trouble.js";

const EVENTS_BETWEEN_RULINGS = 64;
const EVENTS_BETWEEN_COLLAPSES = 4096;
/** After so much silence, in milliseconds, search so many steps for a run in which nothing more is due. */
const SEARCHES_FOR_QUIET: readonly (readonly [silence: number, steps: number])[] = [
  [0, 500],
  [10, 5000],
  [200, 100_000],
  [Infinity, 2_000_000],
];
/** A server may stream for this many stalls' time without finishing anything. */
const STALLS_FOR_A_STREAM = 6;
/** And it may leave every outcome unknown for this many, as a cluster does that has lost its quorum. */
const STALLS_FOR_AN_OUTAGE = 6;

export interface RunOptions {
  readonly clients: number;
  /** Whether a connection may have different requests in flight. */
  readonly pipelined: boolean;
  readonly stallSeconds: number;
  /** How long the search may take over one ruling. */
  readonly seconds?: number | undefined;
  readonly signal: AbortSignal;
}

/** One conversation with the system: paces the requests, records what happens, and has it judged as it goes. */
export class Run implements Operator {
  readonly logbook = new Logbook();
  readonly sightings: Sightings;
  readonly switchboard: Switchboard;
  readonly referee: Referee;
  session: Session | undefined;
  /** What has ended the run early, if anything has. */
  trouble: Trouble | undefined;
  requests = 0;
  responses = 0;
  finished = 0;
  unknownOutcomes = 0;
  slowestMilliseconds = 0;
  /** A label that no request has had. */
  nextLabel = 1;
  /** What to say on a connection that the server opened for `cause`. */
  replyFor: (cause: RequestStep | undefined) => Json = () => null;

  private readonly alarm = new Alarm();
  private readonly countsResponses: boolean;
  private inFlight = 0;
  private awaitingReply: Line[] = [];
  private quietAt = 0;
  private collapsedAt = 0;
  /** When the first request was sent whose outcome has become unknown since the latest response. */
  private outageSince: number | undefined;

  constructor(
    readonly setup: Setup,
    readonly scene: Scene,
    readonly options: RunOptions,
  ) {
    const { model, network, maxStates } = setup;
    this.sightings = new Sightings(model);
    this.switchboard = new Switchboard(this, options.clients);
    this.referee = new Referee(
      model,
      (network ?? createJudge)(model, { pipelined: options.pipelined, maxStates }),
    );
    this.countsResponses = model.facts.answersOnce === true && network === undefined;
  }

  get isOver(): boolean {
    return this.trouble !== undefined;
  }

  /** Whether an outcome has become unknown since the latest response. */
  get isInOutage(): boolean {
    return this.outageSince !== undefined;
  }

  giveUpOnOutage(): void {
    const now = performance.now();
    this.stop({ kind: "outage", seconds: Math.round((now - (this.outageSince ?? now)) / 100) / 10 });
  }

  explanation(): Explanation | undefined {
    return this.setup.judging ? this.referee.judge.explanation() : undefined;
  }

  /** Ends the run, unless something else already has. */
  stop(trouble: Trouble): void {
    this.trouble ??= trouble;
    this.alarm.ring();
  }

  async connect(clients: Iterable<number>): Promise<void> {
    for (const client of clients) {
      // A server may close a connection as soon as it is open. It does not get to do that for ever.
      for (let tries = 0; !this.isOver && !this.switchboard.lineOf(client); tries++) {
        if (tries === 10) this.lost("the server closes each connection at once");
        else
          await reaching(
            () => this.switchboard.connect(this.session as Session, client),
            this.options.signal,
          );
      }
    }
  }

  isIdle(client: number): boolean {
    return (this.switchboard.lineOf(client)?.flights.length ?? 0) === 0;
  }

  /** Waits until `client` may send a request that comes `after`, and is connected. */
  async admit(client: number, after: After): Promise<void> {
    if (after === "all") await this.quiet();
    else if (after === "own") await this.until(() => this.isIdle(client));
    if (!this.switchboard.lineOf(client)) await this.connect([client]);
  }

  /** Waits for the response to the request with `label`, if that is in flight. */
  async answered(label: number): Promise<void> {
    const flying = (line: Line): boolean => line.flights.some((flight) => flight.label === label);
    await this.until(() => ![...this.switchboard.lines].some(flying));
  }

  /** Waits until `enough` requests have finished. Without a count of responses, that takes all of them. */
  async until(enough: () => boolean): Promise<void> {
    if (!this.countsResponses) {
      if (!enough()) await this.quiet();
      return;
    }
    while (!this.isOver) {
      if (this.referee.unjudged >= EVENTS_BETWEEN_RULINGS) await this.rule();
      else if (enough()) return;
      else if (!(await this.alarm.wait(this.options.stallSeconds * 1000))) this.stall();
    }
  }

  /** Waits until every request has finished, and all has been judged. */
  async quiet(): Promise<void> {
    if (this.countsResponses) {
      await this.until(() => this.inFlight === 0);
      await this.rule();
    } else await this.searchForQuiet();
  }

  async pause(milliseconds: number, recorded = true): Promise<void> {
    await this.quiet();
    if (recorded) this.logbook.noteStep({ wait: milliseconds });
    const end = performance.now() + milliseconds;
    while (!this.isOver && performance.now() < end) {
      await this.alarm.wait(end - performance.now());
      await this.rule();
    }
  }

  /** Sends at once, if the client is still connected. */
  send(step: RequestStep): boolean {
    const line = this.switchboard.lineOf(step.client);
    if (this.isOver || line === undefined) return false;
    const { request: message, references } = instantiate(step, this.logbook.trace);
    const request = this.scene.outgoing(message);
    const standIns = withStandIns(this.setup.model, message, references);
    this.logbook.noteStep({ ...step, request: standIns, references, replies: undefined });
    this.logbook.trace.push({ label: step.label, nth: 1, message });
    line.last = {
      label: step.label,
      at: this.logbook.count + 1,
      request: message,
      sentAt: performance.now(),
      responses: 0,
    };
    line.flights.push(line.last);
    if (this.inFlight++ === 0) this.scene.output.mark();
    this.requests++;
    this.nextLabel = Math.max(this.nextLabel, step.label + 2);
    this.transmit(line, request);
    return true;
  }

  /** Collapses the past, and gives the number of explanations that are left. */
  async collapse(): Promise<number> {
    await this.rule();
    if (this.isOver || !this.setup.judging) return 1;
    this.collapsedAt = this.referee.count;
    this.heed(await this.referee.forget(this.patience()));
    return this.referee.judge.ambiguity;
  }

  /** Judges what has not been judged yet. This goes on after other trouble, since a refutation outranks it. */
  async rule(): Promise<void> {
    if (this.referee.unjudged === 0 || this.trouble?.kind === "refuted" || this.trouble?.kind === "limit")
      return;
    const waiting = this.awaitingReply.splice(0);
    this.heed(await this.referee.rule(this.patience(), () => waiting.push(...this.awaitingReply.splice(0))));
    for (const line of waiting) this.reply(line);
    if (this.isOver || this.referee.count - this.collapsedAt < EVENTS_BETWEEN_COLLAPSES) return;
    this.collapsedAt = this.referee.count;
    this.heed(await this.referee.forget(this.patience()));
  }

  /** The requests that have not finished. */
  unfinished(): Flight[] {
    return [...this.switchboard.lines].flatMap((line) => line.flights);
  }

  record(event: HistoryEvent, line: Line): void {
    if (this.isOver) return;
    if (this.setup.judging) this.referee.add(event);
    this.logbook.noteEvent(event);
    if (this.referee.misfit) this.stop({ kind: "misfit" });
    else if ("recv" in event) this.noteResponse(event.recv, line);
    else if ("close" in event) {
      for (const flight of line.flights.splice(0)) {
        if (flight.responses > 0) this.finish(flight);
        else this.abandon(flight);
      }
    }
    this.alarm.ring();
  }

  failed(error: unknown): void {
    this.stop({ kind: "error", error });
  }

  malformed(reason: string, bytes: Uint8Array | string): void {
    this.stop({ kind: "malformed", reason, bytes });
  }

  lost(reason: string): void {
    this.stop({ kind: "crash", reason });
  }

  unusable(advice: string): void {
    this.failed(new UsageError(advice));
  }

  private transmit(line: Line, request: Json): void {
    this.record({ conn: line.conn, send: request }, line);
    this.switchboard.post(line, request);
  }

  private noteResponse(message: Json, line: Line): void {
    if (line.client === undefined) {
      this.awaitingReply.push(line);
      return;
    }
    this.responses++;
    this.outageSince = undefined;
    const flight = (this.countsResponses ? line.flights.shift() : undefined) ?? line.last;
    if (flight === undefined || (this.countsResponses && flight.responses > 0)) {
      // Nothing asked for this one, so there is no telling whether anything else will make the run judge it.
      if (this.countsResponses) this.stop({ kind: "misfit" });
      return;
    }
    if (this.countsResponses) this.finish(flight);
    const response = { label: flight.label + 1, nth: ++flight.responses, message };
    this.logbook.trace.push(response);
    this.sightings.note(flight.request, response);
  }

  private finish({ sentAt }: Flight): void {
    this.inFlight--;
    this.finished++;
    this.slowestMilliseconds = Math.max(this.slowestMilliseconds, performance.now() - sentAt);
  }

  private abandon({ sentAt }: Flight): void {
    this.inFlight--;
    this.unknownOutcomes++;
    this.outageSince ??= sentAt;
    const longest = STALLS_FOR_AN_OUTAGE * this.options.stallSeconds * 1000;
    if (performance.now() - this.outageSince > longest) this.giveUpOnOutage();
  }

  private reply(line: Line): void {
    if (this.isOver || !line.open) return;
    const at = this.referee.judge.explanation().causeOf(line.conn) ?? this.logbook.count;
    const reply = this.replyFor(this.logbook.requestAt(at));
    this.logbook.noteReply(at, reply);
    this.transmit(line, reply);
  }

  /** Only the spec can tell whether more responses are due. The longer the silence, the harder it is asked. */
  private async searchForQuiet(): Promise<void> {
    const stall = this.options.stallSeconds * 1000;
    const began = performance.now();
    let round = 0;
    while (!this.isOver && this.quietAt < this.logbook.count) {
      await this.rule();
      if (performance.now() - began > STALLS_FOR_A_STREAM * stall) this.stall();
      if (this.isOver || this.referee.unjudged > 0) continue;
      const [silence, steps] = SEARCHES_FOR_QUIET[round] as [number, number];
      const decision = await decide(this.referee.judge.allFinished(round > 0), { ...this.patience(), steps });
      if (this.referee.unjudged > 0) round = 0;
      else if (decision === "explained") this.noteQuiet();
      else if (silence >= stall) this.stall();
      else {
        const next = Math.min(stall, SEARCHES_FOR_QUIET[round + 1]?.[0] ?? stall);
        round = (await this.alarm.wait(next - silence)) ? 0 : round + 1;
      }
    }
  }

  private noteQuiet(): void {
    this.quietAt = this.logbook.count;
    for (const line of this.switchboard.lines)
      for (const flight of line.flights.splice(0)) this.finish(flight);
  }

  private stall(): void {
    this.stop({ kind: "stall", seconds: this.options.stallSeconds });
  }

  private patience(): Patience {
    const { signal, seconds = SEARCH_SECONDS } = this.options;
    return { signal, deadline: performance.now() + seconds * 1000 };
  }

  private heed(decision: Decision): void {
    if (decision === "refuted") this.trouble = { kind: "refuted" };
    else if (decision !== "explained") {
      if (this.trouble?.kind === "misfit") this.trouble = undefined;
      this.stop({ kind: "limit", reason: describeDoubt(decision, this.referee.judge, this.options) });
    }
  }
}
