import type { Expression, OfKind } from "../../grammar/tree.js";
import { didYouMean } from "../suggest.js";
import { checkCall } from "./calls.js";
import { checkConstruct, isAmbiguous } from "./constructors.js";
import type { Context } from "./context.js";
import { expectKnown, refuse } from "./expect.js";
import { checkBinary, checkUnary, joinOrReport } from "./operators.js";
import { isKey } from "./resolve-type.js";
import {
  BOOL,
  INT,
  INVALID,
  isSym,
  join,
  listOf,
  NOTHING,
  optionOf,
  STRING,
  scalar,
  type Type,
} from "./types.js";

/** Gives the type of `expression`. `hint` only picks among constructors that share a name. */
export function checkExpression(context: Context, expression: Expression, hint?: Type): Type {
  const type = infer(context, expression, hint);
  context.model.types.set(expression, type);
  return type;
}

export function typeOfLiteral(value: bigint | boolean | string): Type {
  return typeof value === "bigint" ? INT : typeof value === "boolean" ? BOOL : STRING;
}

function infer(context: Context, expression: Expression, hint: Type | undefined): Type {
  const { span } = expression;
  switch (expression.kind) {
    case "literal":
      return typeOfLiteral(expression.value);
    case "variable": {
      const variable = context.lookUp(expression.name);
      if (variable?.kind === "state") context.permit("read", span, "read state");
      return variable?.type ?? INVALID;
    }
    case "call": {
      const help = "give it a result type, or call it as a statement";
      const message = `\`${expression.name.text}\` gives no value`;
      return checkCall(context, expression) ?? context.report(span, "T005", message, { help });
    }
    case "construct":
      return checkConstruct(context, expression, hint);
    case "list":
      return checkList(context, expression.items, hint?.kind === "list" ? hint.of : undefined);
    case "emptyMap":
      return { kind: "map", key: NOTHING, of: NOTHING };
    case "group":
      return checkExpression(context, expression.inner, hint);
    case "recv":
      context.permit("act", span, "use `recv`");
      if (expression.peer !== undefined) context.declare("bound", expression.peer, INT);
      return context.model.server?.request ?? INVALID;
    case "choice":
      context.permit("act", span, "use `choice`");
      return scalar(expression.sort, true);
    case "unary":
      return checkUnary(context, expression);
    case "binary":
      return checkBinary(context, expression, hint);
    case "member":
      return checkMember(context, expression);
    case "index":
      return checkIndex(context, expression);
  }
}

function checkList(context: Context, items: readonly Expression[], hint: Type | undefined): Type {
  // The other items may tell which type an ambiguous one has.
  const later = new Set(hint === undefined ? items.filter((item) => isAmbiguous(context, item)) : []);
  let of = NOTHING;
  for (const item of [...items.filter((item) => !later.has(item)), ...later]) {
    const type = checkExpression(context, item, hint ?? of);
    of = joinOrReport(context, item.span, of, type, "the items of a list");
  }
  return listOf(of);
}

function checkMember(context: Context, { target, field: name }: OfKind<Expression, "member">): Type {
  const type = checkExpression(context, target);
  if (type.kind !== "named")
    return refuse(context, target, type, `only a record has a field \`${name.text}\``);
  const { constructors } = type.data;
  const fields = constructors.flatMap((each) => each.fields.filter((field) => field.name === name.text));
  if (fields[0] === undefined) {
    const names = [...new Set(constructors.flatMap((each) => each.fields.map((field) => field.name)))];
    const help =
      didYouMean(name.text, names) ?? (names.length > 0 ? `it has ${names.join(", ")}` : undefined);
    return context.report(name.span, "N004", `\`${type.data.name}\` has no field \`${name.text}\``, { help });
  }
  context.mention(name, fields[0]);
  const common = fields.reduce<Type | undefined>((all, field) => all && join(all, field.type), NOTHING);
  if (common !== undefined && fields.length >= constructors.length) return common;
  const message = `not every \`${type.data.name}\` has a field \`${name.text}\` of one type`;
  return context.report(name.span, "T006", message, { help: "use `match` to tell its constructors apart" });
}

function checkIndex(context: Context, { target, index }: OfKind<Expression, "index">): Type {
  const type = checkExpression(context, target);
  if (type.kind === "list") expectKnown(context, index, INT, "a list's index");
  else checkKey(context, index, type.kind === "map" ? type.key : INVALID);
  if (type.kind === "list" || type.kind === "map") return optionOf(type.of);
  const help = type.kind === "string" ? "take a part of a string with `slice(text, from, to)`" : undefined;
  return refuse(context, target, type, "only a list or a map can be indexed", help);
}

export function checkKey(context: Context, key: Expression, wanted: Type): Type {
  const actual = expectKnown(context, key, wanted.kind === "nothing" ? "any type" : wanted, "a map's key");
  if (isKey(actual) || isSym(actual) || wanted.kind === "invalid") return actual;
  return refuse(context, key, actual, "a map's keys are `int` or `string`");
}
