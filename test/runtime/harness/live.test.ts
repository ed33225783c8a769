import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { inProcess } from "../../../runtime/drivers/in-process.js";
import { Stage } from "../../../runtime/harness/stage.js";
import { Model } from "../../../runtime/machine/model.js";
import { summarizeCoverage } from "../../../runtime/reports/coverage-summary.js";
import { liveTest } from "../../../runtime/tester/live-test.js";
import { configure } from "../../../runtime/tester/settings.js";
import { setUp } from "../../../runtime/tester/setup.js";
import { loadSpec, loadSpecText } from "../../support/load-spec.js";
import { root, scratchFolder } from "../../support/tester.js";

const TAGS = readFileSync(`${root}/test/cases/tags.tbd`, "utf8");
const tags = loadSpecText(TAGS);

async function run(spec, driver, { waive = [], stall, target, ...options } = {}) {
  const setup = await setUp(
    configure(spec, [], waive),
    { stall, target },
    new AbortController().signal,
    driver,
  );
  const report = await liveTest(new Stage(setup), {
    seed: 1,
    requests: 20_000,
    out: scratchFolder(),
    ...options,
  });
  const file = report.counterexample?.file;
  return { ...report, script: file && JSON.parse(readFileSync(file, "utf8")).script };
}

function tagStore(bug, newTag = (_count) => randomUUID()) {
  return inProcess(() => {
    const entries = new Map();
    let writes = 0;
    return async ({ type, key, value, if_match }) => {
      const entry = entries.get(key);
      if (type === "Get") return entry ? { type: "Found", ...entry } : { type: "Missing" };
      const known = bug === "outdated" ? entry?.tags : [entry?.tag];
      if (if_match !== null && !known?.includes(if_match)) return { type: "Refused" };
      if (bug === "refuses" && if_match !== null) return { type: "Refused" };
      const tag = newTag(writes++);
      entries.set(key, { value, tag, tags: [...(entry?.tags ?? []), tag] });
      return { type: "Stored" };
    };
  });
}

describe("the derived generator", () => {
  test("accepts a correct server, and names the branch that it never takes", async () => {
    const { verdict, requests, coverage } = await run(tags, tagStore(), {
      requests: 1000,
      clients: 8,
      pipeline: 3,
    });
    expect([verdict, requests]).toEqual(["accepted", 1000]);
    const model = new Model(tags);
    const missed = summarizeCoverage(model, coverage).missed.map((site) => model.sourceLine(site));
    // This server never picks the empty tag.
    expect(missed).toEqual(['entries[key] := Entry(value, choice string or "")']);
  });

  test("feeds a hidden value back by reference", async () => {
    const { verdict, script, counterexample } = await run(tags, tagStore("refuses"));
    expect([verdict, counterexample.reproduced]).toEqual(["rejected", [5, 5]]);
    expect(script.map(({ request }) => request.type)).toEqual(["Put", "Get", "Put"]);
    expect(script[2].references).toEqual([{ into: ["if_match"], label: script[1].label + 1, path: ["tag"] }]);
  });

  test("gives the same script for the same seed", async () => {
    const options = { clients: 1, shrink: false };
    const scripts = [];
    for (const seed of [5, 5, 6])
      scripts.push((await run(tags, tagStore("outdated", String), { ...options, seed })).script);
    expect(scripts[0].length).toBeGreaterThan(3);
    expect(scripts[1]).toEqual(scripts[0]);
    expect(scripts[2]).not.toEqual(scripts[0]);
  });

  test("keeps overlapping appends within what the search can explain", async () => {
    const store = inProcess(() => {
      const values = new Map();
      return async ({ type, key, value }) => {
        if (Math.random() < 0.5) await nextTurn();
        if (type === "Get") return { type: "Value", value: values.get(key) ?? "" };
        values.set(key, (type === "Append" ? (values.get(key) ?? "") : "") + value);
        return { type: "Ok" };
      };
    });
    expect((await run(loadSpec("std/kv"), store, { clients: 16, requests: 3000 })).verdict).toBe("accepted");
  });

  test("sends nothing that the spec assumes away", async () => {
    const spec = loadSpecText("server (int) -> int { loop { let n = recv; assume n >= 0; send n } }");
    const absolute = inProcess(() => Math.abs);
    expect((await run(spec, absolute, { requests: 1000 })).verdict).toBe("accepted");
  });
});

test("a written generator reads the state and earlier responses, and may wait", async () => {
  const spec = loadSpecText(`${TAGS}
    generator {
      match pick(keys(entries)) {
        None => send Put("only", "first", None)
        Some(key) => weighted {
          1 => send Get(key)
          1 => { wait(20); send Put(key, "later", pick(seen(Found.tag, key))) }
        }
      }
    }`);
  const { script } = await run(spec, tagStore("refuses"), { clients: 1, shrink: false });
  const requests = script.filter((step) => step.request);
  expect(new Set(requests.map(({ request }) => request.key))).toEqual(new Set(["only"]));
  expect(requests.at(-1).references).toMatchObject([{ into: ["if_match"], path: ["tag"] }]);
});

describe("shrinking", () => {
  const counter = loadSpecText(`
    type Request = Add(amount: int) | Total | Ping
    state total: int = 0
    waiver saturates "the total stops at 100"
    server (Request) -> int {
      loop {
        match recv {
          Add(amount) => { total := total + amount; if saturates && total > 100 { total := 100 }; send 0 }
          Total => rule sum "the total is the sum of all amounts" { send total }
          Ping => send 0
        }
      }
    }`);
  const adder = (next) =>
    inProcess(() => {
      let total = 0;
      return async ({ type, amount }) => {
        if (type === "Add") total = await next(total, amount);
        return type === "Total" ? total : 0;
      };
    });
  const saturating = inProcess(() => {
    let total = 0;
    return ({ type, amount }) => {
      if (type === "Add") total = Math.min(100, total + amount);
      return type === "Total" ? total : 0;
    };
  });

  test.each([1, 2, 3])("finds the boundary, and the waiver that allows it (seed %i)", async (seed) => {
    const { script, excusedBy } = await run(counter, saturating, { seed });
    expect(script.map(({ request }) => request)).toEqual([{ type: "Add", amount: 101 }, { type: "Total" }]);
    expect(excusedBy).toEqual(["saturates"]);
  });

  test("a waiver lets testing go on, and is listed", async () => {
    const report = await run(counter, saturating, { waive: ["saturates"], requests: 1000 });
    expect(report).toMatchObject({ verdict: "accepted", waivers: ["saturates"] });
  });

  test("keeps only the overlap that a race needs", async () => {
    const { script } = await run(
      counter,
      adder(async (total, amount) => total + (await nextTurn(amount))),
    );
    expect(script.map(({ request, after }) => `${request.type} ${after}`)).toEqual([
      "Add all",
      "Add own",
      "Total all",
    ]);
  });

  test("keeps the wait that a failure needs", async () => {
    const spec = loadSpecText(`server (int) -> int { loop { send recv } }
      generator { send 1; wait(200); send 2 }`);
    const forgetful = inProcess(() => {
      let last;
      return (request) => {
        const idle = last === undefined ? 0 : performance.now() - last;
        last = performance.now();
        return idle > 150 ? 0 : request;
      };
    });
    const { script } = await run(spec, forgetful, { clients: 1 });
    expect(script.filter((step) => step.wait)).toHaveLength(1);
    expect(script).toHaveLength(3);
  });
});

describe("what is never accepted", () => {
  const echo = loadSpecText("server (int) -> int { loop { send recv } }");
  const connecting = (connect) => ({ isolated: true, open: () => ({ connect }) });

  test("a silent server", async () => {
    const report = await run(
      echo,
      connecting(() => ({ send() {} })),
      { stall: 0.05, clients: 1, pipeline: 1 },
    );
    expect([report.verdict, report.failure.kind]).toEqual(["inconclusive", "stall"]);
  });

  test("a server that hangs on pipelined requests, shrunk to the pair", async () => {
    const hanging = connecting((_, observer) => {
      let busy = false;
      const answer = (request) => {
        busy = false;
        observer.receive(request);
      };
      return {
        send(request) {
          if (!busy) setImmediate(answer, request);
          busy = true;
        },
      };
    });
    const { verdict, script } = await run(echo, hanging, { stall: 0.2, pipeline: 2 });
    expect([verdict, script.map(({ after }) => after)]).toEqual(["inconclusive", ["all", "none"]]);
  });

  test("a test in which every outcome is unknown", async () => {
    const closing = connecting((_, observer) => ({ send: () => void setImmediate(observer.closed) }));
    const report = await run(echo, closing, { requests: 20, stall: 0.05 });
    expect([report.verdict, report.failure.reason]).toEqual([
      "inconclusive",
      expect.stringContaining("gave no response"),
    ]);
  });

  /** Hangs up on the requests that `fails` picks, by their number in the whole test. */
  const unreliable = (fails) => {
    let count = 0;
    return connecting((_, observer) => ({
      send: (request) => void setImmediate(fails(++count) ? observer.closed : observer.receive, request),
    }));
  };

  test.each([12, Infinity])(
    "a server that stops answering for good, within %d requests",
    async (requests) => {
      const options = { requests, runLength: Infinity, runs: 1, pipeline: 1, stall: 0.05 };
      const report = await run(
        echo,
        unreliable((count) => count > 10),
        options,
      );
      expect([report.verdict, report.failure.reason]).toEqual([
        "inconclusive",
        expect.stringContaining("gave no response"),
      ]);
    },
  );

  test("but one that answers again is accepted, even if the budget ran out meanwhile", async () => {
    const recovering = unreliable((count) => count > 10 && count <= 14);
    const report = await run(echo, recovering, { requests: 12, pipeline: 1 });
    expect([report.verdict, report.requests]).toEqual(["accepted", 15]);
  });

  test("and so is a cluster with one node that times out", async () => {
    const cluster = connecting((client, observer) => ({
      send: (request) =>
        void (client === 1 ? setTimeout(observer.closed, 20) : setImmediate(observer.receive, request)),
    }));
    const options = { target: ["fake://one", "fake://two"], clients: 2, pipeline: 1, stall: 1 };
    expect((await run(echo, cluster, { ...options, requests: 30, runLength: 2 })).verdict).toBe("accepted");
  });

  test("a stream of lawful responses that never lets the request finish", async () => {
    const spec = loadSpecText("server (int) -> int { let q = recv; loop { send 1 } }");
    const streaming = connecting((_, observer) => {
      let timer;
      return {
        send() {
          timer ??= setInterval(observer.receive, 1, 1);
        },
        close: () => clearInterval(timer),
      };
    });
    const report = await run(spec, streaming, { stall: 0.05, clients: 1, shrink: false });
    expect([report.verdict, report.failure.kind]).toEqual(["inconclusive", "stall"]);
  });

  test("a response that nothing asked for, while the search is in doubt", async () => {
    const spec = loadSpecText(`fn endless(n: int) -> int { return endless(n) + 1 }
      server (int) -> int { loop { let q = recv; send q or endless(q) } }`);
    const stuttering = connecting((_, observer) => ({
      send: (request) => void setImmediate(() => [request, request].map(observer.receive)),
    }));
    expect((await run(spec, stuttering, { clients: 1, requests: 10, shrink: false })).verdict).toBe(
      "inconclusive",
    );
  });

  test("a response that nothing asked for", async () => {
    const stuttering = connecting((_, observer) => ({
      send: (request) => void setImmediate(() => [request, request].map(observer.receive)),
    }));
    const { verdict, script, failure } = await run(echo, stuttering);
    expect([verdict, script.length, failure.reason]).toEqual([
      "rejected",
      1,
      "the spec allows no response here",
    ]);
  });
});
