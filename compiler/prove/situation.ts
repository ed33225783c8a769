import type { Variable } from "../lower/ir.js";
import { type AbstractValue, join } from "./abstract-value.js";

/** Stands for every constructor, and for the values of a type that has none. */
export const ANY = "*";

/** A `recv`, with the calls that led to it. */
export interface Point {
  readonly id: number;
  /** What a server that waits there holds besides its state. */
  readonly live: ReadonlySet<Variable>;
}

/** A class of runs at one place in the code. Runs are kept apart by all but their `variables`. */
export interface Situation {
  /** Where the request in hand was received. Before the first there is none. */
  readonly origin: Point | undefined;
  /** Its constructor. */
  readonly request: string;
  /** The constructor of the response, once one is sent. */
  readonly response: string | undefined;
  /** Whether something that outlives the request has been assigned. */
  readonly wrote: boolean;
  /** Nothing is known of a variable that is not here. */
  readonly variables: ReadonlyMap<Variable, AbstractValue>;
}

/** What the exploration has come across. Each is noted wherever it may happen. */
export class Findings {
  /** Not exactly one response to the sender, an `assume` after it, or an end to the server. */
  irregular = false;
  /** After a response, the code may loop or recurse. */
  lingers = false;
  /** A hidden choice or a fork before the first request. */
  uncertainStart = false;
  /** State is used other than at one key that the request holds. */
  unkeyed = false;
  readonly points = new Map<string, Point>();
  /** For each request constructor that touches state, the fields that lead to its key. */
  readonly keys = new Map<string, readonly string[]>();
  /** For each request constructor and response constructor, whether the pair may change anything. */
  readonly changes = new Map<string, Map<string, boolean>>();
}

/** A set of situations, with those of one class merged. */
export class Situations {
  private readonly classes = new Map<string, Situation>();

  constructor(
    private readonly findings: Findings,
    members: Iterable<Situation> = [],
  ) {
    for (const member of members) this.add(member);
  }

  get members(): Situation[] {
    return [...this.classes.values()];
  }

  /** Gives the merged situation, or nothing if `added` was covered already. */
  add(added: Situation): Situation | undefined {
    const key = `${added.origin?.id} ${added.request} ${added.response} ${added.wrote}`;
    const known = this.classes.get(key);
    const merged = known === undefined ? added : this.merge(known, added);
    this.classes.set(key, merged);
    return merged === known ? undefined : merged;
  }

  private merge(known: Situation, added: Situation): Situation {
    const variables = new Map<Variable, AbstractValue>();
    let changed = false;
    for (const [variable, ours] of known.variables) {
      const theirs = added.variables.get(variable);
      const joined = theirs && mergeValues(this.findings, ours, theirs);
      if (joined !== undefined) variables.set(variable, joined);
      changed ||= joined !== ours;
    }
    return changed ? { ...known, variables } : known;
  }
}

/** As `join`. Once a state map is lost track of, its keys can no longer be told. */
export function mergeValues(findings: Findings, a: AbstractValue, b: AbstractValue): AbstractValue {
  const joined = join(a, b);
  if (joined.kind !== "stateMap" && (a.kind === "stateMap" || b.kind === "stateMap")) findings.unkeyed = true;
  return joined;
}
