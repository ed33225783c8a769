import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { seededBugs } from "../../mutants/sync.mjs";
import { buildTester, root, runTester, scratchFolder } from "../../support/tester.js";
import { openSession } from "./session.js";

const SYNCHRONIZER = `node '${join(root, "test/mutants/synchronizer.mjs")}' {a} {b} {state}`;

let tester = "";
beforeAll(async () => {
  tester = await buildTester("std/sync");
});

async function record(exec, script, settings = {}) {
  const session = await openSession(exec, settings);
  await session.play(script);
  await session.close();
  return session.history;
}

async function verdicts(histories, ...flags) {
  const cwd = scratchFolder();
  const files = histories.map((history, index) => {
    writeFileSync(join(cwd, `${index}.jsonl`), history.map((event) => `${JSON.stringify(event)}\n`).join(""));
    return `${index}.jsonl`;
  });
  const { json } = await runTester(tester, ["validate", "--json", ...flags, ...files], { cwd });
  return json.map(({ verdict }) => verdict);
}

describe("recorded histories", () => {
  test("each witness is rejected with its bug, and accepted without", async () => {
    const faulty = [];
    const correct = [];
    for (const { bug, witness } of seededBugs) {
      faulty.push(await record(`${SYNCHRONIZER} ${bug}`, witness));
      correct.push(await record(SYNCHRONIZER, witness));
    }
    expect(await verdicts(faulty)).toEqual(seededBugs.map(() => "rejected"));
    expect(await verdicts(correct)).toEqual(seededBugs.map(() => "accepted"));
  });

  test("the spec and the driver agree on which operations fail", async () => {
    const paths = [
      "f",
      "d",
      "d/f",
      "f/x",
      "none",
      "new/deep",
      "..",
      "d/",
      "n".repeat(61),
      `${"d/".repeat(16)}f`,
    ];
    const histories = [];
    for (const type of ["Ls", "Read", "Write", "Rewrite", "Mkdir", "Rm"])
      for (const path of paths)
        histories.push(
          await record(": {a} {b}", `Write A f x; Write A d/f x; ${type} A ${path} y; Ls A d; Read A f`),
        );
    expect(await verdicts(histories)).toEqual(histories.map(() => "accepted"));
  });

  test("the waiver allows doing less, but no harm", async () => {
    const conflict = "Write A f x; Write B f y; Sync";
    const histories = [
      await record(": {a} {b}", "Write A f x; Sync"),
      await record(": {a} {b}; exit 2", conflict),
      await record(": {a} {b}; exit 2", "Write A f x; Sync"),
      await record("cp {a}/f {b}/f", conflict),
    ];
    expect(await verdicts(histories)).toEqual(["rejected", "rejected", "rejected", "rejected"]);
    expect(await verdicts(histories, "--waive", "partial-syncs")).toEqual([
      "accepted",
      "accepted",
      "rejected",
      "rejected",
    ]);
  });

  test("a folder's removal may win over removals within it, but not over an edit", async () => {
    const exec = `: {b}; if [ -d {a}/d ]; then cp -r {a}/d {b}; else rm -r {b}/d; fi`;
    const start = "Write A d/f x; Write A d/g x; Sync; Rm A d";
    const histories = [
      await record(exec, `${start}; Rm B d/f; Sync`),
      await record(SYNCHRONIZER, `${start}; Rm B d/f; Sync`),
      await record(exec, `${start}; Write B d/f y; Sync`),
    ];
    expect(await verdicts(histories)).toEqual(["accepted", "accepted", "rejected"]);
  });

  test("a read-only folder excuses a failure only if the exit code admits it", async () => {
    const histories = [
      await record(": {a} {b}; exit 2", "Mkdir A d; Sync", { read_only: true }),
      await record(": {a} {b}", "Mkdir A d; Sync", { read_only: true }),
      await record(": {a} {b}; exit 2", "Write A f x; Sync", { read_only: true }),
    ];
    expect(await verdicts(histories, "--set", "read_only=true")).toEqual([
      "accepted",
      "rejected",
      "rejected",
    ]);
  });
});

describe("live tests", () => {
  const live = (exec, ...flags) => runTester(tester, ["--exec", exec, "--seed", 1, "--json", ...flags]);

  test("the correct synchronizer is accepted", async () => {
    const { json } = await live(SYNCHRONIZER, "--requests", 400, "--set", "hostile_names=true");
    expect(json).toMatchObject([{ verdict: "accepted" }]);
  });

  test("a report shows the exit code, though the replicas were wrong first", async () => {
    const { stdout } = await runTester(tester, [
      "--exec",
      ": {a} {b}; printf 'disk full'; exit 3",
      "--seed",
      2,
      "--no-shrink",
    ]);
    expect(stdout).toMatch(/← at .*✗/);
    expect(stdout).toContain("| disk full\n  | (the synchronizer exited with code 3)\n");
  });

  test("one that does nothing is rejected in two steps, unless that is waived", async () => {
    expect((await live(": {a} {b}")).json).toMatchObject([
      { verdict: "rejected", counterexample: { requests: 2 } },
    ]);
    const waived = await live(": {a} {b}", "--requests", 400, "--waive", "partial-syncs");
    expect(waived.json).toMatchObject([{ verdict: "accepted" }]);
  });
});
