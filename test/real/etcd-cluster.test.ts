import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { callEtcd, pauseLeader, startEtcd, startEtcdCluster } from "../support/real-stores.mjs";
import { buildTester, runTester } from "../support/tester.js";

let tester = "";
beforeAll(async () => {
  tester = await buildTester("std/etcd");
});

async function cluster(latency) {
  const nodes = await startEtcdCluster(3, latency);
  onTestFinished(() => Promise.all(nodes.map((node) => node.stop())));
  return nodes;
}

async function run(nodes, ...flags) {
  const targets = nodes.flatMap(({ target }) => ["--target", target]);
  const { json, stderr } = await runTester(tester, [
    ...targets,
    "--clients",
    6,
    "--seed",
    1,
    "--json",
    ...flags,
  ]);
  return json[0] ?? stderr;
}

/** Starts a test, and calls `disturb` once it has written something. */
async function runDisturbed(nodes, flags, disturb) {
  let running = true;
  const summary = run(nodes, ...flags).finally(() => {
    running = false;
  });
  const revision = async () =>
    (await callEtcd(nodes[0].port, "kv/range", { key: btoa("any") })).header.revision;
  while (running && (await revision()) < 100) await sleep(10);
  expect(running).toBe(true);
  await disturb();
  return summary;
}

test("three nodes are accepted, also while their leader is paused and resumed", async () => {
  const nodes = await cluster(0);
  const flags = ["--requests", 3000, "--option", "timeout=1"];
  expect(await runDisturbed(nodes, flags, () => pauseLeader(nodes, 1500))).toMatchObject({
    verdict: "accepted",
  });
});

test("a node that is paused for good is not accepted", async () => {
  const node = await startEtcd();
  onTestFinished(node.stop);
  const flags = ["--requests", 100_000, "--option", "timeout=0.2", "--stall", 0.5];
  expect(await runDisturbed([node], flags, () => node.signal("SIGSTOP"))).toMatchObject({
    verdict: "inconclusive",
  });
});

// Without latency a stale read is too rare to shrink every time. The benchmark measures that case.
test("lagging nodes are accepted by default, and rejected with serializable reads", async () => {
  const nodes = await cluster(5);
  expect(await run(nodes, "--requests", 150)).toMatchObject({ verdict: "accepted" });
  const summary = await run(nodes, "--set", "serializable_reads=true", "--time", 30, "--shrink-time", 60);
  expect(summary).toMatchObject({ verdict: "rejected" });
  expect(summary.counterexample.requests).toBeLessThanOrEqual(4);
});
