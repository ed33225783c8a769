import { equal, not } from "../constraints/operators.js";
import { Store } from "../constraints/store.js";
import { type Sym, Term } from "../constraints/term.js";
import { LimitReached } from "../limit-reached.js";
import { UsageError } from "../usage-error.js";
import type { Int } from "../values/int.js";
import { appended, NONE } from "../values/lists.js";
import type { Sort } from "../values/scalar.js";
import type { Fields, Value } from "../values/value.js";
import { PathCoverage } from "./coverage.js";
import { Decisions } from "./decisions.js";
import { fuelLeft, MAX_SILENT_STEPS, refuel } from "./fuel.js";
import type { Model } from "./model.js";
import type { Run, SiteId, Suspended } from "./program.js";
import { Frame, NO_SITE, NO_TURN, type Resume, type Server, type Status } from "./server.js";

const MAX_CHOICES = 2 ** 20;
const MAX_PATHS = 200_000;
const MAX_CALL_DEPTH = 1_000_000;
/** Enough for a path that has already failed to reach its end without the cost of an exception. */
const FUEL_WHEN_DEAD = 200;
const SUSPENDED = {} as Suspended;

/** A request for a server that is receiving. No two that one run takes may have the same `origin`. */
export interface Input {
  readonly value: Value;
  readonly peer: number;
  readonly origin: number;
}

export interface Output {
  readonly peer: number;
  readonly value: Value;
  readonly site: SiteId;
  readonly rule: SiteId;
  /** It has been unified with the observed response. */
  readonly matched: boolean;
}

/** Where one path through a step leads. */
export interface Outcome {
  readonly server: Server;
  readonly outputs: readonly Output[];
  /** The peers of the connections that it opened. */
  readonly opened: readonly number[];
}

interface Assumption {
  readonly condition: Term;
  readonly site: SiteId;
}

/** An expectation that no message meets. */
export const NOTHING_FITS: unique symbol = Symbol("nothing fits");

export interface Expectations {
  /** What was observed for this step's message number `nth` (from 0) to `peer`; `undefined` if that is open. */
  expected(peer: number, nth: number): Value | typeof NOTHING_FITS | undefined;
}

export const NO_EXPECTATIONS: Expectations = { expected: () => undefined };

/** The `origin` of the request during which a variable was chosen or a connection was opened. */
export function originOf(variableOrPeer: number): number {
  return Math.floor(Math.abs(variableOrPeer) / MAX_CHOICES);
}

/**
 * Runs a suspended server to its next suspension, along every path.
 *
 * The code is run again for each path. A path that fails is not unwound: it is marked dead, and everything that it
 * does from then on is ignored.
 */
export class Stepper implements Run<Fields, Value, Value> {
  state: Fields = {};
  /** The limit that cut a path of the last step short. The outcomes may then be incomplete. */
  limit: LimitReached | undefined;
  /** The `assume` that failed most recently. */
  failedAssumption: SiteId | undefined;

  private readonly decisions = new Decisions();
  private dead = false;
  private expectations: Expectations = NO_EXPECTATIONS;
  private halts: Outcome[] = [];

  private status: Status = "paused";
  private start: Frame | undefined;
  private stack: Frame | null = null;
  private store: Store = Store.empty;
  /** Put off until the next fork or response. A response often settles them, or fails the path by itself. */
  private deferred: Assumption[] = [];
  private readonly coverage = new PathCoverage();
  private peer: number | null = null;
  private origin = 0;
  private choices = 0;
  private currentRule: SiteId = NO_SITE;
  private outputs: readonly Output[] = NONE;
  private opened: readonly number[] = NONE;
  private returned: { result: unknown } | undefined;

  constructor(private readonly model: Model) {}

  /** `input` is given exactly when the server is receiving. Throws `SolverNeeded`, or a fault in the spec. */
  step(server: Server, input: Input | undefined, expectations: Expectations): readonly Outcome[] {
    let outcomes: Outcome[] | undefined;
    if (this.halts.length > 0) this.halts = [];
    this.decisions.firstPath();
    this.expectations = expectations;
    this.limit = undefined;
    let fuel = MAX_SILENT_STEPS;
    let paths = 0;
    do {
      if (++paths > MAX_PATHS) {
        this.limit = new LimitReached(`the spec forked more than ${MAX_PATHS} ways in one step`);
        break;
      }
      refuel(fuel);
      this.runPath(server, input);
      if (this.dead) continue;
      if (outcomes) outcomes.push(this.outcome(server));
      else outcomes = [this.outcome(server)];
      fuel = fuelLeft();
    } while (this.decisions.nextPath());
    return this.halts.length > 0 ? [...(outcomes ?? NONE), ...this.halts] : (outcomes ?? NONE);
  }

  private runPath(server: Server, input: Input | undefined): void {
    const frame = server.frame as Frame;
    this.start = frame;
    this.dead = false;
    this.state = { ...server.state };
    this.stack = frame.below;
    this.store = server.store;
    this.coverage.startFrom(server.coverage);
    this.peer = input ? input.peer : server.turn.peer;
    this.origin = input ? input.origin : server.turn.origin;
    this.choices = server.turn.choices;
    this.currentRule = server.turn.rule;
    this.outputs = NONE;
    this.opened = NONE;
    this.returned = undefined;
    if (this.deferred.length > 0) this.deferred = [];
    try {
      this.resume(frame, input);
    } catch (error) {
      if (!(error instanceof LimitReached || error instanceof RangeError)) throw error;
      if (this.dead) return;
      this.limit = error instanceof LimitReached ? error : outgrown(error);
      this.mayHaltHere();
      this.dead = true;
    }
  }

  private resume(frame: Frame, input: Input | undefined): void {
    try {
      if (input === undefined) frame.resume(this, ...frame.live);
      else if (frame.live.length === 0) frame.resume(this, input.value);
      else frame.resume(this, input.value, ...frame.live);
      this.unwindReturns();
    } finally {
      // Also after a limit, which counts for nothing if an assumption before it fails.
      this.checkDeferred();
    }
  }

  /** Returns go through this loop, so that a deep stack of calls cannot overflow JavaScript's own. */
  private unwindReturns(): void {
    while (this.returned !== undefined && !this.dead) {
      const { result } = this.returned;
      const caller = this.stack;
      this.returned = undefined;
      this.status = "ended";
      if (caller === null) return;
      this.stack = caller.below;
      caller.resume(this, result, ...caller.live);
    }
  }

  private outcome({ tidyIn }: Pick<Server, "tidyIn">): Outcome {
    const { status, peer, origin, choices } = this;
    const turn = status === "paused" ? { peer, origin, choices, rule: this.currentRule } : NO_TURN;
    const { stack: frame, state, store, outputs, opened } = this;
    const coverage = this.coverage.soFar();
    return { server: { status, frame, state, store, turn, coverage, tidyIn }, outputs, opened };
  }

  /** A run may stop anywhere. That matters only where it has sent something and may be unable to go on. */
  private mayHaltHere(): void {
    if (this.outputs.length === 0 || this.decisions.isRepeating) return;
    const { state, store, opened } = this;
    const coverage = this.coverage.soFar();
    this.halts.push({
      server: {
        status: "halted",
        frame: null,
        state: { ...state },
        store,
        turn: NO_TURN,
        coverage,
        tidyIn: 0,
      },
      outputs: this.outputs,
      opened,
    });
  }

  private constrain(condition: Sym<boolean>): void {
    if (condition === true && this.deferred.length === 0) return;
    const store =
      condition !== false &&
      this.store.assume(
        condition,
        this.deferred.splice(0).map((it) => it.condition),
      );
    if (store) this.store = store;
    else this.die();
  }

  private check(condition: Sym<boolean>, site: SiteId): void {
    if (this.dead) return;
    this.constrain(condition);
    if (this.dead) this.failedAssumption = site;
  }

  private checkDeferred(): void {
    if (this.deferred.length === 0) return;
    for (const { condition, site } of this.deferred.splice(0)) this.check(condition, site);
  }

  private die(): void {
    this.dead = true;
    refuel(FUEL_WHEN_DEAD);
  }

  private freshId(site?: SiteId): number {
    if (++this.choices < MAX_CHOICES) return this.origin * MAX_CHOICES + this.choices;
    throw new LimitReached(`the spec made ${MAX_CHOICES} choices for one request`, site);
  }

  choose(sort: Sort, site: SiteId): Term {
    return Term.variable(sort, this.freshId(site), site);
  }

  fork(count: number): number {
    this.checkDeferred();
    return this.dead ? 0 : this.decisions.decide(count);
  }

  branch(condition: Sym<boolean>): boolean {
    if (typeof condition === "boolean") return condition;
    this.checkDeferred();
    if (this.dead) return false;
    const known = this.store.resolve(condition);
    if (typeof known === "boolean") return known;
    const holds = this.fork(2) === 0;
    this.constrain(holds ? condition : not(condition));
    return holds;
  }

  assume(condition: Sym<boolean>, site: SiteId): void {
    if (this.dead || condition === true) return;
    if (condition !== false && this.outputs.length === 0) this.deferred.push({ condition, site });
    else {
      this.checkDeferred();
      this.mayHaltHere();
      this.check(condition, site);
    }
  }

  send(value: Value, site: SiteId, to?: Int): void {
    if (this.dead) return;
    const peer = to === undefined ? this.peer : Number(to);
    if (peer === null) {
      this.checkDeferred();
      if (this.dead) return;
      throw new UsageError(
        `${this.model.place(site)}: fault in the spec: \`send\` comes before any \`recv\``,
      );
    }
    const expected = this.expectations.expected(
      peer,
      this.outputs === NONE ? 0 : countSent(this.outputs, peer),
    );
    if (expected === undefined) this.checkDeferred();
    else this.constrain(expected !== NOTHING_FITS && equal(value, expected));
    if (this.dead) return;
    const output = { peer, value, site, rule: this.currentRule, matched: expected !== undefined };
    this.outputs = appended(this.outputs, output);
  }

  sender(): Int {
    return this.peer ?? 0;
  }

  connect(): Int {
    const peer = -this.freshId();
    this.opened = appended(this.opened, peer);
    return peer;
  }

  cover(site: SiteId): void {
    this.coverage.add(site);
  }

  rule(site: SiteId): void {
    this.currentRule = site;
  }

  receive(site: SiteId, resume: Resume, ...live: unknown[]): Suspended {
    return this.suspend("receiving", site, resume, live);
  }

  pause(site: SiteId, resume: Resume, ...live: unknown[]): Suspended {
    return this.suspend("paused", site, resume, live);
  }

  push(site: SiteId, resume: Resume, ...live: unknown[]): void {
    this.stack = new Frame(site, resume, live as Value[], this.stack);
    if (this.stack.depth > MAX_CALL_DEPTH) {
      throw new LimitReached(`the spec's calls are nested more than ${MAX_CALL_DEPTH} deep`, site);
    }
  }

  return(result?: unknown): Suspended {
    this.returned = { result };
    return SUSPENDED;
  }

  private suspend(status: Status, site: SiteId, resume: Resume, live: unknown[]): Suspended {
    if (this.dead) return SUSPENDED;
    this.status = status;
    // Most servers come back to where they were, and sharing the frame saves memory and comparisons.
    const { start } = this;
    const isBack = live.length === 0 && start?.resume === resume && start.below === this.stack;
    this.stack = isBack ? start : new Frame(site, resume, live as Value[], this.stack);
    return SUSPENDED;
  }
}

function countSent(outputs: readonly Output[], peer: number): number {
  let count = 0;
  for (const output of outputs) if (output.peer === peer) count++;
  return count;
}

function outgrown(error: RangeError): LimitReached {
  const deep = error.message.includes("call stack");
  return new LimitReached(deep ? "the spec recursed too deeply" : "the spec built too large a value");
}
