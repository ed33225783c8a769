import { Stage } from "../harness/stage.js";
import { uniteCoverage } from "../machine/coverage.js";
import type { Model } from "../machine/model.js";
import { randomSeed } from "../random.js";
import { counted } from "../reports/counted.js";
import { summarizeCoverage } from "../reports/coverage-summary.js";
import type { TestReport } from "../reports/report.js";
import { UsageError } from "../usage-error.js";
import { type Invocation, modelOf } from "./invocation.js";
import { runJobs, tellParent } from "./jobs.js";
import { liveTest, type Watcher } from "./live-test.js";
import { Progress } from "./progress.js";
import { Publisher } from "./publisher.js";
import { replayLine } from "./replay-line.js";
import { interruption, setUp } from "./setup.js";

const OUT = "tbdc-out";

export async function testCommand(invocation: Invocation): Promise<number> {
  const { flags, isJob } = invocation;
  const { seed = randomSeed(), out = OUT, jobs = 1, shard } = flags;
  const model = modelOf(invocation);
  // That network has room for one message at a time.
  const defaults = flags.network === "synchronous" ? { clients: 1, pipeline: 1 } : {};
  const options = { ...defaults, ...flags, seed, out, details: flags.html !== undefined };
  const stage = new Stage(await setUp(model, flags, interruption()));
  if (isJob) {
    await tellParent({
      report: await liveTest(stage, options, { found: () => tellParent({ found: true }) }),
      index: 0,
    });
    return 0;
  }
  const runsInShard = Math.ceil(((flags.runs ?? Infinity) - (shard?.index ?? 0)) / (shard?.count ?? 1));
  if (runsInShard < 1) throw new UsageError("--runs leaves no run for this --shard");
  const publisher = new Publisher(model, flags);
  const progress = new Progress();
  const count = Math.min(jobs, runsInShard);
  const testing =
    count > 1 ? inJobs(invocation, stage, count, seed) : liveTest(stage, options, showing(progress, model));
  const report = await testing.finally(() => progress.clear());
  const { counterexample: found } = report;
  publisher.publish(
    found?.file
      ? { ...report, counterexample: { ...found, replay: replayLine(invocation, found.file) } }
      : report,
  );
  return publisher.finish();
}

function showing(progress: Progress, model: Model): Watcher {
  return {
    searching: ({ requests, runs, ms, coverage }) =>
      progress.update(() => {
        const { reached, missed } = summarizeCoverage(model, coverage);
        const branches = `${reached.length} of ${reached.length + missed.length} branches`;
        const rate = `${Math.round((requests / ms) * 1000)} a second`;
        return `testing: ${counted(requests, "request")}, ${rate}, ${counted(runs, "run")}, ${branches}`;
      }),
    shrinking: (requests, runs) =>
      progress.update(() => `shrinking: ${counted(requests, "request")} left, after ${counted(runs, "run")}`),
  };
}

/** The first job to find a failure shrinks it, and the others stop. */
async function inJobs(
  invocation: Invocation,
  stage: Stage,
  count: number,
  seed: number,
): Promise<TestReport> {
  if (!stage.isParallel) {
    throw new UsageError(
      "--jobs needs runs that cannot disturb one another: use --start with {port}, or --exec",
    );
  }
  const reports: TestReport[] = [];
  let finder: number | undefined;
  const hear: Parameters<typeof runJobs>[3] = (message, job) => {
    if ("report" in message) reports[job] = message.report as TestReport;
    else finder ??= job;
    return "found" in message && finder === job;
  };
  await runJobs(invocation, count, { seed }, hear, stage.setup.signal);
  const done = reports.filter(Boolean);
  const first = reports[finder ?? -1];
  const lead =
    (first?.verdict === "rejected" ? first : undefined) ??
    done.find(({ verdict }) => verdict === "rejected") ??
    first ??
    done.find(({ verdict }) => verdict === "inconclusive") ??
    done[0];
  // Interrupted before any job had begun: a test in this process ends at once, and says so.
  if (lead === undefined) return liveTest(stage, { seed });
  return {
    ...lead,
    runs: done.reduce((sum, { runs }) => sum + runs, 0),
    requests: done.reduce((sum, { requests }) => sum + requests, 0),
    coverage: done.map(({ coverage }) => coverage).reduce(uniteCoverage),
  };
}
