import type { Expression, OfKind, Sort, Span } from "../../grammar/tree.js";
import { isAmbiguous } from "./constructors.js";
import type { Context } from "./context.js";
import { refuse } from "./expect.js";
import { checkExpression } from "./expressions.js";
import { fits, holdsSym, INVALID, isSym, join, optionOf, scalar, showType, type Type } from "./types.js";

type Binary = OfKind<Expression, "binary">;

export function joinOrReport(context: Context, span: Span, a: Type, b: Type, what: string): Type {
  const joined = join(a, b);
  if (joined !== undefined) return joined;
  const optional = join(optionOf(a), b) ?? join(a, optionOf(b));
  const help = optional && "one may be `None`: wrap the other in `Some(…)`, or give a default with `??`";
  const message = `${what} must be of one type, but here are \`${showType(a)}\` and \`${showType(b)}\``;
  return context.report(span, "T007", message, { help });
}

/** Whether the operand is `sym`. */
function checkOperand(context: Context, operand: Expression, sort: Sort, operator: string): boolean {
  const type = checkExpression(context, operand);
  if (fits(type, scalar(sort, true))) return isSym(type);
  const joins = operator === "+" && (type.kind === "string" || type.kind === "list");
  const help = joins ? "join strings and lists with `++`" : undefined;
  refuse(context, operand, type, `\`${operator}\` takes \`${sort}\``, help);
  return false;
}

export function checkUnary(context: Context, { operator, operand }: OfKind<Expression, "unary">): Type {
  const sort = operator === "!" ? "bool" : "int";
  return scalar(sort, checkOperand(context, operand, sort, operator));
}

export function checkBinary(context: Context, expression: Binary, hint: Type | undefined): Type {
  const { operator, left, right, span } = expression;
  // What is bound on a side that may be skipped is not visible after it.
  const skippable = <T>(side: Expression, check: () => T): T => context.scoped(side.span, check);
  switch (operator) {
    case "or":
      context.permit("fork", expression.operatorSpan, "use `or`");
      return checkAlike(context, expression, hint);
    case "??": {
      const option = checkExpression(context, left, hint && optionOf(hint));
      const inner = option.kind === "option" ? option.of : INVALID;
      const fallback = skippable(right, () => checkExpression(context, right, hint ?? inner));
      if (option.kind !== "option")
        return refuse(context, left, option, "`??` needs an optional value on its left");
      if (keepsOption(option, fallback)) return join(option, fallback) as Type;
      return joinOrReport(context, span, inner, fallback, "a value and its default");
    }
    case "&&":
    case "||": {
      const first = checkOperand(context, left, "bool", operator);
      return scalar("bool", skippable(right, () => checkOperand(context, right, "bool", operator)) || first);
    }
    case "==":
    case "!=":
      return scalar("bool", holdsSym(checkAlike(context, expression, undefined)));
    case "++": {
      const type = checkAlike(context, expression, hint);
      if (type.kind === "string" || type.kind === "list") return type;
      return refuse(context, expression, type, "`++` joins strings or lists", "add numbers with `+`");
    }
    default: {
      const { length } = context.model.diagnostics;
      const first = checkOperand(context, left, "int", operator);
      if (context.model.diagnostics.length > length && context.model.types.get(left)?.kind !== "int") {
        checkExpression(context, right);
        return INVALID;
      }
      const sym = checkOperand(context, right, "int", operator) || first;
      return scalar(/[<>]/.test(operator) ? "bool" : "int", sym);
    }
  }
}

/** In `a ?? b ?? c` the first default is optional too, and so is what `a ?? b` gives. */
export function keepsOption(option: Type, fallback: Type): boolean {
  return option.kind === "option" && !join(option.of, fallback) && join(option, fallback) !== undefined;
}

/** Checks two sides that must be of one type, and gives that type. */
function checkAlike(context: Context, { operator, left, right, span }: Binary, hint: Type | undefined): Type {
  const check = (side: Expression, wanted: Type | undefined): Type => {
    const checked = (): Type => checkExpression(context, side, wanted);
    return operator === "or" ? context.scoped(side.span, checked) : checked();
  };
  const rightFirst = hint === undefined && isAmbiguous(context, left);
  const first = check(rightFirst ? right : left, hint);
  const second = check(rightFirst ? left : right, hint ?? first);
  const [a, b] = rightFirst ? [second, first] : [first, second];
  return joinOrReport(context, span, a, b, `the sides of \`${operator}\``);
}
