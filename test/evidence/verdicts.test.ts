import { describe, expect, test } from "vitest";
import { equal } from "../../runtime/constraints/operators.js";
import { loadSolver } from "../../runtime/constraints/solver.js";
import { Model } from "../../runtime/machine/model.js";
import { compose } from "../../runtime/network/compose.js";
import { Relaxation } from "../../runtime/network/relaxation.js";
import { Random } from "../../runtime/random.js";
import { ReferenceServer } from "../../runtime/serve/reference-server.js";
import { mapTerms } from "../../runtime/values/value.js";
import { loadSpec } from "../support/load-spec.js";
import { patience } from "./effort.js";
import { liveVerdict } from "./live-verdict.js";
import { AS_DATAGRAMS, judgeNaively } from "./naive-judge.js";
import { randomRequests, throughDelays } from "./random-history.js";
import { compare, forAllTrials, judge, verdictOf } from "./trials.js";

const SPECS = 32;
await loadSolver();

/** A judge that always gave up, or histories that were all valid, would make agreement mean nothing. */
function expectTelling(counts, doubtShare = 0.03) {
  const total = counts.accepted + counts.rejected + counts.inconclusive;
  if (process.env.TBDC_EVIDENCE) console.log(expect.getState().currentTestName, counts);
  expect(Math.min(counts.accepted, counts.rejected)).toBeGreaterThan(total / 10);
  expect(counts.inconclusive).toBeLessThanOrEqual(total * doubtShare);
}

const judgedWith =
  (options) =>
  ({ model }, history) =>
    verdictOf(model, history, options);
/** While a connection is open, nothing bounds the guesses at what an endless sender has put on it. */
const unlessLooping = (judged) => (trial, history) =>
  trial.source.includes("break") ? undefined : judged(trial, history);

describe("verdict and line are those of the naive judge", { timeout: patience }, () => {
  test("with every pruning", async () => expectTelling(await compare(SPECS, judgedWith({}))));

  test.each(["memo", "subsumption", "symmetry", "eagerReads", "independence", "split"])(
    "without %s",
    async (pruning) => {
      const judged = judgedWith({ prunings: { [pruning]: false } });
      // Without the memo nothing ends a loop that changes nothing.
      expectTelling(await compare(SPECS, pruning === "memo" ? unlessLooping(judged) : judged));
    },
  );

  test.each([1, 3])("when the past is collapsed after every %d events", async (chunk) => {
    expectTelling(await compare(SPECS, unlessLooping(judgedWith({ chunk }))));
  });

  test("when there is hardly any room for states", async () => {
    expectTelling(await compare(SPECS, unlessLooping(judgedWith({ chunk: 2, maxStates: 12 }))), 0.6);
  });

  test("when events come live, and so is whether every request has finished", async () => {
    expectTelling(
      await compare(
        SPECS,
        unlessLooping(({ model, seed }, history) =>
          liveVerdict(model, history, new Random(seed, history.length)),
        ),
      ),
    );
  });
});

test("a longer history that the naive server produced is accepted, whole or live", {
  timeout: patience,
}, async () => {
  let accepted = 0;
  await forAllTrials(SPECS, async ({ seed, model, lawful, source }) => {
    for (const history of lawful) {
      const verdicts = [await verdictOf(model, history)];
      if (!source.includes("break"))
        verdicts.push(await liveVerdict(model, history, new Random(seed, history.length)));
      expect(
        verdicts.map(({ verdict }) => verdict),
        source + JSON.stringify(history),
      ).not.toContain("rejected");
      if (verdicts.every(({ verdict }) => verdict === "accepted")) accepted++;
    }
  });
  expect(accepted).toBeGreaterThan(18 * SPECS);
});

describe("the composer", { timeout: patience }, () => {
  const networkNamed = (name) => compose(loadSpec(`stdlib/networks/${name}.tbd`));

  test("with tcp.tbd, agrees with the tuned search", async () => {
    const composed = unlessLooping(judgedWith({ network: networkNamed("tcp") }));
    const tuned = async ({ model }, history) => {
      const found = await verdictOf(model, history);
      return found.verdict === "inconclusive" ? undefined : found;
    };
    expectTelling(await compare(SPECS / 2, composed, tuned));
  });

  test("with tcp.tbd, agrees with the naive judge when events come live", async () => {
    const network = networkNamed("tcp");
    const live = ({ model, seed }, history) =>
      liveVerdict(model, history, new Random(seed, history.length), network);
    expectTelling(await compare(SPECS / 4, unlessLooping(live)));
  });

  test("with datagram.tbd, agrees with the naive judge", async () => {
    const composed = judgedWith({ network: networkNamed("datagram") });
    const start = (history) =>
      history.filter((_, i) => history.slice(0, i + 1).filter(({ send }) => send).length <= 2);
    const naive = unlessLooping(({ tree }, history) => judgeNaively(tree, start(history), AS_DATAGRAMS));
    const counts = await compare(SPECS, (trial, history) => composed(trial, start(history)), naive);
    expect(Math.min(counts.accepted, 10 * counts.rejected)).toBeGreaterThan(10 * counts.inconclusive + SPECS);
  });

  test("takes a short cut to rejection only where the naive judge rejects datagrams", async () => {
    let refuted = 0;
    await forAllTrials(SPECS / 2, ({ model, tree, cases, lawful, source }) => {
      const refutes = (history) => {
        const relaxation = new Relaxation(model);
        for (const [i, { conn, send, recv }] of history.entries()) {
          const kind = send ? "send" : recv ? "recv" : "close";
          relaxation.observe({ kind, conn, line: i + 1, value: send ?? recv });
        }
        while (relaxation.refutes(Infinity) === "unfinished");
        return history.map((_, i) => i + 1).find((line) => relaxation.refutes(line));
      };
      for (const history of lawful.slice(0, 3))
        expect(refutes(history), source + JSON.stringify(history)).toBeUndefined();
      for (const { history, truth } of cases) {
        const line = refutes(history);
        if (line === undefined) continue;
        refuted++;
        const story = source + JSON.stringify(history);
        expect(truth.line, story).toBeLessThanOrEqual(line);
        const prefix = history.slice(0, line);
        if (prefix.filter(({ send }) => send).length > 2) continue;
        expect(judgeNaively(tree, prefix, AS_DATAGRAMS)?.verdict, story).not.toBe("accepted");
      }
    });
    expect(refuted).toBeGreaterThan(SPECS / 2);
  });
});

test("what a rejection calls allowed is allowed", { timeout: patience }, async () => {
  let checked = 0;
  await forAllTrials(SPECS, async ({ seed, model, tree, cases, source }) => {
    const random = new Random(seed);
    for (const { history } of cases.filter(({ truth }) => truth.verdict === "rejected")) {
      const { refutation } = await judge(model, history);
      for (const { value, store } of refutation?.allowed.slice(0, 3) ?? []) {
        let narrowed = store;
        const recv = mapTerms(value, (term) => {
          const sample = narrowed.sample(term, random);
          narrowed = narrowed.assume(equal(term, sample));
          return sample;
        });
        const mended = [
          ...history.slice(0, refutation.line - 1),
          { conn: history[refutation.line - 1].conn, recv },
        ];
        expect(store.assume(equal(value, recv))).not.toBeNull();
        expect(judgeNaively(tree, mended)?.verdict, source + JSON.stringify(mended)).not.toBe("rejected");
        checked++;
      }
    }
  });
  expect(checked).toBeGreaterThan(SPECS);
});

test("whatever `serve` produces, through any lawful delay, is accepted", { timeout: patience }, async () => {
  let responses = 0;
  await forAllTrials(SPECS, async ({ seed, model, tree, source }) => {
    const random = new Random(seed);
    for (const count of [4, 6, 10]) {
      const sent = [];
      // A spec whose `assume`s cannot pass stops serving, which leaves a valid history.
      const server = new ReferenceServer(model, random, () => {});
      const connections = Array.from({ length: 20 }, (_, i) =>
        server.accept({ send: (response) => sent.push([i + 1, response]) }),
      );
      const history = throughDelays(random, randomRequests(random, count), (conn, request) => {
        connections[conn - 1].send(request);
        return sent.splice(0);
      });
      const { verdict } = await judge(model, history);
      expect(verdict, source + JSON.stringify(history)).not.toBe("rejected");
      if (count === 4)
        expect(judgeNaively(tree, history)?.verdict, source + JSON.stringify(history)).not.toBe("rejected");
      if (verdict === "accepted") responses += history.filter(({ recv }) => recv).length;
    }
  });
  expect(responses).toBeGreaterThan(5 * SPECS);
});

describe("the comparison fails when a pruning is broken by a false fact", { timeout: patience }, () => {
  const believing =
    (facts, applies) =>
    ({ model, tree }, history) =>
      applies(model.facts, tree)
        ? verdictOf(new Model({ ...model.spec, facts: { ...model.facts, ...facts } }), history)
        : undefined;

  test.each([
    ["every request is a pure read", { readOnly: () => true }, (facts) => facts.answersOnce],
    [
      "keys are independent",
      { keyOf: (request) => request.key ?? null },
      (facts) => facts.answersOnce && facts.anonymous,
    ],
  ])("%s", async (_, facts, applies) => {
    const failure = await compare(SPECS, believing(facts, applies)).catch((error) => error);
    expect(failure.cause?.message).toMatch(/^expected .*, but found/);
  });
});
