// What the benchmarks that hunt seeded bugs share: build a tester, run it on many seeds, and tabulate.
import { execFile, execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { transformSync } from "esbuild";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/** Node 20 cannot import TypeScript. This does for a file that imports only Node's own modules. */
function importSource(path) {
  const { code } = transformSync(readFileSync(join(root, path), "utf8"), { loader: "ts" });
  return import(`data:text/javascript,${encodeURIComponent(code)}`);
}

const ports = await importSource("runtime/drivers/ports.ts");
export const { freePort } = ports;
export const { shellQuote: quote } = await importSource("runtime/shell-quote.ts");

// Reading extra certificates slows every start of node, which has nothing to do with what is measured.
delete process.env.NODE_EXTRA_CA_CERTS;

const scratch = mkdtempSync(join(tmpdir(), "tbdc-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export function buildTester(spec) {
  execFileSync(process.execPath, [join(root, "dist/compiler/cli.js"), spec, "-o", scratch]);
  return join(scratch, `${basename(spec, ".tbd")}.tester.mjs`);
}

export async function waitForPort(port) {
  if (!(await ports.waitForPort("127.0.0.1", port, 10_000, () => true))) {
    throw new Error(`nothing listens on port ${port}`);
  }
}

/** The `--json` summaries of one test for each seed, run one after another. */
export async function trials(tester, args, seeds, firstSeed = 1) {
  const summaries = [];
  for (let seed = firstSeed; seed < firstSeed + seeds; seed++) {
    const began = performance.now();
    const command = [tester, ...args, "--seed", String(seed), "--json", "--out", scratch];
    const { stdout, stderr } = await new Promise((resolve) =>
      execFile(process.execPath, command, (_, stdout, stderr) => resolve({ stdout, stderr })),
    );
    if (!stdout.includes('"verdict"')) throw new Error(`${command.map(quote).join(" ")}\n${stderr}`);
    summaries.push({ ...JSON.parse(stdout), wall: performance.now() - began });
  }
  return summaries;
}

export function median(numbers) {
  return numbers.length === 0 ? "-" : Math.round(numbers.toSorted((a, b) => a - b)[numbers.length >> 1]);
}

export function printRow(cells) {
  console.log(`| ${cells.join(" | ")} |`);
}

export function printHeading(cells) {
  console.log();
  printRow(cells);
  printRow(cells.map(() => "---"));
}

export const HUNT_COLUMNS = [
  "Minimum",
  "Found",
  "Shrunk",
  "Median ms",
  "Worst ms",
  "Median requests",
  "Median ms with shrinking",
  "Misses (seed: length)",
];

/** The cells for one bug, and whether 19 seeds in 20 found it in time and shrank it to within `slack`. */
export function summarizeHunt(summaries, { minimum, seconds, slack }) {
  const found = summaries.filter(({ verdict, ms }) => verdict === "rejected" && ms <= seconds * 1000);
  const shrunk = found.filter(({ counterexample }) => {
    // Fewer requests than the minimum would mean that the table is wrong, or the verdict.
    return counterexample.requests >= minimum && counterexample.requests <= minimum + slack;
  });
  const misses = summaries
    .filter((summary) => !shrunk.includes(summary))
    .map((miss) => `${miss.seed}: ${found.includes(miss) ? miss.counterexample.requests : miss.verdict}`);
  const times = found.map(({ ms }) => ms);
  const cells = [
    minimum,
    `${found.length}/${summaries.length}`,
    `${shrunk.length}/${summaries.length}`,
    median(times),
    found.length > 0 ? Math.round(Math.max(...times)) : "-",
    median(found.map(({ requests }) => requests)),
    median(found.map(({ wall }) => wall)),
    misses.join(", "),
  ];
  return { cells, met: shrunk.length >= 0.95 * summaries.length };
}
