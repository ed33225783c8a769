import type { Global } from "../check/symbols.js";

/** What is certain about a value, on every run that comes by one way to one place. */
export type AbstractValue =
  | { readonly kind: "unknown" }
  | { readonly kind: "literal"; readonly value: bigint | boolean | string }
  /** The part of the request in hand that these fields lead to. */
  | { readonly kind: "part"; readonly path: readonly string[] }
  /** The sender of the request in hand. */
  | { readonly kind: "sender" }
  /** A `state` map, changed at most at keys that have been noted. */
  | { readonly kind: "stateMap"; readonly global: Global }
  /** Made by one of these constructors, `Some` and `None` among them, from these fields. */
  | { readonly kind: "built"; readonly variants: ReadonlyMap<string, Fields> };

export type Fields = ReadonlyMap<string, AbstractValue>;

export const UNKNOWN: AbstractValue = { kind: "unknown" };

/** Bounds their depth, so that the search for a loop's invariant ends. */
const MAX_DEPTH = 3;

export function built(name: string, fields: Iterable<readonly [string, AbstractValue]>): AbstractValue {
  return prune({ kind: "built", variants: new Map([[name, new Map(fields)]]) }, MAX_DEPTH);
}

function prune(known: AbstractValue, depth: number): AbstractValue {
  if (known.kind !== "built") return known;
  if (depth === 0) return UNKNOWN;
  const variants = [...known.variants].map(
    ([name, fields]) =>
      [name, new Map([...fields].map(([field, inner]) => [field, prune(inner, depth - 1)]))] as const,
  );
  return { kind: "built", variants: new Map(variants) };
}

/** Equal for equal variables. */
export function fingerprint(known: AbstractValue): string {
  switch (known.kind) {
    case "literal":
      return typeof known.value === "string" ? JSON.stringify(known.value) : String(known.value);
    case "part":
      return `.${known.path.join(".")}`;
    case "stateMap":
      return `[${known.global.name}]`;
    case "built":
      return [...known.variants]
        .map(([name, fields]) => `${name}(${[...fields.values()].map(fingerprint)})`)
        .join("|");
    default:
      return known.kind;
  }
}

/** What holds of a value that is either. Gives `a` itself if that will do. */
export function join(a: AbstractValue, b: AbstractValue): AbstractValue {
  if (a === b || a.kind === "unknown") return a;
  if (a.kind !== "built" || b.kind !== "built") return fingerprint(a) === fingerprint(b) ? a : UNKNOWN;
  const variants = new Map(a.variants);
  for (const [name, theirs] of b.variants) {
    const ours = variants.get(name) ?? theirs;
    variants.set(
      name,
      new Map([...ours].map(([field, known]) => [field, join(known, theirs.get(field) ?? UNKNOWN)])),
    );
  }
  const joined: AbstractValue = { kind: "built", variants };
  return fingerprint(joined) === fingerprint(a) ? a : joined;
}

/** A field of a built value: of the constructor `made`, or of whichever made it. */
export function fieldOf(known: AbstractValue, field: string, made: string | undefined): AbstractValue {
  if (known.kind !== "built") return UNKNOWN;
  const candidates = [...known.variants].filter(([name]) => made === undefined || name === made);
  const [first = UNKNOWN, ...rest] = candidates.map(([, fields]) => fields.get(field) ?? UNKNOWN);
  return rest.reduce(join, first);
}
