import type { Random } from "../random.js";
import { mix, type Scalar } from "../values/scalar.js";
import { ValueMap } from "../values/value-map.js";
import { Conjunction } from "./conjunction.js";
import { describe } from "./describe.js";
import type { Domains } from "./domain.js";
import { type Knowledge, simplify } from "./knowledge.js";
import { project } from "./project.js";
import { sample } from "./sample.js";
import { satisfiable } from "./satisfiable.js";
import { compareTerms, type Sym, type Term } from "./term.js";

/**
 * What is known of the server's hidden choices. A store is immutable and always satisfiable.
 *
 * `assume` and `sample` throw `SolverNeeded` where they need Z3 and it is not loaded, and `LimitReached` where it
 * cannot tell. A store may remember a variable that is no longer live, so an id must never be used twice in a run.
 */
export class Store implements Knowledge {
  static readonly empty: Store = new Store(ValueMap.empty, ValueMap.empty, []);

  readonly hash: number;

  private constructor(
    readonly bindings: ValueMap<number, Sym<Scalar>>,
    readonly domains: Domains,
    readonly relations: readonly Term[],
  ) {
    let hash = mix(bindings.hash, domains.hash);
    for (const relation of relations) hash = mix(hash, relation.hash);
    this.hash = hash;
  }

  /** Null if the conditions cannot all hold. The same object where it is cheap to see that they already do. */
  assume(condition: Sym<boolean>, others: readonly Term[] = []): Store | null {
    if (condition === false) return null;
    if (condition === true && others.length === 0) return this;
    const conjunction = new Conjunction(this);
    return conjunction.add([condition]) && conjunction.add(others) && satisfiable(conjunction)
      ? this.with(conjunction)
      : null;
  }

  /** With what is known substituted. The same object if nothing changes. */
  resolve(term: Term): Sym<Scalar> {
    return this === Store.empty ? term : simplify(term, this);
  }

  /**
   * Forgets all but the values that the terms `live` can take together. No other term made so far, not even a
   * part of one of these, may be used with the result. It is smallest if they have just been resolved.
   */
  keep(live: readonly Term[]): Store {
    if (live.length === 0) return Store.empty;
    if (this === Store.empty && live.every(({ operator }) => operator !== "add")) return this;
    return this.with(project(this, live));
  }

  equals(other: Store): boolean {
    if (this === other) return true;
    return (
      this.hash === other.hash &&
      this.bindings.equals(other.bindings) &&
      this.domains.equals(other.domains) &&
      this.relations.length === other.relations.length &&
      this.relations.every((relation, i) => relation.equals(other.relations[i]))
    );
  }

  /** A value that the term can take. */
  sample(term: Term, random: Random): Scalar {
    return sample(this, term, random);
  }

  /** For people, as in `a number from 4 to 9`. */
  describe(term: Term): string {
    return describe(this, term);
  }

  private with({ bindings, domains, relations }: Knowledge): Store {
    if (bindings === this.bindings && domains === this.domains && relations === this.relations) return this;
    if (bindings.size + domains.size + relations.length === 0) return Store.empty;
    return new Store(
      bindings,
      domains,
      relations === this.relations ? relations : relations.toSorted(compareTerms),
    );
  }
}
