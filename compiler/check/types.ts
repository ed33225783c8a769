import type { Sort } from "../../grammar/tree.js";
import type { DataType } from "./symbols.js";

export type Type =
  | { readonly kind: Sort; readonly sym: boolean }
  | { readonly kind: "option"; readonly of: Type }
  | { readonly kind: "list"; readonly of: Type }
  | { readonly kind: "map"; readonly key: Type; readonly of: Type }
  | { readonly kind: "named"; readonly data: DataType }
  /** What `None`, `[]` and `{}` hold. It has no values, so it fits wherever a type is wanted. */
  | { readonly kind: "nothing" }
  /** Stands in after an error, and agrees with everything, so that one mistake is reported once. */
  | { readonly kind: "invalid" };

export const INT: Type = { kind: "int", sym: false };
export const BOOL: Type = { kind: "bool", sym: false };
export const STRING: Type = { kind: "string", sym: false };
export const NOTHING: Type = { kind: "nothing" };
export const INVALID: Type = { kind: "invalid" };

export const scalar = (kind: Sort, sym: boolean): Type => ({ kind, sym });
export const optionOf = (of: Type): Type => ({ kind: "option", of });
export const listOf = (of: Type): Type => ({ kind: "list", of });

export function isSym(type: Type): boolean {
  return "sym" in type && type.sym;
}

/** Whether its values name their constructor, as a record's do not. */
export function isUnion(type: Type | undefined): boolean {
  return type?.kind === "named" && type.data.kind === "type";
}

/** The least type that both fit, if there is one. */
export function join(a: Type, b: Type): Type | undefined {
  if (a.kind === "invalid" || b.kind === "nothing") return a;
  if (b.kind === "invalid" || a.kind === "nothing") return b;
  if (a.kind !== b.kind) return undefined;
  if (a.kind === "named") return b.kind === "named" && a.data === b.data ? a : undefined;
  if ("sym" in a) return a.sym ? a : b;
  const other = b as Extract<Type, { kind: "map" }>;
  const of = join(a.of, other.of);
  if (of === undefined || a.kind !== "map") return of && { ...a, of };
  const key = join(a.key, other.key);
  return key && { kind: "map", key, of };
}

/** Whether a value of type `actual` can stand where `wanted` is wanted. */
export function fits(actual: Type, wanted: Type): boolean {
  if (actual.kind === "invalid" || actual.kind === "nothing" || wanted.kind === "invalid") return true;
  if (actual.kind !== wanted.kind) return false;
  if (actual.kind === "named") return wanted.kind === "named" && actual.data === wanted.data;
  if ("sym" in actual) return !actual.sym || isSym(wanted);
  const other = wanted as Extract<Type, { kind: "map" }>;
  return fits(actual.of, other.of) && (actual.kind !== "map" || fits(actual.key, other.key));
}

/** `type` and every type that a value of it can hold, through the fields of records and constructors too. */
export function typesWithin(type: Type): Type[] {
  const found = [type];
  const visited = new Set<DataType>();
  for (const each of found) {
    if ("of" in each) found.push(each.of);
    if (each.kind !== "named" || visited.has(each.data)) continue;
    visited.add(each.data);
    for (const { fields } of each.data.constructors) for (const field of fields) found.push(field.type);
  }
  return found;
}

export function holdsSym(type: Type): boolean {
  return typesWithin(type).some(isSym);
}

/** What is inside all of the options, lists and maps. */
export function innermost(type: Type): Type {
  return "of" in type ? innermost(type.of) : type;
}

/** `type` without `sym`, except inside named types. */
export function concrete(type: Type): Type {
  if ("of" in type) return { ...type, of: concrete(type.of) };
  return "sym" in type ? scalar(type.kind, false) : type;
}

export function showType(type: Type): string {
  switch (type.kind) {
    case "option":
      return `${showType(type.of)}?`;
    case "list":
      return `list<${showType(type.of)}>`;
    case "map":
      return `map<${showType(type.key)}, ${showType(type.of)}>`;
    case "named":
      return type.data.name;
    case "nothing":
    case "invalid":
      return "_";
    default:
      return type.sym ? `sym ${type.kind}` : type.kind;
  }
}
