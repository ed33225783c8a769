import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { commandFrom } from "../../../stdlib/sync/command.js";
import { effects } from "../../../stdlib/sync/effects.js";
import { showRequest, showResponse } from "../../../stdlib/sync/show.js";
import { parseScript } from "../../mutants/sync.mjs";
import { scratchFolder } from "../../support/tester.js";
import { openSession } from "./session.js";

const NOTHING = { type: "Nothing" };
const FAILED = [{ type: "Failed" }];
const file = (content) => ({ type: "File", content });

let temporary = "";
let outside = "";
const sessions = [];

async function open(exec, settings, options) {
  sessions.push(await openSession(exec, settings, options));
  return sessions.at(-1);
}

const inReplica = (...path) => join(temporary, readdirSync(temporary)[0], ...path);

beforeEach(() => {
  outside = scratchFolder();
  writeFileSync(join(outside, "secret"), "kept");
  temporary = join(scratchFolder(), `it's "a" $(b) {a} *`);
  mkdirSync(temporary);
  vi.stubEnv("TMPDIR", temporary);
});

afterEach(async () => {
  vi.unstubAllEnvs();
  for (const session of sessions.splice(0)) await session.close();
  expect(readdirSync(temporary)).toEqual([]);
  expect(readdirSync(outside)).toEqual(["secret"]);
  expect(readFileSync(join(outside, "secret"), "utf8")).toBe("kept");
});

test.each([
  "cp {a}/f {b}/",
  `cp "{a}/f" "{b}"`,
  "cp '{a}/f' '{b}'",
  `: \\' "'"; cp {a}/f {b} && test -d {state}`,
])("paths are data in %s", async (exec) => {
  expect(await (await open(exec)).play("Write A f x; Sync")).toEqual([
    { type: "Holds", path: ["f"], a: file("x"), b: file("x") },
    { type: "Exited", code: 0 },
  ]);
});

test("any path is one word, in any quotes", () => {
  const command = commandFrom(`a=own; printf '%s|' {a}x "{b}y" '{state}z' "$\{a}"`);
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(..."a '\"\\$`(){}*;\n") }), (path) => {
      const env = { TBDC_A: path, TBDC_B: path, TBDC_STATE: path };
      expect(execFileSync("/bin/sh", ["-c", command], { env, encoding: "utf8" })).toBe(
        `${path}x|${path}y|${path}z|own|`,
      );
    }),
    { seed: 1, numRuns: 50 },
  );
});

test("a missing, incomplete or unknown command is the user's to fix", async () => {
  await expect(open(undefined)).rejects.toThrow("needs the synchronizer's command");
  await expect(open("sync {a}")).rejects.toThrow("must name both replicas");
  const session = await open("./no-such-synchronizer {a} {b}");
  expect(await session.play("Sync")).toEqual([
    { unusable: expect.stringMatching(/^--exec cannot be run: .*no-such-synchronizer/) },
  ]);
});

test("a link is reported, and never followed", async () => {
  const session = await open(`ln -s '${outside}' {a}/d; ln -s '${outside}/secret' {b}/f`);
  const link = { type: "Foreign", kind: "a symbolic link" };
  expect(await session.play("Sync")).toMatchObject([{ a: link }, { b: link }, { code: 0 }]);
  const attempts =
    "Write A d/secret x; Write B f x; Rewrite B f x; Read B f; Ls A d; Rm A d/secret; Mkdir A d/e";
  for (const attempt of attempts.split("; ")) expect(await session.play(attempt)).toEqual(FAILED);
});

test.each(["{a}", '"$(dirname "$TBDC_A")"'])("a link in place of %s is not followed", async (folder) => {
  const session = await open(`: {a} {b}; d=${folder}; rm -r "$d"; ln -s '${outside}' "$d"`);
  expect((await session.play("Sync"))[0]).toMatchObject({ type: "Holds", path: [] });
  expect(await session.play("Write A secret x")).toEqual(FAILED);
});

test("a name cannot climb out of its replica", async () => {
  const session = await open(": {a} {b}");
  for (const path of [["..", "b", "f"], ["../f"], [""], ["."], ["a\0"], []])
    for (const type of ["Write", "Mkdir", "Rm"])
      expect(await session.send({ type, replica: { type: "A" }, path, content: "x" })).toEqual(FAILED);
});

test("pipes, huge files and names that are not UTF-8 are reported and removed", async () => {
  const session = await open(
    `mkfifo {a}/pipe; dd if=/dev/zero of={a}/huge bs=1 count=0 seek=2000000; : > {b}/"$(printf 'z\\377')"`,
  );
  expect((await session.play("Sync")).map(showResponse)).toEqual([
    "at /huge, A has a file of 2000000 bytes and B has nothing",
    "at /pipe, A has a special file and B has nothing",
    'at /"z\ufffd", A has nothing and B has ""',
    "exit 0",
  ]);
});

test("Rewrite keeps the modification time to the nanosecond", async () => {
  const session = await open("cp {a}/f {b}/f");
  await session.play("Write A f x; Sync");
  const time = () => statSync(inReplica("b", "f"), { bigint: true }).mtimeNs;
  const before = time();
  expect(await session.play("Rewrite B f y; Read B f")).toEqual([{ type: "Content", content: "y" }]);
  expect(time()).toBe(before);
});

test("read-only folders stay so, through edits within them", async () => {
  const session = await open(": {a} {b}", { read_only: true });
  await session.play("Write A d/e/f x; Write A d/g x; Rm A d/e/f");
  expect(["d", "d/e"].map((path) => statSync(inReplica("a", path)).mode & 0o777)).toEqual([0o500, 0o500]);
  expect(await session.play("Ls A d")).toEqual([{ type: "Names", names: ["e", "g"] }]);
});

test("ignored names go unseen, unless they are the tester's", async () => {
  const session = await open("mkdir {a}/.meta {b}/.meta-2", {}, { ignore: ".meta" });
  expect(await session.play("Sync")).toEqual([{ type: "Exited", code: 0 }]);
  expect(await session.send({ type: "Ls", replica: { type: "A" }, path: [] })).toEqual([
    { type: "Names", names: [] },
  ]);
  expect(await session.play("Mkdir A .metal")).toEqual([
    { unusable: expect.stringContaining("longer prefix") },
  ]);
  await expect(open(": {a} {b}", {}, { ignor: "x" })).rejects.toThrow("no option");
});

test("a synchronizer that is killed is lost, and one that hangs ends with the run", async () => {
  expect(await (await open(": {a} {b}; kill -9 $$")).play("Sync")).toEqual([
    { lost: "the synchronizer was killed by SIGKILL" },
  ]);
  const session = await open(": {a} {b}; echo $$; exec sleep 100");
  session.play("Sync");
  await vi.waitUntil(() => session.output.length > 0, 30_000);
  const pid = Number(session.output[0]);
  session.abort();
  await vi.waitFor(() => expect(() => process.kill(pid, 0)).toThrow("ESRCH"), 30_000);
});

test("the effects of a sync determine the replicas after it", () => {
  const folder = (node) =>
    fc
      .dictionary(fc.constantFrom("a", "b", "__proto__"), node, { noNullPrototype: true })
      .map((entries) => ({ type: "Folder", entries }));
  const leaf = fc.constantFrom(file("x"), file("y"));
  const tree = folder(fc.oneof(leaf, folder(fc.oneof(leaf, folder(leaf)))));
  const replace = (node, [name, ...rest], next) => {
    if (name === undefined) return next;
    if (node.type !== "Folder") return node;
    const entries = new Map(Object.entries(node.entries));
    entries.set(name, replace(entries.get(name) ?? NOTHING, rest, next));
    return {
      ...node,
      entries: Object.fromEntries([...entries].filter(([, { type }]) => type !== "Nothing")),
    };
  };
  fc.assert(
    fc.property(tree, tree, tree, tree, (a, b, nextA, nextB) => {
      let now = { a, b };
      for (const holds of effects(now, { a: nextA, b: nextB }))
        now = { a: replace(now.a, holds.path, holds.a), b: replace(now.b, holds.path, holds.b) };
      expect(now).toEqual({ a: nextA, b: nextB });
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("requests are shown on one short line", () => {
  const long = "x".repeat(5000);
  const shown = parseScript(
    `Write A d/a\nb \u00ff; Write B f ${long}y${long}; Write B f ${long}z${long}`,
  ).map(showRequest);
  expect(shown[0]).toBe('write A:/d/"a\\nb" "\\xff"');
  expect(shown[1]).toMatch(/^write B:\/f "x{8}"…"x{8}" \(10001 bytes, #\w{6}\)$/);
  expect(shown[2]).not.toBe(shown[1]);
});
