import { Store } from "../constraints/store.js";
import type { Term } from "../constraints/term.js";
import { mix } from "../values/scalar.js";
import { type Fields, hashValue, holdsTerm, identical, mapTerms, type Value } from "../values/value.js";
import { type Coverage, NO_COVERAGE } from "./coverage.js";
import type { Model } from "./model.js";
import type { SiteId } from "./program.js";

export const NO_SITE: SiteId = -1;

// biome-ignore lint/suspicious/noExplicitAny: each program point has its own parameters, which `Run` has checked.
export type Resume = (...parameters: any[]) => unknown;

/** A program point with its live variables, on top of the calls that wait for it. */
export class Frame {
  readonly depth: number;
  /** Asked for at once, so that no question has to recurse down a deep stack. */
  private readonly hashBelow: number;
  private readonly holdsTermBelow: boolean;
  /** Worked out when needed: most turns of a loop are never compared, and their variables may be long lists. */
  private knownHash: number | undefined;
  private knownToHoldTerm: boolean | undefined;

  constructor(
    readonly site: SiteId,
    readonly resume: Resume,
    readonly live: readonly Value[],
    readonly below: Frame | null,
  ) {
    this.depth = (below?.depth ?? 0) + 1;
    this.hashBelow = below?.hash ?? 0;
    this.holdsTermBelow = below?.holdsTerm ?? false;
  }

  get hash(): number {
    this.knownHash ??= mix(mix(this.site, hashValue(this.live)), this.hashBelow);
    return this.knownHash;
  }

  get holdsTerm(): boolean {
    this.knownToHoldTerm ??= this.holdsTermBelow || holdsTerm(this.live);
    return this.knownToHoldTerm;
  }
}

/**
 * `ended` ran off the end of its code. `halted` is a run that stops in the middle, which can explain what was
 * sent up to there but nothing more.
 */
export type Status = "receiving" | "paused" | "ended" | "halted";

/** The request that a server is handling. */
export interface Turn {
  readonly peer: number | null;
  /** Numbers the request. Choices are named after it, so that they do not depend on the order of requests. */
  readonly origin: number;
  readonly choices: number;
  readonly rule: SiteId;
}

export const NO_TURN: Turn = { peer: null, origin: 0, choices: 0, rule: NO_SITE };

/** A suspended run of a spec. It is plain, immutable data, so a fork is free. */
export interface Server {
  readonly status: Status;
  readonly frame: Frame | null;
  readonly state: Fields;
  readonly store: Store;
  readonly turn: Turn;
  /** The branches taken on the way here. Like `tidyIn`, it plays no part in what the server can do. */
  readonly coverage: Coverage;
  /** How many more times `tidy` leaves this run alone. */
  readonly tidyIn: number;
}

export function initialServer({ program }: Model): Server {
  return {
    status: "paused",
    frame: new Frame(NO_SITE, program.start, [], null),
    state: program.initialState,
    store: Store.empty,
    turn: NO_TURN,
    coverage: NO_COVERAGE,
    tidyIn: 0,
  };
}

export function hashServer(server: Server): number {
  return mix(mix(hashValue(server.state), server.frame?.hash ?? 0), server.store.hash);
}

/** Whether the two have the same future. */
export function sameServer(a: Server, b: Server): boolean {
  if (a === b) return true;
  return (
    a.status === b.status &&
    a.turn.peer === b.turn.peer &&
    identical(a.state, b.state) &&
    sameFrames(a.frame, b.frame) &&
    (a.store === b.store || a.store.equals(b.store))
  );
}

function sameFrames(first: Frame | null, second: Frame | null): boolean {
  for (let a = first, b = second; a !== b; a = a.below, b = b.below) {
    if (a === null || b === null || a.resume !== b.resume || !identical(a.live, b.live)) return false;
  }
  return true;
}

/** Tidying visits every hidden value, so a server with many is tidied only once for each this many. */
const TERMS_FOR_EACH_TIDY = 64;

/**
 * Writes what the store has learnt into the server and into the `held` values, and drops from the store all that
 * they no longer refer to. Runs that differ only in their past then compare equal, and long runs stay small.
 */
export function tidy(server: Server, held: readonly Value[]): [Server, readonly Value[]] {
  const { store } = server;
  if (store === Store.empty) return [server, held];
  if (server.tidyIn > 0) return [{ ...server, tidyIn: server.tidyIn - 1 }, held];
  const live: Term[] = [];
  const resolve = (term: Term): Value => {
    const resolved = store.resolve(term);
    if (typeof resolved === "object") live.push(resolved);
    return resolved;
  };
  const state = mapTerms(server.state, resolve) as Fields;
  const frame = resolveFrames(server.frame, resolve);
  const resolvedHeld = mapTerms(held, resolve) as readonly Value[];
  const tidyIn = Math.floor(live.length / TERMS_FOR_EACH_TIDY);
  return [{ ...server, frame, state, store: store.keep(live), tidyIn }, resolvedHeld];
}

function resolveFrames(top: Frame | null, resolve: (term: Term) => Value): Frame | null {
  const symbolic: Frame[] = [];
  let below = top;
  for (; below?.holdsTerm; below = below.below) symbolic.push(below);
  for (const frame of symbolic.reverse()) {
    below = new Frame(frame.site, frame.resume, mapTerms(frame.live, resolve) as readonly Value[], below);
  }
  return below;
}
