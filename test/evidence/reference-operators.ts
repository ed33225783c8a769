import { isDeepStrictEqual } from "node:util";

const quotient = (a, b) => (b === 0 ? 0 : Math.floor(a / b));
const clamp = (index) => Math.max(0, index);
/** JavaScript's arithmetic can give -0, which must equal 0. */
const same = (a, b) => a === b || isDeepStrictEqual(a, b);

/** What the language's operators mean on small concrete values. A list is an array, and a record an object. */
export const REFERENCE_OPERATORS = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": quotient,
  "%": (a, b) => a - b * quotient(a, b),
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  "==": same,
  "!=": (a, b) => !same(a, b),
  "!": (a) => !a,
  "&&": (a, b) => a && b,
  "||": (a, b) => a || b,
  "++": (a, b) => a.concat(b),
  len: (a) => [...a].length,
  list: (...items) => items,
  item: (list, index, otherwise) => list[index] ?? otherwise,
  slice: (list, from, to) => list.slice(clamp(from), clamp(to)),
  contains: (list, wanted) => list.some((item) => same(item, wanted)),
  total: (list) => list.reduce((sum, item) => sum + item, 0),
  Entry: (number, tag) => ({ number, tag }),
  ".number": (entry) => entry.number,
  ".tag": (entry) => entry.tag,
};
