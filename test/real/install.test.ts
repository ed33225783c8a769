import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { freePort, root, runTester, scratchFolder, startServer } from "../support/tester.js";

// What `npm run` sets would point the npm under test at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_config_(local_|global_)?prefix|NODE_PATH)$/.test(name),
  ),
);
const run = async (cwd, command, ...args) => (await promisify(execFile)(command, args, { cwd, env })).stdout;
const install = (cwd, ...args) => run(cwd, "npm", "install", "--prefer-offline", "--no-audit", ...args);
const cases = (name) => join(root, "test/cases", name);
const slow = { timeout: 400_000 };

function newProject() {
  const folder = join(scratchFolder(), "mon projet été");
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  return folder;
}

const packed = scratchFolder();
const [{ filename, files }] = JSON.parse(
  await run(root, "npm", "pack", "--json", "--ignore-scripts", "--pack-destination", packed),
);
const tarball = join(packed, filename);

/** A repository of the working tree as it is now, with nothing built or installed. */
async function gitUrl() {
  const clone = scratchFolder();
  const listed = await run(root, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
  for (const path of listed.split("\0").filter((path) => path && existsSync(join(root, path)))) {
    cpSync(join(root, path), join(clone, path));
  }
  await run(clone, "git", "init", "-q");
  await run(clone, "git", "add", ".");
  await run(clone, "git", "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-qm", "All");
  return `git+${pathToFileURL(clone)}`;
}

/** Builds into a folder that has no node_modules above it, and runs the tester from a third. */
async function expectWorking(tbdc, project) {
  const out = newProject();
  cpSync(cases("arithmetic.tbd"), join(project, "arithmetic.tbd"));
  await run(project, tbdc, "arithmetic.tbd", "-o", out);
  // Only Z3 can tell these two apart.
  const histories = ["square-root", "no-square-root"].map((name) => cases(`arithmetic/${name}.jsonl`));
  const { json } = await runTester(join(out, "arithmetic.tester.mjs"), ["validate", "--json", ...histories]);
  expect(json.map(({ verdict }) => verdict)).toEqual(["accepted", "rejected"]);
}

async function expectHttpWorking(tbdc) {
  const out = newProject();
  await run(out, tbdc, "std/http");
  const tester = join(out, "http.tester.mjs");
  const port = await freePort();
  const server = await startServer(process.execPath, [tester, "serve", "--port", port], port);
  const target = `http://127.0.0.1:${port}/`;
  const { json } = await runTester(tester, ["test", "--json", "--target", target, "--runs", 3, "--seed", 1]);
  expect(json).toMatchObject([{ verdict: "accepted" }]);
  await server.stop();
}

test("the package holds only what it needs", () => {
  const paths = files.map(({ path }) => path);
  const needed =
    /^(package\.json|README\.md|LICENSE|(docs|examples)\/.*|dist\/.*\.(js|d\.ts|txt)|stdlib\/.*\.tbd|compiler\/init-files\/.*|grammar\/editor\/[^/]*)$/;
  expect(paths.filter((path) => !needed.test(path))).toEqual([]);
  expect(paths).toEqual(expect.arrayContaining(["LICENSE", "dist/THIRD-PARTY-LICENSES.txt"]));
});

test("every link in the package's pages leads to something that it holds", () => {
  const paths = files.map(({ path }) => path);
  const prose = (page) => readFileSync(join(root, page), "utf8").replace(/^ *```.*?^ *```$/gms, "");
  const anchors = (page) =>
    Array.from(prose(page).matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const links = paths
    .filter((path) => path.endsWith(".md"))
    .flatMap((page) =>
      Array.from(prose(page).matchAll(/\]\((?!\w+:)([^)\s]+)\)/g), ([, link]) => ({ page, link })),
    );
  const broken = links.filter(({ page, link }) => {
    const [file, anchor] = link.split("#");
    const target = file === "" ? page : join(dirname(page), file).replace(/\/$/, "");
    if (!paths.some((path) => path === target || path.startsWith(`${target}/`))) return true;
    return anchor !== undefined && !anchors(target).includes(anchor);
  });
  expect(links).toContainEqual({ page: "README.md", link: "docs/tutorial.md" });
  expect(broken).toEqual([]);
});

test("every bundled package has its licence notice", () => {
  const dist = join(root, "dist");
  const code = readdirSync(dist, { recursive: true })
    .filter((name) => name.endsWith(".js"))
    .map((name) => readFileSync(join(dist, name), "utf8"));
  const found = code.join("").matchAll(/^\/\/ .*node_modules\/((?:@[^/]+\/)?[^/]+)/gm);
  const bundled = new Set(Array.from(found, ([, name]) => name));
  expect(bundled).toContain("chevrotain");
  const notices = readFileSync(join(dist, "THIRD-PARTY-LICENSES.txt"), "utf8");
  expect([...bundled].filter((name) => !notices.includes(`\n${name} `))).toEqual([]);
});

describe.concurrent("installed", () => {
  test("from a tarball, it builds testers that run and type-check", slow, async () => {
    const project = newProject();
    await install(project, tarball);
    const tbdc = join(project, "node_modules/.bin/tbdc");
    await expectWorking(tbdc, project);
    await run(project, tbdc, "init");
    const example = join(project, "node_modules/tbdc/examples/sessions");
    const start = ["--start", "node server.mjs --port {port}", "--target", "tcp://127.0.0.1:{port}"];
    expect(await run(example, tbdc, "run", "sessions.tbd", ...start, "--runs", "1")).toContain("accepted");
    await run(project, tbdc, "fmt", "--check");
    for (const spec of ["lock.tbd", "arithmetic.tbd", "std/http"]) await run(project, tbdc, spec);
    writeFileSync(
      join(project, "use.ts"),
      `import { inProcess } from "tbdc";
      import tester, { type Driver } from "./lock.tester.js";
      const driver: Driver = inProcess(() => () => ({ type: "Busy" as const }));
      export const verdict: string = (await tester.test({ driver })).verdict;
      // @ts-expect-error: the spec has no such response
      export const wrong: Driver = inProcess(() => () => ({ type: "Idle" as const }));`,
    );
    const tsc = join(root, "node_modules/typescript/bin/tsc");
    const sources = readdirSync(project).filter((name) => name.endsWith(".ts"));
    const flags = ["--strict", "--noEmit", "--module", "nodenext", "--target", "es2022"];
    expect(await runTester(tsc, [...flags, ...sources], { cwd: project })).toMatchObject({
      code: 0,
      stdout: "",
    });
  });

  test("from a tarball with -g, it works in any folder", slow, async () => {
    const [prefix, project] = [newProject(), newProject()];
    await install(project, "--global", "--prefix", prefix, tarball);
    const tbdc = join(prefix, "bin/tbdc");
    await expectWorking(tbdc, project);
    await expectHttpWorking(tbdc);
  });

  test("from a git URL, it builds itself", slow, async () => {
    const project = newProject();
    await install(project, await gitUrl());
    await expectWorking(join(project, "node_modules/.bin/tbdc"), project);
    expect(existsSync(join(project, "node_modules/tbdc/dist/runtime/index.d.ts"))).toBe(true);
  });
});
