// The validator's speed, each figure as a ratio within this run. Exits 1 if a target is missed.
//
//   npm run bench -- [--histories DIR --peer COMMAND] [--only A,B] [--rounds N]
//
// docs/benchmarks.md says what DIR holds and what the peer has to print.
import { spawn, spawnSync } from "node:child_process";
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { kvHistory, resetHistory } from "../support/histories.mjs";
import {
  buildTester,
  freePort,
  printHeading,
  printRow,
  quote,
  root,
  waitForPort,
} from "../support/seed-trials.mjs";

const text = { type: "string" };
const { values: flags } = parseArgs({ options: { histories: text, peer: text, only: text, rounds: text } });
const rounds = Number(flags.rounds ?? 5);
const scratch = mkdtempSync(join(tmpdir(), "tbdc-speed-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

/** Makes a process say, as it exits, whether it loaded Z3 and how large it grew. */
const spy = join(scratch, "spy.cjs");
writeFileSync(
  spy,
  `process.on("exit", () => {
    if (Object.keys(require.cache).some((path) => path.includes("z3-solver"))) console.error("Z3 was loaded");
    console.error("peak", process.resourceUsage().maxRSS);
  });`,
);

function run(command, args, options) {
  const began = performance.now();
  const { stdout, stderr } = spawnSync(command, args, { encoding: "utf8", cwd: scratch, ...options });
  const lines = stdout.split("\n").filter((line) => line.startsWith("{"));
  return { wall: performance.now() - began, results: lines.map((line) => JSON.parse(line)), stderr };
}

const node = (...args) => run(process.execPath, args);
const middle = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const totalMs = ({ results }) => results.reduce((sum, { ms }) => sum + ms, 0);

/** The median of each measure, taking turns so that a change in the machine's mood hits both. */
function inTurns(first, second, times = rounds) {
  const pairs = Array.from({ length: times }, () => [first(), second()]);
  return [middle(pairs.map(([a]) => a)), middle(pairs.map(([, b]) => b))];
}

function report(measure, result, target, met) {
  printRow([measure, result, target, met ? "yes" : "**no**"]);
  if (!met) process.exitCode = 1;
}

function reportRatio(measure, [ours, theirs], most, sound = true) {
  const result = `${(ours / theirs).toFixed(2)} (${Math.round(ours)} ms against ${Math.round(theirs)} ms)`;
  report(measure, result, `at most ${most}`, sound && ours / theirs <= most);
}

/** Whether a run gave `verdict` without Z3. If not, says what it did. */
function isSound({ results: [result], stderr }, verdict) {
  const sound = result?.verdict === verdict && !stderr.includes("Z3");
  if (!sound)
    console.error(`expected ${verdict} without Z3, but got`, result?.verdict, result?.reason, stderr);
  return sound;
}

function saved(name, events) {
  const path = join(scratch, `${name}.jsonl`);
  const file = openSync(path, "w");
  let batch = "";
  for (const event of events) {
    batch += `${JSON.stringify(event)}\n`;
    if (batch.length < 1 << 20) continue;
    writeSync(file, batch);
    batch = "";
  }
  writeSync(file, batch);
  closeSync(file);
  return path;
}

/** Times a history against one a tenth as long. The wall time of a short run would mostly be start-up. */
function reportScaling(measure, tester, [short, long], verdict) {
  let sound = true;
  const time = (file) => () => {
    const judged = node("--max-old-space-size=256", "-r", spy, tester, "validate", file, "--json");
    sound &&= isSound(judged, verdict);
    return totalMs(judged);
  };
  const times = inTurns(time(long), time(short), Math.min(rounds, 3));
  reportRatio(`${measure}; ${verdict}, in a 256 MB heap, without Z3`, times, 12, sound);
}

const benchmarks = {
  histories() {
    if (flags.histories === undefined) return;
    const table = readFileSync(join(flags.histories, "expected.tsv"), "utf8");
    const rows = table
      .trim()
      .split("\n")
      .slice(1)
      .map((row) => row.split("\t"));
    for (const [name, most] of Object.entries({ register: 0.25, kv: 1 })) {
      const own = rows.filter(([spec]) => spec === `std/${name}`);
      const files = own.map(([, file]) => file);
      const tester = buildTester(`std/${name}`);
      const ours = () =>
        run(process.execPath, [tester, "validate", ...files, "--json"], { cwd: flags.histories });
      const theirs = () =>
        run([flags.peer, name, ...files.map(quote)].join(" "), [], { shell: true, cwd: flags.histories });
      const rightIn = ({ results }) =>
        own.filter(([, , verdict], i) => results[i]?.verdict === verdict).length;
      const right = rightIn(ours());
      report(`verdicts, \`${name}/\``, `${right} of ${own.length}`, "all", right === own.length);
      if (flags.peer === undefined) continue;
      if (rightIn(theirs()) < own.length)
        throw new Error(`the peer gave a wrong verdict, or none, in ${name}/`);
      const times = inTurns(
        () => totalMs(ours()),
        () => totalMs(theirs()),
      );
      reportRatio(`time to the verdicts against the peer's, \`${name}/\``, times, most);
    }
  },

  long() {
    const kv = buildTester("std/kv");
    const pair = (name, stale) =>
      [50_000, 500_000].map((requests) =>
        saved(`${name}-${requests}`, kvHistory({ requests, staleAt: stale ? requests - 100 : Infinity })),
      );
    reportScaling(
      "`std/kv`, 8 clients, 500,000 requests against 50,000",
      kv,
      pair("valid", false),
      "accepted",
    );
    reportScaling("the same with one stale read near the end", kv, pair("stale", true), "rejected");
    const resets = [10_000, 100_000].map((requests) => saved(`reset-${requests}`, resetHistory(requests)));
    const tester = buildTester(join(root, "test/cases/cmp-rst.tbd"));
    reportScaling("compare-and-reset, 100,000 requests against 10,000", tester, resets, "accepted");
  },

  async http() {
    const port = await freePort();
    const server = spawn(process.execPath, [join(root, "test/mutants/http/server.mjs"), String(port)]);
    process.on("exit", () => server.kill());
    await waitForPort(port);
    const tester = buildTester("std/http");
    let sound = true;
    const test = (requests, ...more) => {
      const budget = ["--clients", "8", "--requests", String(requests), "--seed", "1", "--json"];
      const tested = node("-r", spy, tester, "--target", `http://127.0.0.1:${port}/`, ...budget, ...more);
      sound &&= isSound(tested, more.includes("--no-judge") ? "inconclusive" : "accepted");
      return tested;
    };
    const times = inTurns(
      () => totalMs(test(30_000)),
      () => totalMs(test(30_000, "--no-judge")),
      Math.min(rounds, 3),
    );
    reportRatio("`std/http`, 8 clients, 30,000 requests, against `--no-judge`; without Z3", times, 2, sound);
    const [long, short] = [200_000, 50_000].map(
      (requests) => /peak (\d+)/.exec(test(requests).stderr)[1] / 1024,
    );
    const result = `${(long / short).toFixed(2)} (${Math.round(long)} MB against ${Math.round(short)} MB)`;
    report(
      "its peak memory, 200,000 requests against 50,000",
      result,
      "at most 1.25",
      sound && long / short <= 1.25,
    );
    server.kill();
  },

  explosion() {
    const conns = Array.from({ length: 40 }, (_, conn) => conn);
    const file = saved("explosion", [
      ...conns.map((conn) => ({
        conn,
        send: { type: "Append", key: "k", value: "ab"[conn % 2].repeat(conn + 1) },
      })),
      ...conns.map((conn) => ({ conn, recv: { type: "Ok" } })),
      { conn: 0, send: { type: "Get", key: "k" } },
      { conn: 0, recv: { type: "Value", value: "c" } },
    ]);
    const { results, wall } = node(
      "--max-old-space-size=256",
      buildTester("std/kv"),
      "validate",
      file,
      "--json",
    );
    const result = `${results[0]?.verdict} after ${(wall / 1000).toFixed(1)} s: ${results[0]?.reason}`;
    report(
      "40 overlapping appends and an impossible read, in a 256 MB heap",
      result,
      "names its budget",
      /budget/.test(result),
    );
  },

  start() {
    const bare = () => node("-e", "0").wall;
    const [tester, empty] = [buildTester("std/kv"), saved("empty", [])];
    const started = inTurns(() => node(tester, "validate", empty).wall, bare, 3 * rounds);
    reportRatio("a tester's start-up against `node -e 0`", started, 3);
    const built = inTurns(
      () => node(join(root, "dist/compiler/cli.js"), "std/http", "-o", scratch).wall,
      bare,
    );
    reportRatio("`tbdc std/http` against `node -e 0`", built, 40);
  },
};

printHeading(["Measure", "Result", "Target", "Met"]);
for (const name of flags.only?.split(",") ?? Object.keys(benchmarks)) await benchmarks[name]();
