import { type Coverage, NO_COVERAGE, uniteCoverage } from "../machine/coverage.js";
import { Random } from "../random.js";
import { Crowd, initialAllowance } from "./crowd.js";
import { Foresight } from "./foresight.js";
import { generatorsFor } from "./generators.js";
import { awaitEndOfOutage } from "./outage.js";
import { type Performance, perform } from "./perform.js";
import { type Plan, Planner } from "./planner.js";
import type { Stage } from "./stage.js";

const DEFAULT_SECONDS = 10;
/** What has been observed is judged even once `--time` is up, but not for much longer. */
const LEAST_SECONDS_TO_RULE = 15;
const DEFAULT_CLIENTS = 4;
/** What one of `--runs` is worth where there can be only one run. */
const REQUESTS_IN_A_RUN = 200;
/** A wait must be earned with this many requests for each millisecond, so that waits never crowd out the rest. */
const REQUESTS_FOR_A_MILLISECOND = 1.5;

export interface HuntOptions {
  readonly seed: number;
  readonly clients?: number | undefined;
  readonly pipeline?: number | undefined;
  readonly runs?: number | undefined;
  readonly requests?: number | undefined;
  readonly runLength?: number | undefined;
  readonly time?: number | undefined;
  /** Does only the runs whose number leaves this remainder. */
  readonly shard?: { readonly index: number; readonly count: number } | undefined;
}

export interface Tally {
  runs: number;
  requests: number;
  finished: number;
  coverage: Coverage;
  ms: number;
  interrupted: boolean;
  /** The run that failed, if one did. */
  last: Performance | undefined;
}

/** Does runs until one fails or the budget is spent. `watch` is called often, with the tally so far. */
export async function hunt(
  stage: Stage,
  options: HuntOptions,
  watch?: (tally: Tally) => void,
): Promise<Tally> {
  const { model, driver, signal, stallSeconds } = stage.setup;
  const { seed, shard = { index: 0, count: 1 } } = options;
  const budget = budgetOf(stage, options);
  const clients = Math.min(options.clients ?? DEFAULT_CLIENTS, driver.maxClients ?? Infinity);
  const pipeline =
    driver.maxPipeline === 1
      ? 1
      : options.pipeline && Math.min(options.pipeline, driver.maxPipeline ?? Infinity);
  const seconds = options.time === undefined ? undefined : Math.max(options.time, LEAST_SECONDS_TO_RULE);
  const foresight = new Foresight(model);
  const allowance = initialAllowance(model);
  const tally: Tally = {
    runs: 0,
    requests: 0,
    finished: 0,
    coverage: NO_COVERAGE,
    ms: 0,
    interrupted: false,
    last: undefined,
  };
  const started = performance.now();
  let waited = 0;
  const isSpent = (unsettled: number): boolean => {
    const requests = tally.requests + unsettled;
    tally.ms = performance.now() - started;
    watch?.({ ...tally, requests });
    return requests >= budget.requests || (tally.ms >= budget.seconds * 1000 && requests > 0);
  };
  for (
    let number = shard.index;
    number < budget.runs && !isSpent(0) && !signal.aborted;
    number += shard.count
  ) {
    const random = new Random(seed, number);
    const length =
      options.runLength ?? (budget.single ? Infinity : lengthOf(stage, number, budget.runs, random));
    const plan: Plan = {
      clients,
      pipeline,
      expendable: !budget.single,
      isComplete: (run) => run.requests >= length,
      isSpent: (run) => isSpent(run.requests),
      mayWait(run, milliseconds) {
        const earned = (tally.requests + run.requests) / REQUESTS_FOR_A_MILLISECOND;
        if (waited + milliseconds > earned) return false;
        waited += milliseconds;
        return true;
      },
    };
    tally.runs++;
    const result = await perform(
      stage,
      { clients, pipelined: (pipeline ?? 1) > 1, stallSeconds, signal, seconds },
      async (run) => {
        const { requests, written } = generatorsFor(run, random, foresight);
        run.replyFor = () => written.reply();
        await new Planner(
          run,
          plan,
          requests,
          new Crowd(stage.setup, allowance, length < Infinity && number % 10 > 0),
          random,
        ).drive();
        await awaitEndOfOutage(run, requests, () => tally.finished + run.finished > 0 && !plan.isSpent(run));
      },
    );
    tally.requests += result.requests;
    tally.finished += result.finished;
    tally.coverage = uniteCoverage(tally.coverage, result.coverage);
    tally.ms = result.decidedAt - started;
    tally.last = result;
    if (result.failure) return tally;
  }
  return { ...tally, interrupted: signal.aborted };
}

function budgetOf(
  stage: Stage,
  options: HuntOptions,
): { runs: number; requests: number; seconds: number; single: boolean } {
  const { runs = Infinity, requests = Infinity, time, shard } = options;
  const open = requests === Infinity && time === undefined;
  const seconds = time ?? (open && runs === Infinity ? DEFAULT_SECONDS : Infinity);
  const share = Math.ceil(requests / (shard?.count ?? 1));
  if (stage.freshness !== "none") return { runs, requests: share, seconds, single: runs === 1 && !open };
  const inOneRun = runs === 1 && !open ? Infinity : runs * (options.runLength ?? REQUESTS_IN_A_RUN);
  return { runs: (shard?.index ?? 0) + 1, requests: Math.min(share, inOneRun), seconds, single: true };
}

/**
 * Short runs fail in small scripts and keep coming back to the initial state; long ones reach deep states and make
 * up for a costly start. Runs grow, and the fewer there are to be, the sooner.
 */
function lengthOf(stage: Stage, number: number, runs: number, random: Random): number {
  const [first, usual] = stage.isCostly ? [100, 400] : [20, 120];
  const grown = Math.min(1, Math.max(number / 6, (number + 1) / runs));
  const length = first + (usual - first) * grown;
  return Math.ceil(length * (number > 6 && random.chance(0.05) ? 6 : 0.5 + random.fraction()));
}
