import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { documentationAt, MAX_FILE_LENGTH, parse } from "../../grammar/parse.js";
import { CONTEXTUAL_WORDS, RESERVED_WORDS } from "../../grammar/tokens.js";

function statements(body: string) {
  const { declarations, problems } = parse(`proc p() { ${body} }`);
  expect(problems).toEqual([]);
  return (declarations[0] as { body }).body.statements;
}

/** With every operation in parentheses. */
function grouped(text: string) {
  const source = `proc p() { send ${text} }`;
  const show = (node) => {
    if (node.kind === "binary") return `(${show(node.left)} ${node.operator} ${show(node.right)})`;
    return node.kind === "unary"
      ? `(${node.operator}${show(node.operand)})`
      : source.slice(node.span.start, node.span.end);
  };
  return show(statements(`send ${text}`)[0].value);
}

const codes = (text: string) => parse(text).problems.map(({ code }) => code);

test.each([
  ["a or b ?? c || d && e == f + g * -h.i", "(a or (b ?? (c || (d && (e == (f + (g * (-h.i))))))))"],
  ["a * b + c < d && e || f ?? g or h", "(((((((a * b) + c) < d) && e) || f) ?? g) or h)"],
  ["a - b - c ++ d", "(((a - b) - c) ++ d)"],
  ["a>=b==c", "((a >= b) == c)"],
  ["!!a[0]", "(!(!a[0]))"],
  ["a\n-1", "(a - 1)"],
  ["a\n(1)\n[2]", "a\n(1)\n[2]"],
])("%j groups as %j", (text, expected) => expect(grouped(text)).toBe(expected));

test("a negative pattern after an arm's expression starts a new arm", () => {
  const [{ arms }] = statements("match x { 1 => send a - 1\n -1 => send b\n _ => {} }");
  expect(arms.map(({ pattern }) => pattern.value)).toEqual([1n, -1n, undefined]);
});

test("`or` after a block belongs to `either`, and inside one to the expression", () => {
  const [{ alternatives }] = statements("either { send 1 or 2 } or { } or { let m = {} or {} }");
  expect(alternatives).toHaveLength(3);
});

test("a type may touch its `=`", () =>
  expect(codes("state m: map<int,list<int>>={} state o:int?=None")).toEqual([]));

test.each(CONTEXTUAL_WORDS)("`%s` is a name wherever a name can stand", (word) => {
  const body = `var # = recv # := # #[#] := #.# send # #(#) let x = recv #(x) delete #[#] for # in # {} match # { # => send # # => {} }`;
  const kinds = statements(body.replaceAll("#", word)).map(({ kind }) => kind);
  expect(kinds).toEqual(["var", "assign", "assign", "send", "call", "let", "call", "delete", "for", "match"]);
});

test.each(RESERVED_WORDS)("`%s` names a field, but no variable", (word) => {
  expect(codes(`record R(${word}: int) proc p() { send r.${word} }`)).toEqual([]);
  expect(parse(`proc p() { let ${word} = 1 }`).problems[0].message).toContain("the reserved word");
});

test("each broken line is reported once, and the rest is kept", () => {
  const text =
    "proc a() {\n  let = 1\n  x = 2\n  f(1 2,\n    3)\n  send 4\n}\nfn b() -> int {\n  if x {\nstate c: int = 0\n";
  const { problems, declarations } = parse(text);
  expect(problems.map(({ span }) => text.slice(0, span.start).split("\n").length)).toEqual([2, 3, 4, 10]);
  expect(declarations.map(({ kind }) => kind)).toEqual(["proc", "fn", "state"]);
});

test.each([
  ["state a: int = 1 @@", "S001"],
  ["/* open", "S002"],
  ["/*/", "S002"],
  ['state a: string = "open\n', "S003"],
  ['state a: string = "open\\"', "S003"],
  ['state a: string = "\\x41"', "S004"],
  [" ".repeat(MAX_FILE_LENGTH + 1), "S006"],
  [`state a: int = ${"(".repeat(100_000)}`, "S007"],
  [`state a: int = ${"-".repeat(100_000)}1`, "S007"],
  [`state a: int = ${"1+".repeat(100_000)}1`, "S007"],
  [`state a: int = ${"(".repeat(50)}1${`${"+1".repeat(100)})`.repeat(50)}`, "S007"],
  [`state a: int = a${".b".repeat(100_000)}`, "S007"],
  [`state a: ${"list<".repeat(100_000)}`, "S007"],
  [`proc p() ${"{ loop ".repeat(100_000)}`, "S007"],
  [`proc p() { ${"if a {} else ".repeat(50_000)} {} }`, "S007"],
  [`proc p() { match a { ${"A(".repeat(100_000)}`, "S007"],
  [`proc p() { ${"match a { _ => ".repeat(50_000)}`, "S007"],
])("bad text %# is refused with one error", (text, code) => expect(codes(text)).toEqual([code]));

test.each([
  ["x = 1", "`:=`"],
  ["m[1][2] := 3", "inner map"],
  ["x + 1", "`return`"],
  ["x", "`return`"],
  ["x += 1", "`name :=`"],
  ["if a and b { }", "`&&`"],
  ["if not a { }", "`!`"],
  ["send R(a: 1)", "by position"],
  ["match x { 1 | 2 => {} }", "one pattern"],
  ["match x { n if n > 1 => {} }", "inside the arm"],
  ["match x { Get => Found(1) }", "`send`"],
  ['let m = {"a": 1}', "`m[key] := value`"],
  ["recv", "`let _ = recv`"],
  ["send items.len()", "no methods"],
  ["let x = if a { 1 } else { 2 }", "is a statement"],
  ["send 1.5", "no fractions"],
  ["for i in 0..3 { }", "`range("],
  ["let l: sym list<int> = []", "`list<sym int>`"],
  ["send choice Entry", "`Some(choice int)`"],
  ["let X = 1", "capital"],
  ["}", "has no `{`"],
  ["} state n = 0 proc q() {", "give it a type"],
  ["} record R { a: int", "parentheses"],
  ["} type Id = int proc q() {", "cannot rename"],
])("the habit `%s` gets advice", (body, words) =>
  expect(parse(`proc p() { ${body} }`).problems[0].help).toContain(words),
);

test("documentation is the `///` lines directly above", () => {
  const text = "/// Of the file.\n\n// Not this.\n/// One.\r\n/// Two.\nstate a: int = 0";
  const { comments, declarations } = parse(text);
  expect(documentationAt(text, comments, declarations[0].span.start)).toBe("One.\nTwo.");
});

test("a string means what it does in JSON", () => {
  const property = fc.property(fc.string({ unit: "binary" }), (value) => {
    expect(statements(`send ${JSON.stringify(value)}`)[0].value.value).toBe(value);
  });
  fc.assert(property, { seed: 1 });
});

test("a damaged spec gives problems inside the text, and never an exception", () => {
  const tokens = readFileSync("test/cases/tags.tbd", "utf8").match(/\w+|\s+|./g);
  const edit = fc.tuple(
    fc.nat(tokens.length),
    fc.nat(3),
    fc.oneof(fc.constantFrom(...tokens), fc.string({ unit: "binary" })),
  );
  const property = fc.property(fc.array(edit, { minLength: 1 }), (edits) => {
    const text = edits
      .reduce((all, [at, removed, added]) => all.toSpliced(at, removed, added), tokens)
      .join("");
    return parse(text).problems.every(
      ({ span }) => span.start >= 0 && span.start <= span.end && span.end <= text.length,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
