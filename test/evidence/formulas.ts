// Random conditions as plain trees, with three readings that share no code: the store's terms, SMT-LIB, and
// direct evaluation.
import fc from "fast-check";
import * as operators from "../../runtime/constraints/operators.js";
import { Term } from "../../runtime/constraints/term.js";
import { REFERENCE_OPERATORS } from "./reference-operators.js";

export const NAMES = { int: ["i", "j", "k", "l"], bool: ["p", "q"], string: ["s", "t", "u"] };
export const VARIABLES = Object.fromEntries(
  Object.entries(NAMES).flatMap(([sort, names]) =>
    names.map((name) => [name, Term.variable(sort, name.charCodeAt(0), 0)]),
  ),
);
export const WORDS = ["", "a", "ab"];

const variable = (sort) => fc.constantFrom(...NAMES[sort]).map((name) => ["var", name]);
const constant = (values) => values.map((value) => ["const", value]);
const apply = (names, ...operands) => fc.tuple(fc.constantFrom(...names), ...operands);
const small = constant(fc.integer({ min: -3, max: 3 }));
const shifted = fc.oneof(variable("int"), variable("int"), apply(["+"], variable("int"), small), small);
const word = fc.oneof(variable("string"), variable("string"), constant(fc.constantFrom(...WORDS)));
const linear = apply(["+", "-"], fc.oneof(shifted, apply(["*"], small, variable("int"))), shifted);
const joined = fc.oneof(word, apply(["++"], word, word));

const ORDER = ["<", "<=", "==", "!="];
const differences = [
  { weight: 5, arbitrary: apply(ORDER, shifted, shifted) },
  { weight: 2, arbitrary: apply(["==", "!=", "!="], word, word) },
  { weight: 1, arbitrary: variable("bool") },
];
const ATOMS = {
  /** What the store promises to decide without Z3. */
  native: fc.oneof(...differences),
  linear: fc.oneof(...differences, { weight: 6, arbitrary: apply(ORDER, linear, fc.oneof(linear, shifted)) }),
  nonlinear: fc.oneof(...differences, {
    weight: 6,
    arbitrary: apply(ORDER, apply(["*", "/", "%"], shifted, shifted), shifted),
  }),
  text: fc.oneof(apply(["==", "!="], joined, joined), apply(ORDER, apply(["len"], joined), shifted)),
};

export function formulas(theory) {
  const nest = (inner) =>
    fc.oneof(
      { weight: 5, arbitrary: ATOMS[theory] },
      { weight: 1, arbitrary: apply(["!"], inner) },
      { weight: 3, arbitrary: apply(["&&", "||", "||", "==", "!="], inner, inner) },
    );
  return nest(nest(ATOMS[theory]));
}

export const intExpressions = fc.oneof(shifted, linear, apply(["+", "-"], linear, linear));

function fold([operator, ...operands], reading) {
  if (operator === "var" || operator === "const") return reading[operator](operands[0]);
  return reading[operator](...operands.map((operand) => fold(operand, reading)));
}

export function toTerm(formula) {
  return fold(formula, {
    var: (name) => VARIABLES[name],
    const: (value) => value,
    "+": operators.add,
    "-": operators.subtract,
    "*": operators.multiply,
    "/": operators.divide,
    "%": operators.remainder,
    "<": operators.less,
    "<=": operators.atMost,
    "==": operators.equal,
    "!=": (a, b) => operators.not(operators.equal(a, b)),
    "!": operators.not,
    "&&": operators.and,
    "||": operators.or,
    "++": operators.concat,
    len: operators.length,
  });
}

export function evaluate([operator, a, b], values) {
  if (operator === "var") return values[a];
  return operator === "const"
    ? a
    : REFERENCE_OPERATORS[operator](evaluate(a, values), b && evaluate(b, values));
}

export function toSmtLib(formula) {
  const call =
    (name) =>
    (...operands) =>
      `(${name} ${operands.join(" ")})`;
  // Euclid's quotient is one above the floor when a negative divisor leaves a remainder.
  const floor = (a, b) =>
    `(ite (= ${b} 0) 0 (- (div ${a} ${b}) (ite (and (< ${b} 0) (> (mod ${a} ${b}) 0)) 1 0)))`;
  return fold(formula, {
    ...Object.fromEntries(["+", "-", "*", "<", "<="].map((name) => [name, call(name)])),
    var: (name) => name,
    const: (value) => (typeof value === "number" && value < 0 ? `(- ${-value})` : JSON.stringify(value)),
    "/": floor,
    "%": (a, b) => `(- ${a} (* ${b} ${floor(a, b)}))`,
    "==": call("="),
    "!=": call("distinct"),
    "!": call("not"),
    "&&": call("and"),
    "||": call("or"),
    "++": call("str.++"),
    len: call("str.len"),
  });
}
