import { describe, expect, test } from "vitest";
import { loadSpec, loadSpecText } from "../support/load-spec.js";

const TYPES = `type Q = Get(key: string) | Put(key: string, value: int) type R = Value(value: sym int) | Ok | Failed
  state m: map<string, int> = {} generator reply { }`;

const factsOf = (body: string, more = "") =>
  loadSpecText(`${TYPES} ${more} server (Q) -> R { ${body} }`).facts;
const handling = (put: string, more = "", get = "send Value(m[key] ?? 0)") =>
  factsOf(`loop { match recv { Get(key) => { ${get} } Put(key, value) => { ${put} } } }`, more);

describe("answersOnce", () => {
  test.each([
    ["let c = choice int; assume c > 0; loop { let q = recv; assume c > 1; send Ok }", ""],
    ["loop { let q = recv from c; let d = c; send Ok to d }", ""],
    [
      "loop { let q = recv; if !refuse(q) { send Ok } }",
      'proc refuse(q: Q) -> bool { if q.key == "" { send Failed; return true } return false }',
    ],
    ["loop { let q = recv; for k in keys(m) { m[k] := 0 }; send Ok; let r = recv; send Failed }", ""],
    ["serve()", "proc serve() { let q = recv; send Ok; serve() }"],
  ])("holds of `%s`", (body, more) => expect(factsOf(body, more).answersOnce).toBe(true));

  test.each([
    "send Ok; loop { let q = recv; send Ok }",
    "let q = recv; send Ok",
    'loop { let q = recv; if q.key == "" { continue } send Ok }',
    'loop { let q = recv; send Ok; if q.key == "" { break } }',
    "loop { let q = recv; send Ok; either { send Ok } or { } }",
    "loop { let q = recv; for k in keys(m) { send Ok } }",
    "loop { assume choice bool; let q = recv; send Ok }",
    "let first = recv from c; send Ok; loop { let q = recv; send Ok to c }",
    "loop { let q = recv; let p = connect(); send Ok to p }",
  ])("is withheld from `%s`", (body) => expect(factsOf(body).answersOnce).toBeUndefined());
});

describe("readOnly", () => {
  const idle = (facts, request, response) => facts.readOnly?.({ type: request }, { type: response }) ?? false;

  test("tells a failed comparison from one that wrote", () => {
    const { facts } = loadSpec("std/register");
    expect([idle(facts, "Cas", "Failed"), idle(facts, "Cas", "Ok"), idle(facts, "Write", "Ok")]).toEqual([
      true,
      false,
      false,
    ]);
    expect(facts.reads).toEqual(["Read"]);
  });

  test("follows a response through procs and fns", () => {
    const more = `fn no() -> R { return Failed }
      proc put(key: string, value: int) -> R { if value < 0 { return no() } m[key] := value; return Ok }`;
    const facts = handling("let r = put(key, value); send r", more);
    expect([idle(facts, "Put", "Failed"), idle(facts, "Put", "Ok")]).toEqual([true, false]);
  });

  test.each([
    ["if value < 0 { send Failed } else { m[key] := m[key] ?? 0; send Failed }", ""],
    ["send Failed; delete m[key]", ""],
    ["if value < 0 { send Failed } else { m[key] := 1; send [Ok, Failed][value] ?? Ok }", ""],
    ["send Failed; while value > 0 { }", ""],
    ["send Failed; let q = recv; send Ok", ""],
    ["let p = connect(); send Failed", ""],
    ["wipe(value); send Failed", 'proc wipe(n: int) { if n > 0 { wipe(n - 1); m["a"] := 0 } }'],
  ])("is withheld from `%s`", (put, more) => expect(idle(handling(put, more), "Put", "Failed")).toBe(false));

  test("counts variables that outlive the request, in the callers too", () => {
    const step =
      "proc step(n: int) -> int { match recv { Get(_) => send Value(n) Put(_, v) => { send Ok; return v } } return n }";
    const kept = factsOf(
      "var n = 0; loop { match recv { Get(_) => send Value(n) Put(_, v) => { n := v; send Ok } } }",
    );
    expect([idle(kept, "Get", "Value"), idle(kept, "Put", "Ok")]).toEqual([true, false]);
    expect(
      idle(factsOf('var n = 0; loop { let x = step(0); n := n + 1; m["a"] := n }', step), "Get", "Value"),
    ).toBe(false);
    expect(idle(factsOf("loop { for x in [1, 2] { let q = recv; send Value(x) } }"), "Get", "Value")).toBe(
      false,
    );
  });
});

describe("keyOf", () => {
  test.each([
    ["let k = key; put(k, value); send Ok", "proc put(k: string, v: int) { m[k] := v }"],
    [
      "m := with(m, key); send Ok",
      "fn with(old: map<string, int>, k: string) -> map<string, int> { var c = old; c[k] := 1; return c }",
    ],
    ["let p = P(key); m[p.k] := value; send Ok", "record P(k: string)"],
  ])("finds the key in `%s`", (put, more) => {
    const facts = handling(put, more);
    expect([facts.keyOf({ type: "Put", key: "k" }), facts.keyFields]).toEqual([
      "k",
      { Get: "key", Put: "key" },
    ]);
  });

  test("reaches into records, and is null for a request that touches nothing", () => {
    const { facts } =
      loadSpecText(`record Place(id: int) type Q = Hit(at: Place) | Ping state m: map<int, int> = {}
      server (Q) -> int { loop { match recv { Hit(at) => { m[at.id] := 1; send 0 } Ping => send 1 } } }`);
    expect([facts.keyOf({ type: "Hit", at: { id: 4 } }), facts.keyOf({ type: "Ping" })]).toEqual([4, null]);
  });

  test("names no key's field unless it can name them all", () => {
    const { facts } =
      loadSpecText(`record Entry(key: string) type Q = Get(key: string) | Add(entry: Entry) state m: map<string, int> = {}
      server (Q) -> int { loop { match recv { Get(key) => send m[key] ?? 0 Add(e) => { m[e.key] := 1; send 0 } } } }`);
    expect([facts.keyOf({ type: "Add", entry: { key: "k" } }), facts.keyFields]).toEqual(["k", undefined]);
  });

  test.each([
    ['m[key ++ "x"] := 1; send Ok', ""],
    ['m[key] := m["a"] ?? 0; send Ok', ""],
    ['m[key or "a"] := 1; send Ok', ""],
    ['var k = key; if value > 0 { k := "a" } m[k] := 1; send Ok', ""],
    ["send Value(len(m))", ""],
    ["m := {}; send Ok", ""],
    ["n := m; send Ok", "state n: map<string, int> = {}"],
    ["n[value] := 1; m[key] := 1; send Ok", "state n: map<int, int> = {}"],
    ["n := 1; send Ok", "state n: int = 0"],
    ["if [m] == [] { } send Ok", ""],
    ["var c = m; if value > 0 { c := {} } send Value(len(c))", ""],
    [
      "send Value(size(m, 1))",
      "fn size(c: map<string, int>, n: int) -> int { if n > 0 { return 1 + size(c, 0) } return len(c) }",
    ],
    ["send Ok; while value > 0 { }", ""],
  ])("is withheld from `%s`", (put, more) => expect(handling(put, more).keyOf).toBeUndefined());

  test.each([
    "let c = choice int; loop { let q = recv; m[q.key] := 1; send Value(c) }",
    'm["a"] := 1 or 2; loop { let q = recv; send Value(m[q.key] ?? 0) }',
    "loop { let q = recv from c; m[q.key] := c; send Ok }",
  ])("is withheld from the server `%s`", (body) => expect(factsOf(body).keyOf).toBeUndefined());
});

test("stateless needs a start that is certain", () => {
  expect(factsOf("loop { let q = recv; send Value(choice int) }").stateless).toBe(true);
  expect(factsOf("let c = choice int; loop { let q = recv; send Value(c) }").stateless).toBeUndefined();
  expect(factsOf("let c = 1 or 2; loop { let q = recv; send Value(c) }").stateless).toBeUndefined();
  expect(handling("m[key] := 1; send Ok").stateless).toBeUndefined();
});

describe("pools", () => {
  const { schema } = loadSpecText(`const none: string = "none"
    type Q = Open(user: string, note: string) | Use(name: string, token: string?, amount: int)
    type R = Opened(token: sym string) | Noted(note: string) | Left(credit: int)
    record Session(token: sym string, note: string)
    state sessions: map<string, Session> = {}
    fn fits(session: Session, token: string?) -> sym bool { return session.token == (token ?? none) }
    server (Q) -> R { loop { match recv {
      Open(user, note) => if len(user) > 8 || note == none { send Noted(note) } else {
        let fresh = choice string; sessions[user] := Session(fresh, note); send Opened(fresh)
      }
      Use(name, token, amount) => match sessions[name] {
        Some(session) => ifx fits(session, token) { send Left(100 - amount) }
        None => {}
      }
    } } }`);
  const variants = Object.values(schema.types).flatMap((type) =>
    type.kind === "union" ? type.variants : [],
  );
  const members = (pool) =>
    variants.flatMap(({ name, fields }) =>
      fields.filter((field) => field.pool === pool).map((field) => `${name}.${field.name}`),
    );

  test("join the fields that meet, and no constant joins two", () => {
    const plain = { constants: [], hidden: false, key: false, compared: false, measured: false, lengths: [] };
    expect(schema.pools.map((pool, index) => [members(index), pool])).toEqual([
      [["Open.user", "Use.name"], { ...plain, key: true, lengths: [8] }],
      [["Open.note", "Noted.note"], { ...plain, compared: true, constants: ["none"] }],
      [["Use.token", "Opened.token"], { ...plain, hidden: true, compared: true, constants: ["none"] }],
      [["Use.amount", "Left.credit"], { ...plain, measured: true, constants: [100] }],
    ]);
  });
});
