import { expect, it } from "vitest";
import { hunt, urlOf } from "../http/hunt.js";
import { createOrigin } from "../http/server.mjs";
import { bugs } from "./bugs.mjs";
import { createProxy } from "./server.mjs";
import { temperaments } from "./temperaments.mjs";

const tester = hunt("std/http-proxy", { create: createProxy, bugs, temperaments, requests: 150 });

it("shows both sides of the proxy in a shrunk failure", async () => {
  const { report } = await tester().test({ target: await urlOf(createProxy("403-for-404")), seed: 1 });
  expect(report).toContain("shrunk to 1");
  expect(report).toMatch(/GET http:\/\/origin-[ab]\/.*origin-[ab]: GET \/.*origin: 404.*403/s);
});

it.each(["forwards-hop-by-hop", "relays-hop-by-hop"])("lets %s pass under its waiver", async (bug) => {
  const target = await urlOf(createProxy(bug));
  await tester().assert({ target, seed: 1, requests: 50, waive: ["keeps-named-fields"] });
});

it("gives advice, not a verdict, on a server that is no proxy", async () => {
  await expect(tester().test({ target: await urlOf(createOrigin()) })).rejects.toThrow(
    "must be a forward proxy",
  );
});
