import type { Expression, Span } from "../../grammar/tree.js";
import type { Context } from "./context.js";
import { checkExpression } from "./expressions.js";
import { concrete, fits, INVALID, isSym, join, optionOf, showType, type Type } from "./types.js";

export const HIDDEN = "depends on a hidden choice";

/** Checks `expression` where a `wanted` is needed by `place`, such as "the response". */
export function expect(context: Context, expression: Expression, wanted: Type, place: string): Type {
  const actual = checkExpression(context, expression, wanted);
  return expectFit(context, expression.span, actual, wanted, place) ? actual : INVALID;
}

export function expectFit(context: Context, span: Span, actual: Type, wanted: Type, place: string): boolean {
  if (fits(actual, wanted)) return true;
  const message = `${place} must be \`${showType(wanted)}\`, but this is \`${showType(actual)}\``;
  if (fits(concrete(actual), wanted)) {
    const help = `declare it as \`${showType(join(actual, wanted) ?? actual)}\`, or use \`ifx\` to pick a known value`;
    context.report(span, "T002", message, { label: HIDDEN, help });
  } else if (fits(optionOf(actual), wanted)) {
    context.report(span, "T001", message, { help: "wrap it in `Some(…)`" });
  } else {
    context.report(span, "T001", message, { help: unwrapHelp(actual) });
  }
  return false;
}

function unwrapHelp(actual: Type): string | undefined {
  return actual.kind === "option" ? "it may be `None`: give a default with `??`, or use `match`" : undefined;
}

/** As `expect`, for the places that the tester must be able to compute: keys, indexes and the like. */
export function expectKnown(
  context: Context,
  expression: Expression,
  wanted: Type | "any type",
  place: string,
): Type {
  const hint = wanted === "any type" ? undefined : wanted;
  const actual = checkExpression(context, expression, hint);
  if (!isSym(actual))
    return expectFit(context, expression.span, actual, hint ?? actual, place) ? actual : INVALID;
  return context.report(expression.span, "T013", `${place} must be a value that the tester knows`, {
    label: HIDDEN,
  });
}

/** Reports that `subject`, of type `actual`, is of no type that `message` allows. */
export function refuse(
  context: Context,
  subject: Expression,
  actual: Type,
  message: string,
  help?: string,
): Type {
  if (actual.kind === "invalid") return actual;
  if (actual.kind === "nothing") {
    return context.report(subject.span, "T019", "the type of this is not known", {
      help: "give the variable that it comes from a type, as in `let items: list<string> = []`",
    });
  }
  const label = `this is \`${showType(actual)}\``;
  return context.report(subject.span, "T003", message, { label, help: unwrapHelp(actual) ?? help });
}
