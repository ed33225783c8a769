import type { Schema, Shape } from "../values/schema.js";
import type { Key } from "../values/value-map.js";
import type { Program } from "./program.js";

/** A place in a spec's source. Lines and columns count from 1. */
export interface Site {
  /** `branch` marks what coverage counts: an arm of `match`, `if`, `ifx`, `either` or `or` in the server's code. */
  readonly kind: "branch" | "send" | "recv" | "choice" | "assume" | "loop" | "call" | "rule";
  /** Index into `Spec.sources`. */
  readonly source: number;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  /** A rule's name, or a few words for a branch, such as `Some(entry)` or `else`. */
  readonly name?: string;
  /** A rule's sentence. */
  readonly sentence?: string;
  /** The waiver without which a branch cannot be taken. */
  readonly waiver?: string;
}

export interface Source {
  /** As it is shown to users, without the folders above the spec. */
  readonly name: string;
  readonly text: string;
}

export interface Parameter {
  readonly name: string;
  readonly shape: Shape;
  readonly description: string;
}

export interface Waiver {
  readonly name: string;
  readonly sentence: string;
}

/** What the compiler proved about every run of a spec. Leaving a fact out is always safe. */
export interface Facts<Request, Response> {
  /** The spec never names a peer, so it keeps nothing for each connection. */
  readonly anonymous?: boolean;
  /** The spec may call `connect`. Unlike the others, this must be stated when it holds. */
  readonly opensConnections?: boolean;
  /**
   * Nothing is sent before the first `recv`. Between one `recv` and the next there is exactly one `send`, to the
   * sender, with no `assume` after it, and the server never ends.
   */
  readonly answersOnce?: boolean;
  /** The constructors of the request type whose handling never changes anything. A hint for generating. */
  readonly reads?: readonly string[];
  /** No request can affect the answer to a later one. */
  readonly stateless?: boolean;
  /**
   * Needs `answersOnce`. Whether, in every state, handling `request` by sending `response` leaves the state,
   * the live variables and the program point as they were.
   */
  readOnly?(request: Request, response: Response): boolean;
  /**
   * Needs `answersOnce` and `anonymous`. Every `state` is a map, nothing else outlives a request, nothing after a
   * `send` can diverge, and a request touches only the entries at its key: `null` if it touches none.
   */
  keyOf?(request: Request): Key | null;
  /** With `keyOf`, if each key is a field of a constructor of the request type: that field, for each that has a key. */
  readonly keyFields?: Readonly<Record<string, string>>;
}

/** A compiled spec. */
export interface Spec<State = unknown, Request = unknown, Response = unknown> {
  /** The version of this interface that the compiler wrote against. */
  readonly linkage: 1;
  readonly name: string;
  /** A network model receives and sends packets. */
  readonly kind: "server" | "network";
  readonly sources: readonly Source[];
  readonly sites: readonly Site[];
  readonly schema: Schema;
  readonly parameters: readonly Parameter[];
  readonly waivers: readonly Waiver[];
  readonly facts: Facts<Request, Response>;
  /** Loads the module that the spec names with `driver`. */
  readonly driver?: () => Promise<{ readonly default: unknown }>;
  /** `settings` holds the parameters that the user set, and `true` for each waiver in force. */
  instantiate(settings: ReadonlyMap<string, unknown>): Program<State, Request, Response>;
}
