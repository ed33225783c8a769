import type { Store } from "../constraints/store.js";
import type { Coverage } from "../machine/coverage.js";
import type { SiteId } from "../machine/program.js";
import type { Server } from "../machine/server.js";
import type { Scalar } from "../values/scalar.js";
import type { Fields, Value } from "../values/value.js";

/** An event of a history, decoded. Lines rise from one observation to the next, and start at 1 or later. */
export type Observation =
  | { readonly kind: "send"; readonly conn: number; readonly line: number; readonly value: Value }
  /** `value` is `undefined` for a response that does not fit the spec's type. */
  | { readonly kind: "recv"; readonly conn: number; readonly line: number; readonly value: Value | undefined }
  | { readonly kind: "close"; readonly conn: number; readonly line: number };

/** `doubtful`: nothing explains the history, but a limit kept the search from trying everything. */
export type Finding = "explained" | "refuted" | "doubtful";

/** A response that the spec could have sent in place of an observed one. */
export interface Allowed {
  readonly value: Value;
  /** What is known of the terms in `value`. */
  readonly store: Store;
  readonly site: SiteId;
  readonly rule: SiteId;
}

/** A hidden choice whose value the history revealed. */
export interface Learnt {
  readonly site: SiteId;
  /** The line of the request during which it was chosen; 0 before the first. */
  readonly chosenAt: number;
  readonly value: Scalar;
}

/** One request, as the server handled it in an explanation. */
export interface Handling {
  readonly line: number;
  readonly learnt: readonly Learnt[];
}

/** One run of the spec that explains all that was observed. */
export interface Explanation {
  readonly state: Fields;
  readonly coverage: Coverage;
  /** The order in which the server took the requests. Empty unless the judge was asked to keep it. */
  order(): Handling[];
  /** The server that would take `request` next, for a caller who wants to look ahead. */
  serverFor?(request: Value): Server;
  /** The line of the request that made the server open `conn`. */
  causeOf(conn: number): number | undefined;
}

/** Decides whether a growing history is valid. It does no I/O and knows no protocol. */
export interface Judge {
  observe(observation: Observation): void;
  /** Nothing more will be observed. */
  end(): void;
  /** Works for about `steps` steps. After `SolverNeeded` is thrown it can be called again. */
  search(steps: number): Finding | "unfinished";
  /** The limit behind `doubtful`. */
  readonly doubt: string | undefined;
  /** Every prefix that stops before this line is known to be valid. */
  readonly validBefore: number;
  /** After `explained`. */
  explanation(): Explanation;
  /**
   * After `explained`, asks the next search to collapse the past. Observe nothing until that search is over.
   * From then on `upTo` takes only later lines.
   */
  forget(): void;
  /** How many explanations were left by the last `forget`; `Infinity` if they were too many to count. */
  readonly ambiguity: number;
  /**
   * A new judge of the history that ends with `line`. With `collect`, that line is a response: the new judge
   * reports each response that is allowed in its place, and never ends with `explained`.
   */
  upTo(line: number, collect?: (allowed: Allowed) => void): Judge;
  /**
   * After `explained`, a new judge of the stronger claim that every request on an open connection has finished.
   * Unless `thorough`, it may try only the current explanation.
   */
  allFinished(thorough: boolean): Judge;
}

/** Each of these keeps every verdict. They can be switched off so that tests can show it. */
export interface Prunings {
  /** Never explore a configuration twice. */
  readonly memo: boolean;
  /** A configuration covers one that has used up more requests of unknown outcome. */
  readonly subsumption: boolean;
  /** Of equal requests of unknown outcome, try only the first. */
  readonly symmetry: boolean;
  /** Take a pure read as soon as it fits, with no fork. */
  readonly eagerReads: boolean;
  /** Put off the requests whose keys cannot affect the awaited response. */
  readonly independence: boolean;
  /** Judge each key apart. */
  readonly split: boolean;
}

export interface JudgeOptions {
  readonly prunings?: Partial<Prunings>;
  /** The most configurations to hold at once. */
  readonly maxStates?: number;
  /** Keep what `Explanation.order` needs, at a cost in memory that grows with the history. */
  readonly keepOrder?: boolean;
  /** Collapse the past however many steps it takes, rather than put that off. */
  readonly thorough?: boolean;
  /** A connection may have requests for different keys in flight. Without it, that throws `Entangled`. */
  readonly pipelined?: boolean;
}
