import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { analyze } from "../../compiler/analyze.js";
import { compile } from "../../compiler/compile.js";
import { renderDiagnostic } from "../../compiler/diagnostic.js";
import { link } from "../../compiler/emit/link.js";

function check(text: string, files = {}) {
  const read = (path) => {
    if (path in files) return files[path];
    throw new Error(`${path}: there is no such file`);
  };
  return analyze({ path: "main.tbd", text }, { read, stdlib: "/std" });
}

const SERVER = "server (int) -> int { }";
const TYPES = "type U = A | B(n: int, b: bool) record R(n: int, h: sym int)";
const inServer = (body: string) => `${TYPES} server (int) -> int { let q = recv; ${body} }`;

// «» marks what is underlined.
const FAULTS = [
  ["M001", `import «"gone.tbd"» ${SERVER}`, "no such file"],
  ["M003", `${SERVER} «server» (int) -> int {}`, "only one"],
  ["M004", "«»type A = B", "no `server`"],
  ["M005", `driver «"redis"» ${SERVER}`, "std/NAME"],
  ["M006", inServer("let p = «connect()»"), "generator reply"],
  ["N001", inServer("if true { let inner = 1 }; send «inner»"), "no variable"],
  ["N001", inServer("if q > 0 && recv from c > 0 {}; send «c»"), "no variable"],
  ["N001", inServer("let n = 0 or recv from c; send «c»"), "no variable"],
  ["N002", `state s: «String» = "" ${SERVER}`, "did you mean `string`"],
  ["N003", inServer("let u = «U»"), "its constructors are A, B"],
  ["N004", inServer("send R(1, 2).«m»"), "it has n, h"],
  ["N005", `fn f() -> int { return 1 } proc «f»() {} ${SERVER}`, "declared twice"],
  ["N005", `type T = X | «X» ${SERVER}`, "declared twice"],
  ["N005", inServer("match B(1, true) { B(x, «x») => {} _ => {} }"), "bound twice"],
  ["N006", `type T = X(«type»: int) ${SERVER}`, "JSON"],
  ["N007", `type V = A ${inServer("let a = «A»")}`, "could be `V` or `U`"],
  ["N007", `type V = A ${inServer("let b = contains(«A», 1)")}`, "could be"],
  ["N007", `type V = A ${inServer("let v = {}[«A»]")}`, "could be"],
  ["N008", inServer("send «lenn»([])"), "did you mean `len`"],
  ["N009", `const «a»: int = f() fn f() -> int { return a } ${SERVER}`, "depends on itself"],
  ["T001", inServer("let o: int? = «1»"), "Some(…)"],
  ["T001", inServer("send «[1][0]»"), "`??`"],
  ["T001", inServer("if «q» {}"), "must be `bool`"],
  ["T001", `proc unused() { send «"a"» } ${SERVER}`, "the response"],
  ["T001", `generator { send «"a"» } ${SERVER}`, "what a generator sends"],
  ["T002", inServer("var n = 0; n := «choice int»"), "sym int"],
  ["T002", inServer("let l: list<int> = «[1, choice int]»"), "list<sym int>"],
  ["T002", inServer("send «len(choice string)»"), "hidden choice"],
  ["T003", inServer('let s = «"a"» + "b"'), "`++`"],
  ["T003", inServer('let b = «"a"» < "b"'), "takes `int`"],
  ["T003", inServer("for k in «{}» {}"), "keys("],
  ["T004", inServer("let b = «B(1)»"), "takes 2 values"],
  ["T004", inServer("match A { «B» => {} _ => {} }"), "B(n: int, b: bool)"],
  ["T005", `proc p() {} ${inServer("send «p()»")}`, "no value"],
  ["T006", inServer("send A.«n»"), "`match`"],
  ["T007", inServer('if «q == "1"» {}'), "`int` and `string`"],
  ["T008", inServer("match [A][0] { «A» => {} _ => {} }"), "`Some(…)` and `None`"],
  ["T009", inServer("var l = [1]; «l»[0] := 1"), "only a map"],
  ["T010", `proc p(n: int) { «n» := 1 } ${SERVER}`, "var n = n"],
  ["T011", `fn f() -> int { «return» } ${SERVER}`, "must return"],
  ["T011", inServer("return «1»"), "`send`"],
  ["T012", inServer("if «R(1, 2) == R(1, 2)» {}"), "`ifx`"],
  ["T012", inServer("if «Some(R(1, 2)) != None» {}"), "ask with `match"],
  ["T012", inServer("while «choice bool» {}"), "`while` needs"],
  ["T013", inServer("let x = [1][«choice int»]"), "a list's index"],
  ["T014", inServer("match R(1, 2) { R(_, «2») => {} _ => {} }"), "`ifx`"],
  [
    "T015",
    inServer("«match Some(A)» { Some(A) => {} Some(B(_, true)) => {} None => {} }"),
    "`Some(B(_, false))`",
  ],
  ["T015", inServer("«match q» { 0 => {} }"), "every value"],
  ["T015", inServer("«match A» { }"), "`A`, `B(_, _)`"],
  ["T017", `const c: int = 1 ${inServer("match q { «c» => {} _ => {} }")}`, "binds a new"],
  ["T018", `generator { send any(«1») } ${SERVER}`, "Get.key"],
  ["T019", inServer("var «l» = []; l := [l]"), "cannot be inferred"],
  ["T019", inServer("for x in [] { send «x».n }"), "not known"],
  ["T020", `state m: map<«bool», int> = {} ${SERVER}`, "keys"],
  ["T021", `param p: «sym int» = 1 ${SERVER}`, "parameter"],
  ["T022", `${TYPES} server («list<R>») -> int {}`, "request"],
  ["T023", `fn «f»(n: int) -> int { while n > 0 { return 1 } } ${SERVER}`, "reach its end"],
  ["T023", `fn «f»(n: int) -> int { loop { if n > 0 { break } } } ${SERVER}`, "reach its end"],
  ["E001", `state s: int = 0 fn f() -> int { return «s» } ${SERVER}`, "read state"],
  ["E001", `proc p() {} fn f() -> int { «p»(); return 1 } ${SERVER}`, "call the `proc`"],
  ["E001", `fn f() -> int { return 1 «or» 2 } ${SERVER}`, "use `or`"],
  ["E002", `state a: int = 0 state b: int = «a» ${SERVER}`, "read state"],
  ["E003", inServer("send «between»(1, 2)"), "only a generator"],
  ["E004", `state s: int = 0 proc p() { «s» := 1 } generator { p() } ${SERVER}`, "a generator calls `p`"],
  ["E005", `proc p() { «send» 1 } generator { p() } ${inServer("p()")}`, "both"],
  ["E006", inServer("let p = «absorb»()"), "`network`"],
  ["E007", inServer("«break»"), "outside any loop"],
];

test.each(FAULTS)("%s: %s", (code, marked, words) => {
  const { diagnostics } = check(marked.replace(/[«»]/g, ""));
  const span = { start: marked.indexOf("«"), end: marked.indexOf("»") - 1 };
  expect(diagnostics).toMatchObject([{ code, span }]);
  expect(renderDiagnostic(diagnostics[0]).replace(/^\d+ \|.*$/m, "")).toContain(words);
});

test("the manual lists every code", () => {
  const manual = readFileSync("docs/language.md", "utf8");
  for (const [code] of FAULTS) expect(manual).toContain(code);
});

test("several errors come in order, with tabs widened and control characters disarmed", () => {
  const { diagnostics } = check(
    'server (int) -> int {\r\n\tsend "😀\u001b" == cuont\r\n}\r\nstate count: int = ""',
  );
  expect(diagnostics.map((each) => renderDiagnostic(each)).join("\n")).toMatchInlineSnapshot(`
    "main.tbd:2:7: error[T001]: the response must be \`int\`, but this is \`bool\`
      |
    2 |     send "😀\\u001b" == cuont
      |          ^^^^^^^^^^^^^^^^^^
    main.tbd:2:15: error[N001]: there is no variable \`cuont\`
      |
    2 |     send "😀\\u001b" == cuont
      |                       ^^^^^
      = help: did you mean \`count\`?
    main.tbd:4:20: error[T001]: \`count\` must be \`int\`, but this is \`string\`
      |
    4 | state count: int = ""
      |                    ^^"
  `);
});

test("imports are read once, may form a cycle, and yield to the importer's server", () => {
  const files = {
    "lib/a.tbd": `import "../main.tbd" import "std/x/part" server (string) -> string { send 1 } generator { send one }`,
    "/std/x/part.tbd": `import "std/x/part" const one: int = 1`,
  };
  const { diagnostics, model } = check(`import "lib/a.tbd" import "./lib/a.tbd" ${SERVER}`, files);
  expect(diagnostics).toEqual([]);
  expect(compile(model).sources.map(({ name }) => name)).toEqual(["main.tbd", "lib/a.tbd", "x/part.tbd"]);
  expect(model.generator.file.path).toBe("lib/a.tbd");
});

test("a damaged spec is refused or compiles, and never breaks the compiler", () => {
  const tokens = readFileSync("test/cases/tags.tbd", "utf8").match(/\w+|\s+|./g);
  const words = [...new Set(tokens.filter((token) => /\w/.test(token))), "[]", "{}", "1", "len", "[None]"];
  const places = [...tokens.keys()].filter((index) => /\w/.test(tokens[index]));
  const edits = fc.array(fc.tuple(fc.constantFrom(...places), fc.constantFrom(...words)), {
    minLength: 1,
    maxLength: 2,
  });
  const property = fc.property(edits, (changes) => {
    const { diagnostics, model } = check(
      changes.reduce((all, [at, word]) => all.with(at, word), tokens).join(""),
    );
    if (diagnostics.length === 0) link(compile(model)).instantiate(new Map());
    return diagnostics.every((each) => renderDiagnostic(each).startsWith("main.tbd:"));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
