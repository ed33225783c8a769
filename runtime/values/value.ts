import { Term } from "../constraints/term.js";
import { hashScalar, mix, type Scalar } from "./scalar.js";
import { type Key, ValueMap } from "./value-map.js";

/**
 * What a spec computes with. Values are immutable.
 *
 * A list is an array and a record is an object with its fields in the declared order; a constructor's object
 * first has its name in `type`. `None` is `null` and `Some(x)` is `x`, or `{ some: x }` where `x` is itself
 * of an optional type.
 */
export type Value = Scalar | Term | null | readonly Value[] | ValueMap<Key, Value> | Fields;

export interface Fields {
  readonly [field: string]: Value;
}

interface ListSummary {
  readonly hash: number;
  readonly holdsTerm: boolean;
}

/** A loop over a longer list would otherwise go through all of it again at each turn. */
const SHORT_LIST = 16;
const summaries = new WeakMap<readonly Value[], ListSummary>();

export function isList(value: Value): value is readonly Value[] {
  return Array.isArray(value);
}

/** The name of the constructor that made `value`, if one did. */
export function constructorOf(value: unknown): string | undefined {
  const name = (value as { type?: unknown } | null | undefined)?.type;
  return typeof name === "string" ? name : undefined;
}

export function hashValue(value: Value): number {
  if (typeof value !== "object") return hashScalar(value);
  if (value === null) return 6;
  if (value instanceof Term || value instanceof ValueMap) return value.hash;
  if (isList(value)) return value.length > SHORT_LIST ? summaryOf(value).hash : hashList(value);
  let hash = 7;
  for (const field in value) hash = mix(hash, hashValue(value[field] as Value));
  return hash;
}

function hashList(items: readonly Value[]): number {
  let hash = 7;
  for (const item of items) hash = mix(hash, hashValue(item));
  return hash;
}

function summaryOf(items: readonly Value[]): ListSummary {
  let summary = summaries.get(items);
  if (summary === undefined) {
    summary = { hash: hashList(items), holdsTerm: items.some(holdsTerm) };
    summaries.set(items, summary);
  }
  return summary;
}

/** Whether two values of one type are written alike, hidden parts included. */
export function identical(a: Value, b: Value): boolean {
  if (a === b) return true;
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return false;
  if (a instanceof Term) return a.equals(b);
  if (a instanceof ValueMap) return b instanceof ValueMap && a.equals(b);
  if (isList(a)) return isList(b) && identicalLists(a, b);
  for (const field in a) if (!identical(a[field] as Value, (b as Fields)[field] as Value)) return false;
  return true;
}

function identicalLists(a: readonly Value[], b: readonly Value[]): boolean {
  return a.length === b.length && a.every((item, i) => identical(item, b[i] as Value));
}

export function holdsTerm(value: Value): boolean {
  if (typeof value !== "object" || value === null) return false;
  if (value instanceof Term) return true;
  if (value instanceof ValueMap) return value.holdsTerm;
  if (isList(value)) return value.length > SHORT_LIST ? summaryOf(value).holdsTerm : value.some(holdsTerm);
  for (const field in value) if (holdsTerm(value[field] as Value)) return true;
  return false;
}

/** Replaces each term in `value`. Parts in which nothing changes are shared, not copied. */
export function mapTerms(value: Value, replace: (term: Term) => Value): Value {
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Term) return replace(value);
  if (value instanceof ValueMap) return value.mapSymbolic((entry) => mapTerms(entry, replace));
  if (isList(value)) {
    let items: Value[] | undefined;
    for (let i = 0; i < value.length; i++) {
      const item = mapTerms(value[i] as Value, replace);
      if (item === value[i]) continue;
      items ??= [...value];
      items[i] = item;
    }
    return items ?? value;
  }
  let fields: Record<string, Value> | undefined;
  for (const field in value) {
    const replaced = mapTerms(value[field] as Value, replace);
    if (replaced === value[field]) continue;
    fields ??= { ...value };
    fields[field] = replaced;
  }
  return fields ?? value;
}
