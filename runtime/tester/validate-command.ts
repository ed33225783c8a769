import { openHistory } from "../history/read.js";
import type { Model } from "../machine/model.js";
import { Narrator } from "../reports/narrator.js";
import type { Report } from "../reports/report.js";
import { UsageError } from "../usage-error.js";
import { type Invocation, modelOf, namedDriver, networkOf } from "./invocation.js";
import { Progress } from "./progress.js";
import { Publisher } from "./publisher.js";
import { validateHistory } from "./validate.js";
import { shortenWarmUp } from "./warm-up.js";

type Deliver = (report: Report, index: number) => void | Promise<void>;

export async function validateCommand(invocation: Invocation): Promise<number> {
  const { operands, flags, isJob } = invocation;
  const { index = 0, count = 1 } = flags.shard ?? {};
  const model = modelOf(invocation);
  const mine = [...operands.keys()].filter((file) => file % count === index);
  if (isJob) {
    const { tellParent } = await import("./jobs.js");
    await validateEach(invocation, model, mine, (report, file) => tellParent({ report, index: file }));
    return 0;
  }
  const publisher = new Publisher(model, flags);
  const jobs = operands.includes("-") ? 1 : Math.min(flags.jobs ?? 1, mine.length);
  if (jobs > 1) await inJobs(invocation, jobs, mine, (report) => publisher.publish(report));
  else await validateEach(invocation, model, mine, (report) => publisher.publish(report));
  return publisher.finish();
}

async function validateEach(
  { spec, operands, flags }: Invocation,
  model: Model,
  files: readonly number[],
  deliver: Deliver,
): Promise<void> {
  const progress = new Progress();
  const options = {
    network: await networkOf(flags.network),
    narrator: new Narrator(model, await namedDriver(spec)),
    maxStates: flags.maxStates,
    seconds: flags.time,
    details: flags.html !== undefined,
    watch: (events: number) => progress.update(() => `judging: ${events} events`),
  };
  shortenWarmUp();
  for (const index of files) {
    const file = operands[index] as string;
    const report = await validateHistory(model, openHistory(file, flags), options).catch((error: unknown) => {
      if (!(error instanceof UsageError)) throw error;
      return { command: "validate" as const, error: error.message };
    });
    progress.clear();
    await deliver({ ...report, file }, index);
  }
}

/** The reports come out in the order of the files, whichever is done first. */
async function inJobs(
  invocation: Invocation,
  jobs: number,
  files: readonly number[],
  deliver: Deliver,
): Promise<void> {
  const { runJobs } = await import("./jobs.js");
  const done = new Map<number | undefined, Report>();
  let next = 0;
  await runJobs(invocation, jobs, {}, (message) => {
    if ("report" in message) done.set(message.index, message.report);
    for (; done.has(files[next]); next++) deliver(done.get(files[next]) as Report, next);
    return false;
  });
}
