import { describe, expect, test } from "vitest";
import { LimitReached } from "../../runtime/limit-reached.js";
import { tester } from "../../runtime/linkage.js";
import { loadSpecText } from "../support/load-spec.js";
import { ConcreteRun } from "./support/concrete-run.js";

/** What a server of integers sends for these requests. */
function answers(declarations: string, body: string, ...requests: number[]) {
  const run = new ConcreteRun(loadSpecText(`${declarations}\nserver (int) -> sym int { ${body} }`));
  return requests.flatMap((request) => run.ask(request));
}

async function verdict(text: string, exchanges: [unknown, unknown][], options = {}) {
  const events = exchanges.flatMap(([send, recv]) => [
    { conn: 1, send },
    { conn: 1, recv },
  ]);
  return (await tester(loadSpecText(text)).validate(events, options)).verdict;
}

test.each([
  "-7 / 2 == -4 && 7 % -2 == -1 && 5 / 0 == 0 && 5 % 0 == 5",
  "123456789012345678901234567890 * 10 + 1 == 1234567890123456789012345678901 && 007 == 7",
  '- -1 == 1 && len("a😀") == 2 && len([[], []]) == 2 && len({}) == 0',
  "[1, 2][2] == None && [1][-1] == None && [1][99999999999999999999] == None",
  "[None][0] == Some(None) && [Some(1)][1] != Some(None) && Some(Some(1)) != Some(None)",
  "([None][0] ?? Some(1)) == None && ([Some(2)][1] ?? Some(1)) == Some(1)",
  "([1][5] ?? [2][5] ?? 3) == 3 && (None ?? 1) == 1 && (Some(false) ?? true) == false",
  '(Some("") ?? "x") == "" && ([0][0] ?? 1) == 0 && {} == {} && [] ++ [1] == [1] && {}["a"] == None',
  'slice("a😀bc", 1, 3) == "😀b" && slice([1, 2, 3], -5, 2) == [1, 2] && slice("abc", 2, 1) == ""',
  'contains([Some(1)], Some(1)) && !contains([], 1) && contains("abc", "bc")',
  'range(1, 3) == [1, 2] && range(3, 1) == [] && repeat("ab", 2) == "abab" && repeat("a", -1) == ""',
  'int_to_string(-12) == "-12" && string_to_int("-12") == Some(-12)',
  '[string_to_int("01"), string_to_int("-0"), string_to_int("1 "), string_to_int("")] == [None, None, None, None]',
])("%s", (claim) =>
  expect(answers("", `let q = recv; if ${claim} { send 1 } else { send 0 }`, 0)).toEqual([1]),
);

describe("evaluation goes left to right", () => {
  const bump = "state n: int = 1 proc bump() -> int { n := n * 10; return n }";
  test("state is read before a later call assigns it", () =>
    expect(answers(bump, "let q = recv; send n + bump() + n", 0)).toEqual([21]));
  test("across suspensions", () =>
    expect(answers("", "loop { send recv - recv * recv }", 1, 2, 3)).toEqual([-5]));
  test("a key comes before its value, and the map after both", () => {
    const put = "state m: map<int, int> = {} proc put() -> int { m[9] := 9; return recv }";
    expect(answers(put, "m[recv] := put(); send (m[1] ?? 0) + (m[9] ?? 0)", 1, 20)).toEqual([29]);
  });
  test("a skipped side has no effect", () => {
    const body = "let q = recv; if false && bump() > 0 || true || recv > 0 { send Some(n) ?? bump() }";
    expect(answers(bump, body, 0)).toEqual([1]);
  });
  test("a `for` keeps to the list that it began with", () =>
    expect(answers("", "var xs = [1, 2]; for x in xs { xs := []; send x + recv }", 10, 20)).toEqual([
      11, 22,
    ]));
});

describe("a hidden left side", () => {
  const text = `state n: int = 0 proc bump() -> bool { n := n + 1; return true }
    server (int) -> int { let c = choice bool; loop { let q = recv; let both = c && bump(); send n } }`;
  test("may or may not skip the right", async () => {
    expect(
      await verdict(text, [
        [0, 0],
        [0, 0],
      ]),
    ).toBe("accepted");
    expect(
      await verdict(text, [
        [0, 1],
        [0, 2],
      ]),
    ).toBe("accepted");
    expect(
      await verdict(text, [
        [0, 0],
        [0, 1],
      ]),
    ).toBe("rejected");
  });
  test("that turns out concrete still skips a call", () => {
    const spin = "fn spin() -> bool { loop {} }";
    expect(
      answers(spin, "let q = recv; let no: sym bool = false; ifx no && spin() {} else { send 1 }", 0),
    ).toEqual([1]);
  });
});

describe("inference", () => {
  test("`None`, `[]` and `{}` take their type from later assignments", () => {
    const body = `var best = None; var all = []; var seen = {}
      loop {
        let q = recv
        match best { Some(b) => if q > b.n { best := Some(R(q)) } None => best := Some(R(q)) }
        all := all ++ [q]; seen[q] := choice int
        send (best ?? R(0)).n * 100 + len(all) * 10 + len(seen)
      }`;
    expect(answers("record R(n: int)", body, 2, 1, 2)).toEqual([211, 222, 232]);
  });
  test("concrete containers stand for hidden ones", () => {
    const sum =
      "fn sum(a: list<sym int>, b: map<int, sym int>, c: sym int?) -> sym int { return (a[0] ?? 0) + (b[0] ?? 0) + (c ?? 0) }";
    expect(answers(sum, "var m: map<int, int> = {}; m[0] := recv; send sum([1], m, Some(2))", 4)).toEqual([
      7,
    ]);
  });
  test("types may share a constructor's name", () => {
    const types =
      "type A = Same | None type B = Same | Wrap(a: A) | Pair(n: int) record Pair(a: int, b: int)";
    const body =
      "let q = recv; let a: A = Same; if Wrap(None) != Same && Same == a && Pair(1) != Same { send Pair(1, 2).b }";
    expect(answers(types, body, 0)).toEqual([2]);
  });
  test("any alternative or item may tell which type is meant", () => {
    const body = "let q = recv; let r = Ping or Ping or Bye; if [Ping, Bye][0] == Some(r) { send 1 }";
    expect(answers("type Q = Ping | Quit type R = Ping | Bye", body, 0)).toEqual([1]);
  });
});

describe("scope", () => {
  test("an inner name hides an outer one until its block ends", () => {
    const body = "let q = recv; let n = n + q; if true { let n = n * 2; send n }; let n = n + 1; send n";
    expect(answers("state n: int = 5", body, 1)).toEqual([12, 7]);
  });
  test("variables and routines are named apart, and a spec's own hide the builtins", () =>
    expect(
      answers("fn keys(len: int) -> int { return len + 1 }", 'let len = len("ab"); send keys(len) + recv', 1),
    ).toEqual([4]));
  test("constants come in any order, also through a fn", () =>
    expect(
      answers(
        "const a: int = f() fn f() -> int { return b + 1 } const b: int = c param c: int = 2",
        "send recv + a",
        1,
      ),
    ).toEqual([4]));
});

describe("suspension", () => {
  test("recursion may receive, to a depth that JavaScript could not", () => {
    const sum = "proc sum(n: int) -> int { if n == 0 { return recv } return sum(n - 1) + 1 }";
    expect(answers(sum, "send sum(recv)", 50_000, 1)).toEqual([50_001]);
  });
  test("a fn may call itself last without limit", () => {
    const sum =
      "fn sum(n: int, total: int) -> int { if n == 0 { return total } return sum(n - 1, total + n) }";
    expect(answers(sum, "send sum(recv, 0)", 100_000)).toEqual([5_000_050_000]);
  });
  test("a call in last place computes all its arguments first", () => {
    const swap = "proc swap(a: int, b: int) { send a + recv; if a != b { swap(b, a) } }";
    expect(answers(swap, "swap(1, 2)", 10, 10, 10)).toEqual([11, 12, 11]);
  });
  test("a tail call keeps no frame, and a frame no dead variable", () => {
    const text = `proc a(n: int) { let dead = n * 2; let q = recv; send q; b(n + 1) } proc b(n: int) { a(n) } server (int) -> int { a(0) }`;
    const run = new ConcreteRun(loadSpecText(text));
    for (const request of [1, 2, 3]) run.ask(request);
    expect(run.frames.map(({ live }) => live)).toEqual([[3]]);
    expect(run.pauses).toBeLessThanOrEqual(3);
  });
  test("a loop that only sometimes receives does not grow the stack", () =>
    expect(answers("", "var i = 0; loop { i := i + 1; if i % 50000 == 0 { send recv + i } }", 1)).toEqual([
      50_001,
    ]));
  test("a loop that may fork for ever pauses at each turn", async () => {
    const text =
      "server (int) -> int { loop { let q = recv; var n = 0; loop { either { break } or { n := (n + 1) % 9 } } send n } }";
    expect(await verdict(text, [[0, 8]])).toBe("accepted");
    expect(await verdict(text, [[0, 9]])).toBe("rejected");
  });
  test.each([
    "loop {}",
    'var s = "a"; loop { s := s ++ s }',
    "var l = [1]; loop { l := l ++ l }",
    "let r = range(0, 99999999999)",
  ])("`%s` reaches a limit", (body) =>
    expect(() => answers("", `let q = recv; ${body}`, 0)).toThrow(LimitReached),
  );
});

test("`assume false` ends a path that has no result", async () => {
  const text = `proc half(n: int) -> int { if n % 2 == 0 { return n / 2 } assume false }
    server (int) -> int { loop { let q = recv; send half(q or q + 1) } }`;
  expect(await verdict(text, [[3, 2]])).toBe("accepted");
  expect(await verdict(text, [[3, 1]])).toBe("rejected");
});

test("waivers and parameters change what is accepted", async () => {
  const text = `param step: int = 1 waiver lazy "answers 0"
    server (int) -> int { loop { let q = recv; either { assume lazy; send 0 } or { send q + step } } }`;
  expect(await verdict(text, [[1, 2]])).toBe("accepted");
  expect(await verdict(text, [[1, 0]])).toBe("rejected");
  expect(
    await verdict(
      text,
      [
        [1, 0],
        [1, 6],
      ],
      { waive: ["lazy"], set: { step: 5 } },
    ),
  ).toBe("accepted");
});

test("a branch knows the waiver that it needs, also through a call", () => {
  const { sites } = loadSpecText(`waiver w "" proc odd(q: int) { if q > 5 { send 5 } }
    server (int) -> int { loop { let q = recv; if !w { send 1 } else { odd(q) } either { } or { assume w && q > 0 } } }`);
  const branches = sites.filter(({ kind }) => kind === "branch").map(({ name, waiver }) => [name, waiver]);
  expect(branches).toEqual([
    ["if !w", undefined],
    ["else", "w"],
    ["either", undefined],
    ["or", "w"],
    ["if q > 5", "w"],
  ]);
});

test("a generator runs its own copy of a proc that the server also calls", () => {
  const spec =
    loadSpecText(`type Q = Get(key: string) | Nap type R = Found(tag: sym string) state n: sym int = 4
    proc either_key() -> string { for i in [1] { return "a" or "b" } return "" }
    proc ask() { weighted { 0 => send Nap; 2 => send Get(either_key() ++ (pick(seen(Found.tag, "k")) ?? any(Get.key))) } }
    generator { ask(); wait(between(1, known(n) ?? 0)) }
    server (Q) -> R { loop { let q = recv; send Found(either_key()) } }`);
  const calls = [];
  const answers = { weighted: 1, fork: 1, seen: ["t"], known: 4, between: 0, send: 0, wait: 0 };
  const draw = Object.fromEntries(
    Object.entries(answers).map(([name, answer]) => [
      name,
      (...args) => calls.push([name, ...args]) && answer,
    ]),
  );
  const program = spec.instantiate(new Map());
  program.generate({ ...draw, state: program.initialState } as never);
  expect(calls).toEqual([
    ["weighted", [0, 2]],
    ["fork", 2],
    ["seen", "Found", "tag", "k"],
    ["between", 0, 0],
    ["send", { type: "Get", key: "bt" }],
    ["known", 4],
    ["between", 1, 4],
    ["wait", 0],
  ]);
});
