import type { Int } from "./int.js";

export type Scalar = Int | boolean | string;
export type Sort = "int" | "bool" | "string";

/** A long string is hashed by its end, where appends land, and by samples from the rest. */
const HASHED_TAIL = 32;
const SAMPLES = 48;

/** Folds `part` into `hash`. Results fit in 30 bits, which V8 stores without allocating. */
export function mix(hash: number, part: number): number {
  const product = Math.imul(Math.imul(hash + 1, 0x85ebca6b) ^ part, 0x9e3779b1);
  return (product ^ (product >>> 15)) & 0x3fffffff;
}

export function hashScalar(value: Scalar): number {
  if (typeof value === "string") return hashString(value);
  if (typeof value === "number") return mix(mix(1, value | 0), (value / 0x100000000) | 0);
  if (typeof value === "boolean") return value ? 2 : 3;
  return mix(4, Number(BigInt.asIntN(32, value)));
}

function hashString(text: string): number {
  const { length } = text;
  const tail = Math.max(0, length - HASHED_TAIL);
  const stride = 1 + Math.floor(tail / SAMPLES);
  let hash = length;
  for (let i = 0; i < length; i = i < tail ? Math.min(tail, i + stride) : i + 1)
    hash = (Math.imul(hash, 131) + text.charCodeAt(i)) | 0;
  return mix(5, hash);
}

/** Whether a code point may take two units of `text`. */
export function hasSurrogates(text: string): boolean {
  return /[\ud800-\udfff]/.test(text);
}

export function countCodePoints(text: string): number {
  if (!hasSurrogates(text)) return text.length;
  let count = 0;
  for (let i = 0; i < text.length; i += (text.codePointAt(i) ?? 0) > 0xffff ? 2 : 1) count++;
  return count;
}
