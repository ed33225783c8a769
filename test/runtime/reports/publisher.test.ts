import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { buildTester, root, runTester, scratchFolder } from "../../support/tester.js";

const HISTORY = '{"conn":1,"send":{"type":"Read"}}\n{"conn":1,"recv":{"type":"Value","value":3}}\n';

let tester: string;
beforeAll(async () => {
  tester = await buildTester(join(root, "stdlib/register/register.tbd"));
});

async function run(...args) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "a.jsonl"), HISTORY);
  const result = await runTester(tester, args, { cwd });
  return { ...result, files: readdirSync(cwd), read: (name) => readFileSync(join(cwd, name), "utf8") };
}

test("both reports are written, in new folders, beside --json", async () => {
  const flags = ["--json", "--html", "é x/page.html", "--junit", "ci/out/junit.xml"];
  const { code, json, read } = await run("validate", "a.jsonl", "absent.jsonl", ...flags);
  expect(code).toBe(2);
  expect(json).toMatchObject([{ verdict: "rejected", line: 2 }, { file: "absent.jsonl" }]);
  expect(read("é x/page.html")).toContain("<code>Value(value: <b>None</b>)</code>");
  expect(read("ci/out/junit.xml")).toContain('tests="2" failures="1" errors="1"');
});

test.each([
  [["--html", "."], "cannot write .: it is a folder"],
  [["--junit", "a.jsonl/junit.xml"], "cannot write a.jsonl/junit.xml: not a directory"],
  [["--html", "a.jsonl"], "--html would overwrite a.jsonl"],
  [["--junit", "--html"], "--junit needs the name of a file"],
  [["--html", "out", "--junit", "./out"], "both name out"],
])("%j is refused before anything is judged", async (flags, message) => {
  const { code, stdout, stderr, files, read } = await run("validate", "a.jsonl", ...flags);
  expect(stderr).toContain(message);
  expect([code, stdout, files, read("a.jsonl")]).toEqual([2, "", ["a.jsonl"], HISTORY]);
});

test("a live test does not start if its report cannot be written", async () => {
  const { code, stderr, files } = await run("--exec", "touch started", "--html", ".");
  expect([code, stderr, files]).toEqual([2, "error: cannot write .: it is a folder\n", ["a.jsonl"]]);
});

test("an old report does not outlive a test that reaches no verdict", async () => {
  const old = join(scratchFolder(), "junit.xml");
  writeFileSync(old, "<testsuites/>");
  const { code } = await run("--exec", "./absent", "--junit", old);
  expect([code, readFileSync(old, "utf8")]).toEqual([2, ""]);
});
