// What compiled code calls for the language's operators and builtins, beyond arithmetic.
import * as symbolic from "../constraints/operators.js";
import type { Sym } from "../constraints/term.js";
import { LimitReached } from "../limit-reached.js";
import { add, type Int, normalize, subtract } from "../values/int.js";
import { hasSurrogates } from "../values/scalar.js";
import { identical, type Value } from "../values/value.js";
import type { Draw, SiteId } from "./program.js";

/** In UTF-16 code units. */
export const MAX_STRING_LENGTH = 1 << 25;
export const MAX_LIST_LENGTH = 1 << 22;
const MAX_DIGITS = 300_000;

/** `Some(x)` where `x` is itself optional. */
export type Box<T> = { readonly some: T };

/** The parameters that the user set, and `true` for each waiver in force. */
export type Settings = ReadonlyMap<string, unknown>;

/** All that a `fn` needs of a run. */
export interface Coverage {
  cover(site: SiteId): void;
}

/** For a `fn` that is called from a generator or an initialiser. */
export const uncovered: Coverage = { cover() {} };

/** `==` on values that hold no `sym`. */
export const same = identical as (a: unknown, b: unknown) => boolean;
export const symEqual = symbolic.equal as (a: unknown, b: unknown) => Sym<boolean>;

export function setting<T>(settings: Settings, name: string, fallback: () => T): T {
  return settings.has(name) ? (settings.get(name) as T) : fallback();
}

export function andThen(left: Sym<boolean>, right: () => Sym<boolean>): Sym<boolean> {
  return left === false ? false : symbolic.and(left, right());
}

export function orElse(left: Sym<boolean>, right: () => Sym<boolean>): Sym<boolean> {
  return left === true ? true : symbolic.or(left, right());
}

/** The index of one of the alternatives that are `open`. */
export function forkAmong(run: { fork(count: number): number }, open: readonly boolean[]): number {
  let count = 0;
  for (const each of open) if (each) count++;
  let index = open.indexOf(true);
  for (let skip = count > 1 ? run.fork(count) : 0; skip > 0; skip--) index = open.indexOf(true, index + 1);
  return index;
}

export function optional<T>(found: T | undefined): T | null {
  return found === undefined ? null : found;
}

export function boxed<T>(found: T | undefined): Box<T> | null {
  return found === undefined ? null : { some: found };
}

/** For an option that has been tested. */
export function unwrap<T>(option: T | null): T {
  return option as T;
}

export function itemAt<T>(items: readonly T[], index: Int): T | undefined {
  return typeof index === "number" && index >= 0 ? items[index] : undefined;
}

function limit(size: Int, most: number, what: string): void {
  if (size > most) throw new LimitReached(`the spec built ${what.replace("#", String(most))}`);
}

export function joinStrings(a: string, b: string): string {
  limit(a.length + b.length, MAX_STRING_LENGTH, "a string of more than # characters");
  return a + b;
}

export function symJoin(a: Sym<string>, b: Sym<string>): Sym<string> {
  if (typeof a === "string" && typeof b === "string") return joinStrings(a, b);
  const pieces = (text: Sym<string>): number => (typeof text === "string" ? 1 : text.operands.length);
  limit(pieces(a) + pieces(b), MAX_LIST_LENGTH, "a hidden string of more than # pieces");
  return symbolic.concat(a, b);
}

export function joinLists<T>(a: readonly T[], b: readonly T[]): readonly T[] {
  limit(a.length + b.length, MAX_LIST_LENGTH, "a list of more than # items");
  return a.length === 0 ? b : b.length === 0 ? a : a.concat(b);
}

function clamp(index: Int, length: number): number {
  return index < 0 ? 0 : index > length ? length : Number(index);
}

export function sliceList<T>(items: readonly T[], from: Int, to: Int): readonly T[] {
  return items.slice(clamp(from, items.length), clamp(to, items.length));
}

export function sliceString(text: string, from: Int, to: Int): string {
  if (hasSurrogates(text)) return sliceList([...text], from, to).join("");
  return text.slice(clamp(from, text.length), clamp(to, text.length));
}

export function contains(items: readonly unknown[], item: unknown): boolean {
  return items.some((each) => same(each, item));
}

export function symContains(items: readonly unknown[], item: unknown): Sym<boolean> {
  return items.reduce<Sym<boolean>>(
    (found, each) => orElse(found, () => symbolic.equal(each as Value, item as Value)),
    false,
  );
}

export function range(from: Int, to: Int): readonly Int[] {
  const count = subtract(to, from);
  limit(count, MAX_LIST_LENGTH, "a list of more than # items");
  return Array.from({ length: clamp(count, MAX_LIST_LENGTH) }, (_, offset) => add(from, offset));
}

export function repeat(text: string, times: Int): string {
  const count = clamp(times, MAX_STRING_LENGTH + 1);
  limit(text.length * count, MAX_STRING_LENGTH, "a string of more than # characters");
  return text.repeat(count);
}

export function intToString(value: Int): string {
  return String(value);
}

export function stringToInt(text: string): Int | null {
  if (!/^(?:0|-?[1-9][0-9]*)$/.test(text)) return null;
  limit(text.length, MAX_DIGITS, "an integer of more than # digits");
  return normalize(BigInt(text));
}

export function pick<T>(draw: Pick<Draw<unknown, unknown>, "between">, items: readonly T[]): T | undefined {
  return items.length === 0 ? undefined : itemAt(items, draw.between(0, items.length - 1));
}
