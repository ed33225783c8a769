import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, describe, expect, it } from "vitest";
import { buildTester, freePort, root, runTester, startServer } from "../support/tester.js";

const MOST_SEEDS = 1000;

/**
 * What docs/findings.md says of each server. Apache races, so it gets one client. `shows` has, for a waiver, each kind
 * of violation that it covers, as the last exchange of a shrunk report.
 */
const SERVERS = [
  {
    name: "apache",
    spec: "std/http",
    flags: ["--clients", 1],
    waivers: [
      "strong-comparison-misused",
      "writes-ignore-dates",
      "creation-ignores-if-match",
      "ranges-ignore-preconditions",
      "unmodified-since-prevents-304",
    ],
    shows: {
      // A young resource's own tag is weak, so the field need not be.
      "strong-comparison-misused": [
        /^PUT .*If-None-Match: (W\/)?"\S+" -> 204/,
        /^DELETE .*If-None-Match: (W\/)?"\S+" -> 204/,
      ],
      "writes-ignore-dates": [
        /^PUT .*If-Unmodified-Since.* -> 204/,
        /^DELETE .*If-Unmodified-Since.* -> 204/,
      ],
    },
  },
  {
    name: "nginx",
    spec: "std/http",
    waivers: [
      "writes-ignore-preconditions",
      "creation-ignores-if-match",
      "dates-override-tags",
      "strong-tags-repeat",
    ],
    shows: {
      "writes-ignore-preconditions": ["PUT", "DELETE"].flatMap((method) =>
        ["If-Match", "If-None-Match", "If-Unmodified-Since"].map(
          (field) => new RegExp(`^${method} /a( +"\\w*")? +${field}:[^I]* -> 204`),
        ),
      ),
      "creation-ignores-if-match": [/^PUT .*If-Match.* -> 201/],
      "dates-override-tags": [
        /^GET .*If-None-Match.*If-Modified-Since.* -> 200/,
        /^GET .*If-Match.*If-Unmodified-Since.* -> 412/,
      ],
      "strong-tags-repeat": [/^GET .* -> 200 .*ETag: "/],
    },
  },
  {
    name: "lighttpd",
    spec: "std/http",
    waivers: [
      "reads-ignore-preconditions",
      "missing-counts-as-modified",
      "dates-override-tags",
      "ranges-ignore-preconditions",
      "tags-split-at-commas",
      "empty-writes-go-unseen",
    ],
    shows: {
      "reads-ignore-preconditions": [/^GET \/a +If-Match.* -> 200/, /^GET \/a +If-Unmodified-Since.* -> 200/],
      "missing-counts-as-modified": [/^PUT .*If-Unmodified-Since.* -> 412/],
    },
  },
  { name: "apache-proxy", spec: "std/http-proxy", waivers: [] },
  { name: "tinyproxy", spec: "std/http-proxy", waivers: ["drops-repeated-fields"] },
];

/** Apache's races, with the response that is blamed. Whether one can be shrunk depends on the machine's load. */
const RACES = [
  { race: "Creations", ending: /201 +✗/ },
  { race: "Updates", ending: /204 +✗ the spec allows only 412/ },
  {
    race: "Reads",
    ending: /← 200 .*✗|middle of a response/,
  },
  { race: "Deletions", ending: /403 +✗/ },
];

/** The last request of a report with one client, and its response. */
function lastExchange(report: string): string {
  const last = (arrow: string) =>
    report
      .split("\n")
      .findLast((line) => line.includes(arrow))
      ?.split(arrow)[1];
  return `${last(" → ")} -> ${last(" ← ")}`;
}

const testers = new Map<string, string>();
beforeAll(async () => {
  for (const spec of ["std/http", "std/http-proxy"]) testers.set(spec, await buildTester(spec));
});

describe.each(SERVERS)("$name", ({ name, spec, flags = [], waivers, shows = {} }) => {
  let target: string;
  beforeAll(async () => {
    const port = await freePort();
    await startServer("sh", [join(root, "examples", name, "start.sh"), port], port);
    target = `http://127.0.0.1:${port}/`;
  });

  function test(waived: string[], more: (string | number)[]) {
    const waive = waived.flatMap((waiver) => ["--waive", waiver]);
    return runTester(testers.get(spec), ["--target", target, "--seed", 1, ...waive, ...more]);
  }

  it("is accepted for 20,000 requests with its waivers", async () => {
    const { code, stdout } = await test(waivers, [...flags, "--requests", 20_000]);
    expect(code, stdout).toBe(0);
  });

  it.each(waivers)("is rejected without %s, in a few requests", async (waiver) => {
    const others = waivers.filter((other) => other !== waiver);
    const { code, stdout } = await test(others, [...flags, "--requests", 20_000]);
    expect(code, stdout).toBe(1);
    expect(stdout).toMatch(/shrunk to [1-5] /);
    // What follows an empty write may be no response at all, and no waiver excuses that.
    if (waiver !== "empty-writes-go-unseen") expect(stdout).toMatch(new RegExp(`go on .*--waive ${waiver}`));
  });

  it.each(Object.keys(shows))("shows every kind of violation that %s covers, shrunk", async (waiver) => {
    const tester = (await import(pathToFileURL(testers.get(spec)).href)).default;
    const waive = waivers.filter((other) => other !== waiver);
    let unseen: RegExp[] = shows[waiver];
    for (let seed = 1; seed <= MOST_SEEDS && unseen.length > 0; seed++) {
      const { report } = await tester.test({ target, waive, seed, clients: 1, requests: 20_000 });
      if (/shrunk to [1-4] /.test(report)) unseen = unseen.filter((kind) => !kind.test(lastExchange(report)));
    }
    expect(unseen).toEqual([]);
  });

  if (name !== "apache") return;

  it.each(RACES)("loses the race $race", async ({ race, ending }) => {
    const { code, stdout } = await test([], ["--set", `race=${race}`, "--requests", 200_000, "--no-shrink"]);
    expect(code, stdout).toBe(1);
    expect(stdout).toMatch(ending);
  });
});
