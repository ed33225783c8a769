import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runTester, scratchFolder, tbdc } from "../support/tester.js";

test("init writes a new folder, and prints the way into it", async () => {
  const cwd = scratchFolder();
  const { code, stdout } = await runTester(tbdc, ["init", "a new/földer"], { cwd });
  expect(code).toBe(0);
  expect(stdout).toMatch(/ {2}cd 'a new\/földer'\n {2}.* run lock\.tbd test --exec "node server\.mjs"/);
  expect(readdirSync(join(cwd, "a new/földer")).sort()).toEqual(["lock.tbd", "server.mjs"]);
});

test("init writes nothing if one of its files exists, or the folder is a file", async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "server.mjs"), "mine");
  for (const [args, cause] of [
    [[], "server.mjs exists"],
    [["server.mjs"], "not a directory"],
  ]) {
    const { code, stderr } = await runTester(tbdc, ["init", ...args], { cwd });
    expect([code, stderr]).toEqual([2, expect.stringContaining(cause)]);
  }
  expect(readdirSync(cwd)).toEqual(["server.mjs"]);
  expect(readFileSync(join(cwd, "server.mjs"), "utf8")).toBe("mine");
});
