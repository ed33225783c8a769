import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { judgeHistory } from "../../../runtime/backtracker/judge-history.js";
import { solverLoaded } from "../../../runtime/constraints/solver.js";
import { openHistory } from "../../../runtime/history/read.js";
import { Model } from "../../../runtime/machine/model.js";
import { kvHistory, resetHistory } from "../../support/histories.mjs";
import { loadSpec, loadSpecText } from "../../support/load-spec.js";
import { root } from "../../support/tester.js";

const cases = join(root, "test/cases");
const kv = loadSpec("std/kv");

async function judge(spec, events, options) {
  const history = { name: "h", events: () => [...events].map((event, i) => ({ event, line: i + 1 })) };
  const { verdict, refutation, doubt } = await judgeHistory(new Model(spec), history, options);
  return refutation ? `${verdict} at ${refutation.line}` : doubt ? `${verdict}: ${doubt}` : verdict;
}

const exchange = (send, recv, conn = 1) => [
  { conn, send },
  { conn, recv },
];

// Before the cases, some of which need Z3.
describe("long histories", () => {
  test("compare-and-reset needs no solver", async () => {
    const spec = loadSpec(join(cases, "cmp-rst.tbd"));
    expect(await judge(spec, [...resetHistory(5000)], { maxStates: 20_000 })).toBe("accepted");
    expect(solverLoaded()).toBe(false);
  });

  test("an assumption about a value that the response shows needs no solver", async () => {
    const spec = loadSpecText(`server (int) -> sym int {
      loop { let square = recv; let root = choice int; assume root * root == square; send root }
    }`);
    expect(await judge(spec, [...exchange(49, -7), ...exchange(0, 0)])).toBe("accepted");
    expect(solverLoaded()).toBe(false);
  });

  test("a look through a long list leaves few states behind", async () => {
    const opened = Array.from({ length: 200 }, (_, account) => [
      ...exchange({ type: "Open" }, { type: "Opened", account }),
      ...exchange({ type: "Read", account }, { type: "Balance", amount: 0 }),
    ]);
    const bank = loadSpec(join(root, "examples/bank/bank.tbd"));
    expect(await judge(bank, opened.flat(), { maxStates: 3000 })).toBe("accepted");
  });

  test("a contended key whose past does not fit in memory still gets its verdict", async () => {
    const contended = { requests: 1500, keys: 1, clients: 5 };
    const options = { maxStates: 4000 };
    expect(await judge(kv, [...kvHistory(contended)], { ...options, chunk: 1000 })).toBe("accepted");
    const events = [...kvHistory({ ...contended, staleAt: 1450 })];
    for (const chunk of [1000, 10_000]) {
      expect(await judge(kv, events, { ...options, chunk })).toBe(
        `rejected at ${events.findIndex((event) => event.stale) + 1}`,
      );
    }
  });

  test("the settled past is forgotten, and a late stale read is still found on its line", async () => {
    const options = { chunk: 512, maxStates: 8000 };
    expect(await judge(kv, [...kvHistory({ requests: 10_000 })], options)).toBe("accepted");
    const events = [...kvHistory({ requests: 10_000, staleAt: 9900 })];
    expect(await judge(kv, events, options)).toBe(
      `rejected at ${events.findIndex((event) => event.stale) + 1}`,
    );
  });
});

describe("the cases", () => {
  const rows = readFileSync(join(cases, "expected.tsv"), "utf8").trimEnd().split("\n").slice(1);
  test.each(rows.map((row) => row.split("\t")))("%s: %s is %s", async (spec, file, verdict, line) => {
    const model = new Model(loadSpec(join(cases, spec)));
    for (const chunk of [1, 1000]) {
      const judgement = await judgeHistory(model, openHistory(join(cases, file), {}), { chunk });
      expect([judgement.verdict, judgement.refutation?.line]).toEqual([
        verdict,
        line ? Number(line) : undefined,
      ]);
    }
  });
});

describe("limits", () => {
  const appends = Array.from({ length: 14 }, (_, i) => ({
    conn: i,
    send: { type: "Append", key: "k", value: `<${i}>` },
  }));
  const acknowledged = [...appends, ...appends.map(({ conn }) => ({ conn, recv: { type: "Ok" } }))];
  const read = (value) => exchange({ type: "Get", key: "k" }, { type: "Value", value });

  test("a history built to explode the search names the budget that it spent", async () => {
    expect(await judge(kv, [...acknowledged, ...read("none")], { maxStates: 5000 })).toBe(
      "inconclusive: the search reached its budget of 5000 states (--max-states)",
    );
    expect(await judge(kv, [...acknowledged, ...read("none")], { seconds: 0.001 })).toContain(
      "0.001 s (--time)",
    );
  });

  test("overlapping writes are tried in the order that a later read shows", async () => {
    const value = [5, 13, 0, 7, 2, 9, 11, 4, 1, 12, 6, 3, 10, 8].map((i) => `<${i}>`).join("");
    expect(await judge(kv, [...acknowledged, ...read(value)], { maxStates: 100 })).toBe("accepted");
  });

  test.each([
    [
      "a loop",
      "server (int) -> int { let q = recv; var n = 0; while true { n := n + 1 } }",
      "without communicating",
    ],
    [
      "a recursion",
      "fn f(n: int) -> int { return f(n) + 1 } server (int) -> int { send f(recv) }",
      "too deeply",
    ],
  ])("%s without end is never accepted", async (_, source, limit) => {
    expect(await judge(loadSpecText(source), exchange(1, 1))).toMatch(
      new RegExp(`^inconclusive: .*${limit}`),
    );
  });

  test("a branch that could go on for ever does not hide the explanation", async () => {
    const spec = loadSpecText(`server (int) -> int {
      var n = recv
      loop { either { n := n + 1 } or { break } }
      send n
    }`);
    expect(await judge(spec, exchange(1, 700))).toBe("accepted");
  });
});

test("a run may stop before an assume, but cannot go past it", async () => {
  const spec = loadSpecText("server (int) -> int { loop { let q = recv; send q; assume q > 0 } }");
  expect(await judge(spec, exchange(0, 0))).toBe("accepted");
  expect(await judge(spec, [...exchange(0, 0), ...exchange(1, 1)])).toBe("rejected at 4");
});

test.each([
  ["an endless loop", "let q = recv; assume x < x2; assume x2 < x; while true {}"],
  ["a send to nobody", "assume x < x2; assume x2 < x; send 1"],
])("%s after a failed assume does not count", async (_, rest) => {
  const spec = loadSpecText(`server (int) -> int { let x = choice int; let x2 = choice int; ${rest} }`);
  expect(await judge(spec, exchange(1, 1))).toBe("rejected at 2");
});

test("a loop that comes back to where it was is seen through", async () => {
  const spec = loadSpecText(`server (int) -> int {
    var n = recv
    let hidden = choice int
    assume hidden == 5
    loop { ifx hidden == 6 { break } else { n := (n + 1) % 7 } }
    send n
  }`);
  expect(await judge(spec, exchange(1, 1))).toBe("rejected at 2");
});

test("sending before any request is a fault in the spec", async () => {
  await expect(judge(loadSpecText("server (int) -> int { send 1 }"), exchange(1, 1))).rejects.toThrow(
    "spec.tbd:1: fault in the spec",
  );
});

test("of a bad request and a wrong response, the earlier decides", async () => {
  const wrong = exchange({ type: "Get", key: "k" }, { type: "Value", value: "x" });
  const bad = { conn: 2, send: { type: "Get" } };
  expect(await judge(kv, [...wrong, bad])).toBe("rejected at 2");
  await expect(judge(kv, [bad, ...wrong])).rejects.toThrow(
    'h:1: the request does not fit the spec\'s type: in "key"',
  );
});

test("a connection that the server opened is matched to the request that caused it", async () => {
  const relay = loadSpecText(`
    state waiting: map<int, int> = {}
    server (int) -> int {
      loop {
        let message = recv from peer
        match waiting[peer] {
          Some(client) => send message to client
          None => { let origin = connect(); waiting[origin] := peer; send message to origin }
        }
      }
    }
    generator { send 1 }
    generator reply { send 2 }`);
  const relayed = (to) => [
    { conn: 1, send: 10 },
    { conn: 2, send: 20 },
    { conn: 8, recv: 20 },
    { conn: 9, recv: 10 },
    { conn: 8, send: 21 },
    { conn: to, recv: 21 },
  ];
  for (const chunk of [1, 1000]) {
    expect(await judge(relay, relayed(2), { chunk })).toBe("accepted");
    expect(await judge(relay, relayed(1), { chunk })).toBe("rejected at 6");
  }
});

describe("requests of unknown outcome", () => {
  test("one that holds up a later request is not optional", async () => {
    const put = (key, value) => ({ type: "Put", key, value });
    const read = (key, value) => exchange({ type: "Get", key }, { type: "Value", value });
    const events = [
      ...exchange(put("k", "a"), { type: "Ok" }),
      { conn: 2, send: put("k", "a") },
      ...exchange(put("k", "b"), { type: "Ok" }),
      { conn: 2, send: put("j", "new") },
      { conn: 2, close: true },
      ...read("j", "new"),
      ...read("k", "b"),
    ];
    expect(await judge(kv, events)).toBe("accepted");
  });

  test("having used up one is not the same as having used up another", async () => {
    const lost = [
      { conn: 2, send: { type: "Cas", from: 0, to: 1 } },
      { conn: 3, send: { type: "Write", value: 1 } },
    ];
    const writeThenReadOne = (value) => [
      ...exchange({ type: "Write", value }, { type: "Ok" }),
      ...exchange({ type: "Read" }, { type: "Value", value: 1 }),
    ];
    for (const sent of [lost, lost.toReversed()]) {
      const events = [...writeThenReadOne(0).toSpliced(3, 0, ...sent), ...writeThenReadOne(2)];
      expect(await judge(loadSpec("std/register"), events)).toBe("accepted");
    }
  });
});
