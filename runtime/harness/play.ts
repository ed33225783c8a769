import { Random } from "../random.js";
import { type Generator, isDraft } from "./generator.js";
import { generatorsFor } from "./generators.js";
import { awaitEndOfOutage } from "./outage.js";
import { type Performance, perform } from "./perform.js";
import type { Run, RunOptions } from "./run.js";
import { isRequest, type RequestStep, requestsOf, type Script } from "./script.js";
import type { Stage } from "./stage.js";

const PROBES = 12;

export interface Playing extends Pick<RunOptions, "signal" | "stallSeconds"> {
  /** Follows the script with a few generated requests: reads first, since they disturb nothing. */
  readonly probing?: Random;
  /** A run without a failure is to be reported as accepted, so it must not end in an outage. */
  readonly vouching?: boolean;
}

/** Runs a script against a fresh system. */
export function play(
  stage: Stage,
  script: Script,
  { probing, vouching, ...limits }: Playing,
): Promise<Performance> {
  const requests = requestsOf(script);
  const clients = [...new Set(requests.map((step) => step.client))].sort((a, b) => a - b);
  const options = {
    ...limits,
    clients: clients.at(-1) ?? 1,
    pipelined: requests.some((step) => step.after === "none"),
  };
  return perform(stage, options, async (run) => {
    const { written, requests: generator } = generatorsFor(run, probing ?? new Random(0));
    run.replyFor = (cause) => {
      const replies = requests.find((step) => step.label === cause?.label)?.replies;
      return replies?.[cause?.replies?.length ?? 0] ?? written.reply();
    };
    await run.connect(clients.length > 0 ? clients : [1]);
    for (const [index, step] of script.entries()) {
      if (run.isOver) return;
      if (isRequest(step)) await send(run, step, racersAfter(script, index));
      else await run.pause(step.wait);
    }
    if (probing) await probe(run, generator, requests, probing);
    if (vouching) await awaitEndOfOutage(run, generator);
  });
}

async function send(run: Run, step: RequestStep, racers: readonly number[]): Promise<void> {
  for (const { label } of step.references ?? []) await run.answered(label - 1);
  do {
    await run.admit(step.client, step.after);
    // Connecting in the middle of a race would spoil it.
    if (racers.length > 0) await run.connect(racers);
  } while (!run.send(step) && !run.isOver);
}

async function probe(
  run: Run,
  generator: Generator,
  sent: readonly RequestStep[],
  random: Random,
): Promise<void> {
  let label = Math.max(...sent.map((step) => step.label));
  generator.changeMood();
  for (let count = 0; count < PROBES && !run.isOver; count++) {
    await run.quiet();
    const { request } = random.pick(sent);
    const batch = generator.next({ read: count < PROBES - 3, relatedTo: { request, concrete: request } });
    for (const draft of batch.filter(isDraft)) {
      label += 2;
      await send(
        run,
        { label, client: 1, after: "all", request: draft.request, references: draft.references },
        [],
      );
    }
  }
}

/** The clients that follow step `index` without waiting, if it begins a burst. */
function racersAfter(script: Script, index: number): number[] {
  const racers = new Set<number>();
  if ((script[index] as RequestStep).after !== "all") return [];
  for (let i = index + 1; i < script.length; i++) {
    const step = script[i];
    if (step === undefined || !isRequest(step) || step.after === "all") break;
    racers.add(step.client);
  }
  return [...racers];
}
