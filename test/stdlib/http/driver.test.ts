import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { createServer as createTlsServer } from "node:tls";
import { beforeAll, expect, it } from "vitest";
import { urlOf } from "../../mutants/http/hunt.js";
import { createOrigin } from "../../mutants/http/server.mjs";
import { buildTester, freePort, runTester, scratchFolder, startServer } from "../../support/tester.js";
import { selfSigned } from "./certificate.js";

const BRIEFLY = ["--seed", 1, "--requests", 300];

let tester: string;
beforeAll(async () => {
  tester = await buildTester("std/http");
});

it("speaks HTTPS, and trusts a private CA only when told to", async () => {
  const identity = selfSigned();
  const origin = createOrigin();
  const target = await urlOf(
    createTlsServer(identity, (socket) => origin.emit("connection", socket)),
    "https",
  );
  const ca = join(scratchFolder(), "ca.pem");
  writeFileSync(ca, identity.cert);
  expect(await runTester(tester, ["--target", target, "--ca", ca, ...BRIEFLY])).toMatchObject({ code: 0 });
  const untrusted = await runTester(tester, ["--target", target]);
  expect(untrusted).toMatchObject({ code: 2, stderr: expect.stringContaining("--ca") });
});

it.each([
  [405, "allows PUT"],
  [401, "--header"],
  [301, "final URL"],
])("gives advice when PUT gets %i", async (status, advice) => {
  const target = await urlOf(createServer((_, out) => out.writeHead(status).end()));
  expect(await runTester(tester, ["--target", target])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(advice),
  });
});

it("keeps credentials out of every report, even when the server echoes them", async () => {
  const echo = createServer(({ method, headers }, out) => {
    out.statusCode =
      headers.authorization === "Bearer hunter2" ? ({ PUT: 201, DELETE: 204 }[method] ?? 200) : 401;
    out.end(method === "GET" ? `you are ${headers.authorization}` : undefined);
  });
  const cwd = scratchFolder();
  const flags = [
    "--header",
    "Authorization: Bearer hunter2",
    "--out",
    ".",
    "--html",
    "r.html",
    "--junit",
    "r.xml",
  ];
  const { code, stdout, stderr } = await runTester(
    tester,
    ["--target", await urlOf(echo), ...flags, ...BRIEFLY],
    { cwd },
  );
  expect(code).toBe(1);
  const files = readdirSync(cwd).map((name) => readFileSync(join(cwd, name), "utf8"));
  expect(files.length).toBeGreaterThanOrEqual(3);
  expect([stdout, stderr, ...files].join()).not.toContain("hunter2");
});

it("touches only its own names, directly under the base", async () => {
  const server = createOrigin();
  const paths = new Set<string>();
  server.on("connection", (socket) =>
    socket.on("data", (bytes) => {
      for (const [, path] of String(bytes).matchAll(/(?:GET|HEAD|PUT|DELETE) (\S+) HTTP\/1\.1\r\n/g))
        paths.add(path);
    }),
  );
  expect((await runTester(tester, ["--target", `${await urlOf(server)}dav`, ...BRIEFLY])).code).toBe(0);
  expect(paths.size).toBeGreaterThan(3);
  for (const path of paths) expect(path).toMatch(/^\/dav\/tbdc-[a-z0-9-]+$/);
});

it("shows the bytes of a response that was cut off", async () => {
  const { code, stdout } = await runTester(tester, [
    "--target",
    await urlOf(createOrigin("cuts-off-content")),
    "--seed",
    1,
  ]);
  expect(code).toBe(1);
  expect(stdout).toMatch(/ended in the middle of a response.*HTTP\/1\.1 200 OK/s);
});

it("accepts the spec itself, served over HTTP", async () => {
  const port = await freePort();
  await startServer(process.execPath, [tester, "serve", "--port", port, "--seed", 1], port);
  const { code, stdout } = await runTester(tester, [
    "--target",
    `http://127.0.0.1:${port}/`,
    "--seed",
    1,
    "--requests",
    1000,
  ]);
  expect(code, stdout).toBe(0);
});

it("leaves no outcome unknown in a pipeline to a server that closes after every response", async () => {
  const server = createOrigin("closing-always");
  let sockets = 0;
  server.on("connection", (socket) => socket.once("data", () => sockets++));
  const flags = ["--target", await urlOf(server), "--pipeline", 8, "--json", ...BRIEFLY];
  const { json } = await runTester(tester, flags);
  expect(json[0].verdict).toBe("accepted");
  expect(sockets).toBeGreaterThanOrEqual(json[0].requests);
});
