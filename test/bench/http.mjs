// std/http and std/http-proxy against seeded bugs and correct servers. Exits 1 if a target is missed.
//
//   node test/bench/http.mjs [options]
//
//   --spec http|http-proxy      only this one
//   --only bugs|correct         only one of its two tables
//   --variant A,B               only these bugs and temperaments
//   --seeds N  --first-seed N   by default 20 seeds for each bug and 100 for each correct server, from 1
//   --requests N                the budget for each seed on a correct server (500)
//   --pipeline N                as for a tester
import { once } from "node:events";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { bugs as originBugs } from "../mutants/http/bugs.mjs";
import { createOrigin } from "../mutants/http/server.mjs";
import { temperaments as originTemperaments } from "../mutants/http/temperaments.mjs";
import { bugs as proxyBugs } from "../mutants/http-proxy/bugs.mjs";
import { createProxy } from "../mutants/http-proxy/server.mjs";
import { temperaments as proxyTemperaments } from "../mutants/http-proxy/temperaments.mjs";
import {
  buildTester,
  HUNT_COLUMNS,
  median,
  printHeading,
  printRow,
  summarizeHunt,
  trials,
} from "../support/seed-trials.mjs";

const SECONDS_TO_FIND = 5;
const MEDIAN_MS_TO_FIND = 250;
const TESTS_AT_ONCE = 4;
const SUBJECTS = {
  http: { create: createOrigin, bugs: originBugs, temperaments: originTemperaments },
  "http-proxy": { create: createProxy, bugs: proxyBugs, temperaments: proxyTemperaments },
};

const names = ["spec", "only", "variant", "seeds", "first-seed", "requests", "pipeline"];
const { values: flags } = parseArgs({
  options: Object.fromEntries(names.map((name) => [name, { type: "string" }])),
});
const firstSeed = Number(flags["first-seed"] ?? 1);
const wanted = (filter, name) => filter === undefined || filter.split(",").includes(name);

async function against(server, test) {
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const results = await test(`http://127.0.0.1:${server.address().port}/`);
  server.close();
  return results;
}

/** Each test is a process of its own, so that its time includes warming up, as a user's does. */
async function huntBugs(spec, tester, { create, bugs }) {
  const safety = Object.entries(bugs).filter(([name, bug]) => wanted(flags.variant, name) && !bug.verdict);
  if (safety.length === 0) return;
  printHeading([`Bug (std/${spec})`, ...HUNT_COLUMNS]);
  const times = [];
  for (const [name, { requests, set = {} }] of safety) {
    const settings = Object.entries(set).flatMap(([parameter, value]) => ["--set", `${parameter}=${value}`]);
    if (flags.pipeline) settings.push("--pipeline", flags.pipeline);
    const summaries = await against(create(name), (target) =>
      trials(tester, ["--target", target, ...settings], Number(flags.seeds ?? 20), firstSeed),
    );
    const { cells } = summarizeHunt(summaries, {
      minimum: requests,
      seconds: SECONDS_TO_FIND,
      slack: 1,
    });
    printRow([name, ...cells]);
    times.push(...summaries.map(({ verdict, ms }) => (verdict === "rejected" ? ms : Infinity)));
    // The last cell lists the seeds that missed, and here none may.
    if (cells.at(-1) !== "") process.exitCode = 1;
  }
  const worst = Math.round(Math.max(...times));
  console.log(
    `\n${safety.length} bugs, ${times.length} tests: median ${median(times)} ms, worst ${worst} ms`,
  );
  if (median(times) > MEDIAN_MS_TO_FIND || worst > SECONDS_TO_FIND * 1000) process.exitCode = 1;
}

/** Only the verdicts count here, so the tests share this process, and several overlap while they wait. */
async function checkCorrect(spec, file, { create, temperaments }) {
  const chosen = Object.keys(temperaments).filter((name) => wanted(flags.variant, name));
  if (chosen.length === 0) return;
  const { default: tester } = await import(pathToFileURL(file).href);
  const options = {
    requests: Number(flags.requests ?? 500),
    pipeline: flags.pipeline && Number(flags.pipeline),
  };
  printHeading([`Correct server (std/${spec})`, "Accepted", "Misses (seed: verdict)"]);
  for (const name of chosen) {
    const seeds = Array.from({ length: Number(flags.seeds ?? 100) }, (_, index) => firstSeed + index);
    const summaries = [];
    const work = () =>
      against(create(name), async (target) => {
        while (seeds.length > 0)
          summaries.push(await tester.test({ ...options, target, seed: seeds.shift() }));
      });
    await Promise.all(Array.from({ length: TESTS_AT_ONCE }, work));
    const misses = summaries.filter(({ verdict }) => verdict !== "accepted");
    printRow([
      name,
      `${summaries.length - misses.length}/${summaries.length}`,
      misses.map(({ seed, verdict }) => `${seed}: ${verdict}`).join(", "),
    ]);
    for (const { report } of misses) console.error(report);
    if (misses.length > 0) process.exitCode = 1;
  }
}

for (const [spec, subject] of Object.entries(SUBJECTS)) {
  if (!wanted(flags.spec, spec)) continue;
  const tester = buildTester(`std/${spec}`);
  if (wanted(flags.only, "bugs")) await huntBugs(spec, tester, subject);
  if (wanted(flags.only, "correct")) await checkCorrect(spec, tester, subject);
}
