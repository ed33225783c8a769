import { LimitReached } from "../limit-reached.js";
import { hashScalar, mix, type Scalar, type Sort } from "../values/scalar.js";

const OPERATORS = [
  "variable",
  "add",
  "multiply",
  "divide",
  "remainder",
  "equal",
  "atMost",
  "not",
  "and",
  "or",
  "concat",
  "length",
] as const;

export type Operator = (typeof OPERATORS)[number];

/** A value that may depend on the server's hidden choices. */
export type Sym<T extends Scalar> = T | Term;

/** Terms are walked as trees, recursively. These bound the time and the stack that a walk can take. */
const MAX_SIZE = 100_000;
const MAX_DEPTH = 400;

/** An expression over at least one hidden choice. Build them with `operators.ts`, which folds constants. */
export class Term {
  readonly hash: number;
  /** How many nodes it has, counting a shared part each time that it occurs. */
  readonly size: number;
  private readonly depth: number;
  private found: readonly Term[] | undefined = undefined;

  private constructor(
    readonly operator: Operator,
    readonly sort: Sort,
    readonly operands: readonly Sym<Scalar>[],
    /** What identifies a variable: any safe integer. */
    readonly id: number,
    /** The `choice` in the spec that made a variable. */
    readonly site: number,
  ) {
    let hash = mix(OPERATORS.indexOf(operator), hashScalar(id));
    let size = 1;
    let depth = 0;
    for (const operand of operands) {
      const nested = operand instanceof Term;
      hash = mix(hash, nested ? operand.hash : hashScalar(operand));
      size += nested ? operand.size : 1;
      if (nested) depth = Math.max(depth, operand.depth + 1);
    }
    if (size > MAX_SIZE) throw new LimitReached(`a hidden value has more than ${MAX_SIZE} parts`);
    if (depth > MAX_DEPTH) throw new LimitReached(`a hidden value is nested more than ${MAX_DEPTH} deep`);
    this.hash = hash;
    this.size = size;
    this.depth = depth;
  }

  static variable(sort: Sort, id: number, site: number): Term {
    return new Term("variable", sort, [], id, site);
  }

  static apply(operator: Operator, sort: Sort, operands: readonly Sym<Scalar>[]): Term {
    return new Term(operator, sort, operands, 0, -1);
  }

  /** The variables in it, each once. */
  get variables(): readonly Term[] {
    this.found ??= this.operator === "variable" ? [this] : variablesOf(this.operands);
    return this.found;
  }

  mentions(variable: Term): boolean {
    for (const own of this.variables) if (own.id === variable.id) return true;
    return false;
  }

  /** Whether the two are written alike. */
  equals(other: unknown): boolean {
    if (this === other) return true;
    if (!(other instanceof Term) || this.hash !== other.hash) return false;
    return (
      this.operator === other.operator &&
      this.id === other.id &&
      this.sort === other.sort &&
      this.operands.length === other.operands.length &&
      this.operands.every((operand, i) =>
        operand instanceof Term ? operand.equals(other.operands[i]) : operand === other.operands[i],
      )
    );
  }
}

export function variablesOf(values: Iterable<Sym<Scalar>>): Term[] {
  const found = new Map<number, Term>();
  for (const value of values) {
    if (!(value instanceof Term)) continue;
    if (value.operator === "variable") found.set(value.id, value);
    else for (const variable of value.variables) found.set(variable.id, variable);
  }
  return [...found.values()];
}

/** The string constants in it. */
export function stringsIn(value: Sym<Scalar>): string[] {
  if (value instanceof Term) return value.operands.flatMap(stringsIn);
  return typeof value === "string" ? [value] : [];
}

/** A total order, which puts the operands of a commutative operator in their canonical places. */
export function compareTerms(a: Sym<Scalar>, b: Sym<Scalar>): number {
  if (a === b) return 0;
  if (!(a instanceof Term)) return b instanceof Term ? 1 : compareScalars(a, b);
  if (!(b instanceof Term)) return -1;
  if (a.operator !== b.operator) return OPERATORS.indexOf(a.operator) - OPERATORS.indexOf(b.operator);
  let order = a.id - b.id || a.hash - b.hash || a.operands.length - b.operands.length;
  for (let i = 0; order === 0 && i < a.operands.length; i++) {
    order = compareTerms(a.operands[i] as Sym<Scalar>, b.operands[i] as Sym<Scalar>);
  }
  return order;
}

function compareScalars(a: Scalar, b: Scalar): number {
  if (typeof a !== typeof b) return typeof a < typeof b ? -1 : 1;
  return a < b ? -1 : 1;
}
