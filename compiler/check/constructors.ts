import type { Expression, Name, OfKind, Span } from "../../grammar/tree.js";
import { didYouMean } from "../suggest.js";
import type { Context } from "./context.js";
import { expect } from "./expect.js";
import { checkExpression } from "./expressions.js";
import type { Constructor, Field } from "./symbols.js";
import { INVALID, NOTHING, optionOf, type Type } from "./types.js";

/** How many values each constructor of an option takes. */
export const OPTION_ARITY: ReadonlyMap<string, number> = new Map([
  ["Some", 1],
  ["None", 0],
]);

type Candidate = Constructor | "option";

function candidatesFor(context: Context, name: string, arity: number): Candidate[] {
  const all: Candidate[] = [...(context.model.constructors.get(name) ?? [])];
  if (OPTION_ARITY.has(name)) all.push("option");
  const fitting = all.filter(
    (each) => (each === "option" ? OPTION_ARITY.get(name) : each.fields.length) === arity,
  );
  return fitting.length > 0 ? fitting : all.slice(0, 1);
}

/** Whether only its surroundings can tell which type's constructor `expression` uses. */
export function isAmbiguous(context: Context, expression: Expression): boolean {
  if (expression.kind === "group") return isAmbiguous(context, expression.inner);
  if (expression.kind === "list") return expression.items.some((item) => isAmbiguous(context, item));
  if (expression.kind === "binary" && expression.operator === "or")
    return isAmbiguous(context, expression.right) && isAmbiguous(context, expression.left);
  if (expression.kind !== "construct") return false;
  const { name, args = [] } = expression;
  if (name.text === "Some" && args.some((inner) => isAmbiguous(context, inner))) return true;
  return candidatesFor(context, name.text, args.length).length > 1;
}

export function checkConstruct(
  context: Context,
  construct: OfKind<Expression, "construct">,
  hint?: Type,
): Type {
  const { name, args = [], span } = construct;
  const chosen = choose(context, name, args.length, hint);
  context.model.mentions.delete(name);
  if (chosen === undefined) {
    for (const arg of args) checkExpression(context, arg, INVALID);
    return INVALID;
  }
  if (chosen === "option") {
    const [of = NOTHING] = args.map((arg) =>
      checkExpression(context, arg, hint?.kind === "option" ? hint.of : undefined),
    );
    const signature = name.text === "Some" ? "Some(value)" : "None";
    return checkArity(context, span, name.text, OPTION_ARITY.get(name.text) ?? 0, args.length, signature)
      ? optionOf(of)
      : INVALID;
  }
  context.mention(name, chosen);
  checkArguments(context, span, chosen, chosen.fields, args);
  return { kind: "named", data: chosen.owner };
}

function choose(context: Context, name: Name, arity: number, hint: Type | undefined): Candidate | undefined {
  const { text, span } = name;
  const hinted = hint?.kind === "named" ? hint.data.constructors : [];
  const own = hinted.find((each) => each.name === text);
  if (own !== undefined) return own;
  if (hint?.kind === "option" && OPTION_ARITY.has(text)) return "option";
  const candidates = candidatesFor(context, text, arity);
  if (candidates.length === 1) return candidates[0];
  if (candidates.length === 0) {
    reportUnknownConstructor(context, name, hinted);
  } else if (hint?.kind !== "invalid") {
    const owners = candidates.map((each) => (each === "option" ? "an option" : `\`${each.owner.name}\``));
    context.report(span, "N007", `\`${text}\` could be ${owners.join(" or ")}`, {
      help: `say which with a type, as in \`let value: TYPE = ${text}${arity > 0 ? "(…)" : ""}\``,
    });
  }
  return undefined;
}

export function reportUnknownConstructor(
  context: Context,
  { text, span }: Name,
  likely: readonly Constructor[],
): void {
  const { constructors, dataTypes } = context.model;
  const names = (list: readonly Constructor[]): string[] => list.map((each) => each.name);
  const data = dataTypes.get(text);
  const help = data
    ? `\`${text}\` is a type; its constructors are ${names(data.constructors).join(", ")}`
    : (didYouMean(text, names(likely)) ??
      didYouMean(text, [...constructors.keys(), "Some", "None", "true", "false"]));
  context.report(span, "N003", `there is no constructor \`${text}\``, { help });
}

export function checkArity(
  context: Context,
  span: Span,
  name: string,
  wanted: number,
  given: number,
  signature: string,
): boolean {
  if (wanted === given) return true;
  const count = wanted === 0 ? "no values" : wanted === 1 ? "1 value" : `${wanted} values`;
  context.report(span, "T004", `\`${name}\` takes ${count}, but has ${given} here`, {
    help: `it is \`${signature}\``,
  });
  return false;
}

export function checkArguments(
  context: Context,
  span: Span,
  callee: { readonly name: string; readonly signature: string },
  parameters: readonly Pick<Field, "name" | "type">[],
  args: readonly Expression[],
): void {
  const aligned = checkArity(context, span, callee.name, parameters.length, args.length, callee.signature);
  for (const [index, arg] of args.entries()) {
    const parameter = aligned ? parameters[index] : undefined;
    expect(context, arg, parameter?.type ?? INVALID, `\`${parameter?.name}\` of \`${callee.name}\``);
  }
}
