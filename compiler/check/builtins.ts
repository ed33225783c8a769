import type { Call, Expression } from "../../grammar/tree.js";
import type { Context } from "./context.js";
import { expect, expectKnown, refuse } from "./expect.js";
import { checkExpression } from "./expressions.js";
import { checkMessagePart } from "./message-parts.js";
import { joinOrReport } from "./operators.js";
import type { Ability } from "./roles.js";
import {
  BOOL,
  concrete,
  holdsSym,
  INT,
  INVALID,
  isSym,
  listOf,
  optionOf,
  STRING,
  scalar,
  type Type,
} from "./types.js";

export interface Builtin {
  readonly signature: string;
  readonly documentation: string;
  readonly arity: readonly [least: number, most?: number];
  readonly needs?: Ability;
  /** Gives the type of the result, if there is one. Only as many `args` are there as `arity` allows. */
  check(context: Context, args: readonly [Expression, Expression, Expression], call: Call): Type | undefined;
}

/** A builtin that takes concrete values of fixed types. */
function plain(parameters: readonly Type[], result: Type | undefined): Pick<Builtin, "arity" | "check"> {
  return {
    arity: [parameters.length],
    check(context, args, { name }) {
      for (const [i, arg] of args.entries())
        expectKnown(context, arg, parameters[i] as Type, `what \`${name.text}\` takes`);
      return result;
    },
  };
}

function packet(context: Context, { name }: Call): Type {
  const { server } = context.model;
  if (server?.kind !== "server") return server?.request ?? INVALID;
  const help = "a `server` uses `recv` and `send`";
  return context.report(name.span, "E006", `only a \`network\` can use \`${name.text}\``, { help });
}

const EVERYWHERE: Readonly<Record<string, Builtin>> = {
  len: {
    signature: "len(string | list | map) -> int",
    documentation: "Counts code points, items or entries.",
    arity: [1],
    check(context, [value]) {
      const type = checkExpression(context, value);
      if (["string", "list", "map"].includes(type.kind)) return scalar("int", isSym(type));
      return refuse(context, value, type, "`len` takes a string, a list or a map");
    },
  },
  keys: {
    signature: "keys(map<K, V>) -> list<K>",
    documentation: "The keys of a map, sorted.",
    arity: [1],
    check(context, [map]) {
      const type = checkExpression(context, map);
      return type.kind === "map" ? listOf(type.key) : refuse(context, map, type, "`keys` takes a map");
    },
  },
  slice: {
    signature: "slice(string | list, from: int, to: int) -> string | list",
    documentation: "The code points or items from `from` up to, but not including, `to`. Both are clamped.",
    arity: [3],
    check(context, [whole, ...bounds]) {
      const type = expectKnown(context, whole, "any type", "a string that is sliced");
      for (const bound of bounds) expectKnown(context, bound, INT, "a bound of `slice`");
      if (type.kind === "string" || type.kind === "list") return type;
      return refuse(context, whole, type, "`slice` takes a string or a list");
    },
  },
  contains: {
    signature: "contains(list<T>, item: T) -> bool",
    documentation:
      "Whether an item of the list equals `item`, or a string holds another. `sym` if `T` holds one.",
    arity: [2],
    check(context, [whole, part]) {
      const type = expectKnown(context, whole, "any type", "a string that is searched");
      if (type.kind === "string") {
        expectKnown(context, part, STRING, "what a string is searched for");
        return BOOL;
      }
      const item = checkExpression(context, part, type.kind === "list" ? type.of : undefined);
      if (type.kind !== "list") return refuse(context, whole, type, "`contains` takes a list or a string");
      return scalar(
        "bool",
        holdsSym(joinOrReport(context, part.span, type.of, item, "this and the list's items")),
      );
    },
  },
  range: {
    signature: "range(from: int, to: int) -> list<int>",
    documentation: "The integers from `from` up to, but not including, `to`.",
    ...plain([INT, INT], listOf(INT)),
  },
  repeat: {
    signature: "repeat(text: string, times: int) -> string",
    documentation: "`text`, so many times over.",
    ...plain([STRING, INT], STRING),
  },
  int_to_string: {
    signature: "int_to_string(int) -> string",
    documentation: "An integer in decimal.",
    ...plain([INT], STRING),
  },
  string_to_int: {
    signature: "string_to_int(string) -> int?",
    documentation: "The integer that `int_to_string` writes in this way, if there is one.",
    ...plain([STRING], optionOf(INT)),
  },
};

const IN_SERVERS: Readonly<Record<string, Builtin>> = {
  connect: {
    signature: "connect() -> int",
    documentation: "Opens a connection, and gives its peer.",
    arity: [0],
    check(context, _args, { span }) {
      context.connects ??= span;
      return INT;
    },
  },
  absorb: {
    signature: "absorb() -> Packet",
    documentation: "In a network model: takes in the next packet that either end sends.",
    arity: [0],
    check: (context, _args, call) => packet(context, call),
  },
  emit: {
    signature: "emit(packet: Packet)",
    documentation: "In a network model: delivers a packet.",
    arity: [1],
    check(context, [value], call) {
      expect(context, value, packet(context, call), "what is emitted");
      return undefined;
    },
  },
};

const IN_GENERATORS: Readonly<Record<string, Builtin>> = {
  any: {
    signature: "any(Type | Constructor | Constructor.field)",
    documentation: "A value from the generator that is derived from the spec.",
    arity: [1],
    check: (context, [part]) => checkMessagePart(context, part, "request"),
  },
  seen: {
    signature: "seen(Constructor.field [, about]) -> list",
    documentation:
      "The field's values in this run's responses, newest first; with `about`, only in answers to requests that held it.",
    arity: [1, 2],
    check(context, [part, ...about]) {
      for (const value of about) {
        const type = expectKnown(context, value, "any type", "what a request held");
        if (!("sym" in type))
          refuse(context, value, type, "`seen` looks for an `int`, a `bool` or a `string`");
      }
      if (part.kind === "member") return listOf(checkMessagePart(context, part, "response"));
      return context.report(part.span, "T018", "`seen` takes a field, as in `seen(Found.tag)`");
    },
  },
  pick: {
    signature: "pick(list<T>) -> T?",
    documentation: "One of the items, at random; `None` if there are none.",
    arity: [1],
    check(context, [list]) {
      const type = checkExpression(context, list);
      return type.kind === "list" ? optionOf(type.of) : refuse(context, list, type, "`pick` takes a list");
    },
  },
  between: {
    signature: "between(low: int, high: int) -> int",
    documentation: "An integer from `low` to `high`, both included.",
    ...plain([INT, INT], INT),
  },
  known: {
    signature: "known(sym T) -> T?",
    documentation: "A hidden value, if the tester has learnt it.",
    arity: [1],
    check(context, [value]) {
      const type = checkExpression(context, value);
      if ("sym" in type) return optionOf(concrete(type));
      return refuse(context, value, type, "`known` takes a `sym int`, a `sym bool` or a `sym string`");
    },
  },
  wait: {
    signature: "wait(milliseconds: int)",
    documentation: "Asks for a pause before the next request.",
    ...plain([INT], undefined),
  },
};

function needing(needs: Ability | undefined, table: Readonly<Record<string, Builtin>>): [string, Builtin][] {
  return Object.entries(table).map(([name, builtin]) => [name, { ...builtin, needs }]);
}

/** A spec's own `fn` or `proc` of the same name hides any of these. */
export const BUILTINS: ReadonlyMap<string, Builtin> = new Map([
  ...needing(undefined, EVERYWHERE),
  ...needing("act", IN_SERVERS),
  ...needing("draw", IN_GENERATORS),
]);
