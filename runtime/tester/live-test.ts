import { counterexamplePath, saveCounterexample } from "../harness/counterexample-file.js";
import { type HuntOptions, hunt, type Tally } from "../harness/hunt.js";
import { MAX_RECORDED_EVENTS } from "../harness/logbook.js";
import type { Performance } from "../harness/perform.js";
import { overlaps, requestsOf } from "../harness/script.js";
import { Shrinker, type Shrunk } from "../harness/shrink/shrinker.js";
import type { Stage } from "../harness/stage.js";
import { doubt, verdictOf } from "../harness/verdict.js";
import { uniteCoverage } from "../machine/coverage.js";
import { counted } from "../reports/counted.js";
import { waiversInForce } from "../reports/details.js";
import type { Counterexample, Failure, TestReport } from "../reports/report.js";
import { UsageError } from "../usage-error.js";
import { accountOf } from "./account.js";

const SHRINK_SECONDS = 30;
const MOST_ATTEMPTS = 200;
const HOW_TO_GET_FRESH_STATE = "give --start COMMAND or --reset COMMAND, so that each run has fresh state";

export interface LiveTestOptions extends HuntOptions {
  readonly shrink?: boolean | undefined;
  readonly shrinkTime?: number | undefined;
  /** The folder for counterexamples, if they are to be saved. */
  readonly out?: string | undefined;
  /** As the user named it. */
  readonly network?: string | undefined;
  /** Gather what the HTML report shows. */
  readonly details?: boolean;
}

export interface Watcher {
  searching?(tally: Tally): void;
  /** Called as soon as the verdict is known. Shrinking starts when it returns. */
  found?(): void | Promise<void>;
  shrinking?(requests: number, runs: number): void;
}

/** Hunts for a failure, saves it, shrinks it, and reports. */
export async function liveTest(
  stage: Stage,
  options: LiveTestOptions,
  watcher: Watcher = {},
): Promise<TestReport> {
  const { setup } = stage;
  const tally = await hunt(stage, options, watcher.searching);
  const { runs, requests, ms, coverage, last } = tally;
  const failure = last?.failure ?? doubtAbout(tally, stage);
  const report: TestReport = {
    command: "test",
    verdict: verdictOf(failure),
    seed: options.seed,
    runs,
    requests,
    ms,
    coverage,
    failure,
    story: [],
    omitted: 0,
    waivers: waiversInForce(setup.model),
    excusedBy: [],
    notes: [],
  };
  const notes: string[] = [];
  const { maxClients = Infinity } = setup.driver;
  if ((options.clients ?? 1) > maxClients)
    notes.push(`this system takes only ${counted(maxClients, "client")} at once`);
  if (last?.failure === undefined) {
    const account = options.details && last ? await accountOf(setup, last, true) : {};
    if (stage.freshness === "none" && (options.runs ?? 1) > 1)
      notes.push(`there was only one run: ${HOW_TO_GET_FRESH_STATE}`);
    return { ...report, ...account, coverage, notes };
  }
  await watcher.found?.();
  const { best, counterexample } = await saveAndShrink(stage, last, options, watcher, notes);
  const account = await accountOf(setup, best, options.details === true);
  return {
    ...report,
    ...account,
    coverage: uniteCoverage(coverage, account.coverage ?? []),
    failure: best.failure,
    counterexample,
    notes,
  };
}

function doubtAbout({ interrupted, finished }: Tally, { setup }: Stage): Failure | undefined {
  if (!setup.judging) return doubt("nothing was judged (--no-judge)");
  if (interrupted) return doubt("the test was interrupted");
  return finished === 0 ? doubt("no request finished, so the test learnt nothing") : undefined;
}

/** Saves the failure before shrinking it, so that an interruption loses nothing, and again after. Adds to `notes`. */
async function saveAndShrink(
  stage: Stage,
  original: Performance,
  options: LiveTestOptions,
  watcher: Watcher,
  notes: string[],
): Promise<{ best: Performance; counterexample?: Counterexample }> {
  const { model, signal } = stage.setup;
  const requestsIn = ({ recording }: Performance): number => requestsOf(recording.script).length;
  if (stage.freshness === "none") {
    notes.push("this holds only if the server was in its initial state when the test began");
    notes.push(`to shrink the failure, ${HOW_TO_GET_FRESH_STATE}`);
  }
  if (original.recording.dropped > 0) {
    notes.push(`a run of more than ${MAX_RECORDED_EVENTS} events is not saved`);
    return { best: original };
  }
  let file =
    options.out === undefined ? undefined : counterexamplePath(options.out, model, original.recording);
  const save = ({ recording, failure }: Performance, reproduced?: Shrunk["reproduced"]): void => {
    if (file === undefined || failure === undefined) return;
    try {
      const attempts = attemptsFor(overlaps(recording.script), reproduced);
      saveCounterexample(file, model, { recording, failure, network: options.network, attempts });
    } catch (error) {
      // The verdict stands, and the story is about to be printed.
      if (!(error instanceof UsageError)) throw error;
      notes.push(error.message);
      file = undefined;
    }
  };
  save(original);
  const pointless =
    original.failure?.kind === "limit" ||
    (verdictOf(original.failure) === "inconclusive" && requestsIn(original) <= 1) ||
    requestsIn(original) === 0;
  if (options.shrink === false || stage.freshness === "none" || pointless || signal.aborted) {
    return { best: original, counterexample: { file, requests: requestsIn(original), shrunk: false } };
  }
  const shrinker = new Shrinker(stage, original, options.shrinkTime ?? SHRINK_SECONDS, watcher.shrinking);
  const { best, reproduced, cutShort, stranded } = await shrinker.shrink();
  save(best, reproduced);
  if (stranded) notes.push("the server is gone: to shrink the failure, give --start COMMAND");
  else if (cutShort)
    notes.push(signal.aborted ? "shrinking was interrupted" : "shrinking ran out of time (--shrink-time)");
  const measured = reproduced[1] > 0 ? reproduced : undefined;
  return {
    best,
    counterexample: { file, requests: requestsIn(best), shrunk: best !== original, reproduced: measured },
  };
}

/** Enough that `replay` almost never takes bad luck for a fix. */
function attemptsFor(racy: boolean, [failed, attempts]: Shrunk["reproduced"] = [0, 0]): number {
  if (failed === attempts) return racy ? 30 : 3;
  return Math.min(MOST_ATTEMPTS, Math.ceil((12 * (attempts + 1)) / (failed + 0.5)));
}
