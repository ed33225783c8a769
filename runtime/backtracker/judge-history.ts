import { isAboutStates } from "../doubts.js";
import { type Coverage, NO_COVERAGE } from "../machine/coverage.js";
import type { Model } from "../machine/model.js";
import type { Verdict } from "../tester/tester.js";
import { createJudge } from "./create-judge.js";
import type { Decision, Patience } from "./decide.js";
import { Feeder, type History } from "./feeder.js";
import type { Handling, Judge, JudgeOptions } from "./judge.js";
import { Referee, type Refutation } from "./referee.js";
import { Entangled } from "./split-judge.js";

const EVENTS_IN_A_CHUNK = 8192;
const EVENTS_IN_A_SMALL_CHUNK = 128;
/** How long the search may take over one chunk, unless the whole has a limit. */
export const SEARCH_SECONDS = 60;

export type JudgeFactory = (model: Model, options: JudgeOptions) => Judge;

export interface Judging extends JudgeOptions {
  /** Stands in for the default network's judge. */
  readonly network?: JudgeFactory | undefined;
  readonly seconds?: number | undefined;
  readonly signal?: AbortSignal | undefined;
  /** How many events are judged before the past is collapsed. */
  readonly chunk?: number;
  /** Told how many events have been judged so far. */
  readonly watch?: (events: number) => void;
}

interface Pass extends Judging {
  /** The milliseconds that earlier passes took. */
  readonly spent?: number;
}

export interface Judgement {
  readonly verdict: Verdict;
  readonly ms: number;
  /** How many events were read. */
  readonly events: number;
  readonly coverage: Coverage;
  readonly order: readonly Handling[];
  /** If rejected. `line` is in the file, while `at` counts events. */
  readonly refutation?: Refutation & { readonly line: number };
  /** If inconclusive. */
  readonly doubt?: string;
}

/** Judges a recorded history as a stream. A bad event throws a `UsageError`, unless an earlier one is invalid. */
export async function judgeHistory(
  model: Model,
  history: History,
  judging: Judging = {},
): Promise<Judgement> {
  const quick = await judgeAnyhow(model, history, judging);
  if (judging.network || quick.events <= EVENTS_IN_A_SMALL_CHUNK || !isAboutStates(quick.doubt)) return quick;
  // Following every explanation at once is slow, but it never has to hold more than a little of the past.
  const sweep = { ...judging, chunk: EVENTS_IN_A_SMALL_CHUNK, thorough: true, spent: quick.ms };
  const swept = await judgeAnyhow(model, history, sweep);
  return { ...swept, ms: quick.ms + swept.ms };
}

async function judgeAnyhow(model: Model, history: History, pass: Pass): Promise<Judgement> {
  try {
    return await judgeOnce(model, history, pass);
  } catch (error) {
    if (!(error instanceof Entangled)) throw error;
    return judgeOnce(model, history, { ...pass, pipelined: true });
  }
}

export function describeDoubt(decision: Decision, judge: Judge, { seconds, signal }: Judging): string {
  if (decision === "doubtful") return judge.doubt ?? "the search reached a limit";
  if (signal?.aborted) return "the search was interrupted";
  return `the search reached its budget of ${seconds ?? SEARCH_SECONDS} s (--time)`;
}

async function judgeOnce(model: Model, history: History, judging: Pass): Promise<Judgement> {
  const { seconds, signal, spent = 0, chunk = EVENTS_IN_A_CHUNK } = judging;
  const referee = new Referee(model, (judging.network ?? createJudge)(model, judging));
  const patience = (): Patience => {
    const left = seconds === undefined ? SEARCH_SECONDS * 1000 : seconds * 1000 - spent - referee.ms;
    return { signal, deadline: performance.now() + left };
  };
  const feeder = new Feeder(history, referee);
  let decision: Decision = "explained";
  try {
    while (feeder.hasMore && decision === "explained") {
      feeder.startChunk(chunk);
      decision = await referee.rule(patience(), () => feeder.readOn(EVENTS_IN_A_SMALL_CHUNK));
      if (feeder.hasMore && decision === "explained") decision = await referee.forget(patience());
      judging.watch?.(referee.count);
    }
  } finally {
    feeder.close();
  }
  const found = { ms: referee.ms, events: referee.count, coverage: NO_COVERAGE, order: [] };
  if (decision === "refuted") {
    const refutation = await referee.refutation({
      signal,
      deadline: performance.now() + SEARCH_SECONDS * 1000,
    });
    const line = feeder.lineOf(refutation.at);
    return { ...found, verdict: "rejected", refutation: { ...refutation, line } };
  }
  if (feeder.badEvent) throw feeder.badEvent;
  if (decision !== "explained") {
    return { ...found, verdict: "inconclusive", doubt: describeDoubt(decision, referee.judge, judging) };
  }
  const explanation = referee.judge.explanation();
  const order = judging.keepOrder ? explanation.order() : [];
  return { ...found, verdict: "accepted", coverage: explanation.coverage, order };
}
