// How an allowed response compares with the observed one, and with others that were allowed.
import { isJsonObject, type Json, printJson } from "../values/json.js";
import { constructorOf } from "../values/value.js";

/** Stands for a hidden part of an allowed response. */
export const HIDDEN = "…";
/** A longer string is not shown in full. */
export const MAX_STRING = 60;

/** Whether `full` is `plain` with, at most, some of its `None`s filled in. */
export function elaborates(full: Json | undefined, plain: Json | undefined): boolean {
  if (!isJsonObject(full) || !isJsonObject(plain)) return printJson(full) === printJson(plain);
  const fields = Object.keys({ ...full, ...plain });
  return fields.every((field) => plain[field] === null || elaborates(full[field], plain[field]));
}

/** Whether `better` agrees with `observed` wherever it differs from `worse`. */
export function isAsClose(
  better: Json | undefined,
  worse: Json | undefined,
  observed: Json | undefined,
): boolean {
  if (printJson(better) === printJson(worse) || distance(better, observed) < 1) return true;
  if (!isJsonObject(better) || !isJsonObject(worse) || !isJsonObject(observed)) return false;
  return Object.keys({ ...better, ...worse }).every((field) =>
    isAsClose(better[field], worse[field], observed[field]),
  );
}

/** In how many places the two differ. Another constructor counts for more than any one field. */
export function distance(allowed: Json | undefined, observed: Json | undefined): number {
  if (allowed === HIDDEN && observed !== null && observed !== undefined) return 0.1;
  if (typeof allowed !== "object" || typeof observed !== "object" || !allowed || !observed) {
    return (allowed ?? null) === (observed ?? null) ? 0 : 1;
  }
  const other = observed as Record<string, Json>;
  const fields = Object.entries(allowed);
  const own = constructorOf(allowed) === constructorOf(observed) ? 0 : 100;
  return fields.reduce((sum, [field, part]) => sum + distance(part, other[field]), own);
}

/** Where two strings part that are too long to be shown in full. */
export function unseenDifference(
  allowed: Json | undefined,
  observed: Json | undefined,
  name: string,
): string | undefined {
  if (typeof allowed === "string" && typeof observed === "string") {
    if (allowed === observed || allowed === HIDDEN || Math.max(allowed.length, observed.length) <= MAX_STRING)
      return undefined;
    let at = 0;
    while (allowed[at] === observed[at]) at++;
    const from = (text: string): string =>
      at < text.length ? printJson(text.slice(at, at + 12)) : "the end";
    return `${name} has ${from(allowed)} at offset ${at}, not ${from(observed)}`;
  }
  if (typeof allowed !== "object" || typeof observed !== "object" || !allowed || !observed) return undefined;
  for (const [field, part] of Object.entries(allowed)) {
    const other = (observed as Record<string, Json>)[field];
    const difference = unseenDifference(part, other, Array.isArray(allowed) ? name : field);
    if (difference) return difference;
  }
  return undefined;
}
