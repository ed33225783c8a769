import { spawnSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { expect, test } from "vitest";
import { root, runTester, scratchFolder, tbdc } from "../support/tester.js";

const SPEC = readFileSync("test/cases/cmp-set.tbd", "utf8");
const HISTORY = join(root, "test/cases/cmp-set/rising.jsonl");
const cwd = scratchFolder();
const env = { XDG_CACHE_HOME: scratchFolder() };
const run = (...args) => runTester(tbdc, args, { cwd, env });

function write(name: string, content: string | Buffer) {
  writeFileSync(join(cwd, name), content);
  return name;
}

test.each(["", "build", "check", "run", "mutate"])("`tbdc %s --help` has an example", async (command) => {
  const { code, stdout } = await run(...[command, "--help"].filter(Boolean));
  expect([code, stdout]).toEqual([0, expect.stringMatching(/Example:\n {2}tbdc /)]);
});

test.each([
  [[], "Usage:"],
  [["--bogus"], "unknown option"],
  [["gone.tbd"], "gone.tbd: there is no such file"],
  [["chek", "a.tbd"], "did you mean `check`?"],
  [["validate", "a.jsonl"], "tbdc run SPEC validate"],
  [["std/regster"], "did you mean `std/register`?"],
  [["check", "."], "folder"],
  [["std/kv", "-o", HISTORY], "not a directory"],
  [["mutate", "std/kv", "--time", "0"], "positive number"],
])("%j is refused", async (args, words) => {
  const { code, stderr } = await run(...args);
  expect([code, stderr]).toEqual([2, expect.stringContaining(words)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("check reports every file, and a faulty spec builds nothing", async () => {
  const faulty = [write("one.tbd", SPEC.replace("send 0", "send m")), write("two.tbd", "server")];
  const { code, stderr } = await run("check", faulty[0], "std/kv", faulty[1]);
  expect([code, stderr.match(/^\S+: error/gm)]).toEqual([2, ["one.tbd:7:22: error", "two.tbd:1:7: error"]]);
  expect([(await run(faulty[0], "-o", "none")).code, existsSync(join(cwd, "none"))]).toEqual([2, false]);
});

test("a spec is read however it was saved", async () => {
  const faulty = SPEC.replace("send 0", "send m");
  const saved = [
    `\ufeff${faulty}`,
    Buffer.from(`\ufeff${faulty}`, "utf16le"),
    faulty.replaceAll("\n", "\r\n"),
    faulty.replaceAll("\n", "\r").trimEnd(),
  ];
  const { stderr } = await run(
    "check",
    ...saved.map((content, index) => write(`saved é ${index}.tbd`, content)),
  );
  expect(stderr.match(/:\d+:\d+: error\[\w+\]/g)).toEqual(saved.map(() => ":7:22: error[N001]"));
});

test("a tester runs from an odd folder, and finds tbdc on PATH once it has moved", async () => {
  await run(write("é #1 %20.tbd", SPEC), "-o", "out é #?");
  const tester = join(cwd, "out é #?", "é #1 %20.tester.mjs");
  expect((await runTester(tester, ["validate", HISTORY])).code).toBe(0);

  writeFileSync(tester, readFileSync(tester, "utf8").replace("/dist/runtime/", "/moved/"));
  const bin = scratchFolder();
  const lost = await runTester(tester, ["validate", HISTORY], { env: { PATH: bin } });
  expect([lost.code, lost.stderr]).toEqual([2, expect.stringContaining("cannot load tbdc's runtime")]);
  symlinkSync(tbdc, join(bin, "tbdc"));
  expect((await runTester(tester, ["validate", HISTORY], { env: { PATH: bin } })).code).toBe(0);
});

test("in a project that has installed tbdc, a tester imports it by name and its driver by a relative path", async () => {
  const project = scratchFolder();
  mkdirSync(join(project, "node_modules"));
  symlinkSync(root, join(project, "node_modules/tbdc"));
  writeFileSync(join(project, "echo.tbd"), 'driver "./echo.mjs" server (int) -> int { loop { send recv } }');
  writeFileSync(
    join(project, "echo.mjs"),
    "export default { isolated: true, open: () => ({ connect: (_, observer) => ({ send: (n) => observer.receive(n) }) }) };",
  );
  await runTester(tbdc, ["echo.tbd", "-o", "out"], { cwd: project, env });
  const tester = join(project, "out/echo.tester.mjs");
  for (const path of [tester, tester.replace(".mjs", ".ts")])
    expect(readFileSync(path, "utf8")).not.toMatch(/"(file:)?\/\w/);
  expect((await runTester(tester, ["--requests", 20, "--json"])).json).toMatchObject([
    { verdict: "accepted" },
  ]);
});

test("run builds once, and again when an import changes", async () => {
  const spec = write("outer.tbd", 'import "inner.tbd"');
  const testers = join(env.XDG_CACHE_HOME, "tbdc/testers");
  const stamps = () =>
    readdirSync(testers).map((name) => statSync(join(testers, name, "outer.tester.mjs")).mtimeMs);
  write("inner.tbd", SPEC);
  expect((await run("run", spec, "validate", HISTORY, "--json")).json).toMatchObject([
    { verdict: "accepted" },
  ]);
  const first = stamps();
  expect((await run("run", spec, "--help")).stdout).toContain("validate");
  expect(stamps()).toEqual(first);
  write("inner.tbd", SPEC.replace("send 1", "send 2"));
  expect((await run("run", spec, "validate", HISTORY)).code).toBe(1);
});

test("run prints a replay line that outlives the cache, however tbdc was started", async () => {
  const project = scratchFolder();
  const [global, local] = [scratchFolder(), join(project, "node_modules/.bin")];
  mkdirSync(local, { recursive: true });
  for (const folder of [global, local]) symlinkSync(tbdc, join(folder, "tbdc"));
  writeFileSync(join(project, "my echo.tbd"), "server (bool) -> int { loop { let q = recv; send 1 } }");
  const PATH = [global, dirname(process.execPath), "/bin"].join(delimiter);
  const flags = ["--exec", "while read q; do echo 2; done", "--no-shrink"];
  const found = await runTester(tbdc, ["run", "my echo.tbd", ...flags], {
    cwd: project,
    env: { ...env, PATH },
  });
  const [, line] = /replay {2}(.*)/.exec(found.stdout);
  expect(line).toMatch(/^tbdc run 'my echo.tbd' replay tbdc-out\//);
  rmSync(join(env.XDG_CACHE_HOME, "tbdc/testers"), { recursive: true });
  const replayed = spawnSync(line, { shell: true, cwd: project, env: { ...env, PATH }, encoding: "utf8" });
  expect([replayed.status, replayed.stdout]).toEqual([1, expect.stringContaining("rejected")]);

  const usage = async (script) =>
    (
      await runTester(script, ["run", "my echo.tbd", "--help"], {
        cwd: project,
        env: { ...env, PATH: local },
      })
    ).stdout;
  expect(await usage(join(local, "tbdc"))).toContain("Usage: npx tbdc run 'my echo.tbd' ");
  expect(await usage(tbdc)).toMatch(/^Usage: node .*cli\.js'? run /);
});

test("check does not load ts-morph, which would leave its code in the cache", async () => {
  const XDG_CACHE_HOME = scratchFolder();
  expect((await runTester(tbdc, ["check", "std/kv"], { env: { XDG_CACHE_HOME } })).code).toBe(0);
  expect(readdirSync(XDG_CACHE_HOME)).toEqual([]);
});

test("a damaged or unusable cache only costs time", async () => {
  const cache = join(env.XDG_CACHE_HOME, "tbdc");
  const [code] = readdirSync(cache).filter((name) => name.endsWith(".v8"));
  writeFileSync(join(cache, code), readFileSync(join(cache, code)).fill(7, 1000, 900_000));
  expect((await run("std/kv")).code).toBe(0);
  const homeless = await runTester(tbdc, ["run", "std/kv", "--help"], { env: { XDG_CACHE_HOME: HISTORY } });
  expect(homeless.code).toBe(0);
});
