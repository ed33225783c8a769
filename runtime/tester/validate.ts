import type { History } from "../backtracker/feeder.js";
import { type Judging, judgeHistory } from "../backtracker/judge-history.js";
import { doubt } from "../harness/verdict.js";
import type { NumberedEvent } from "../history/event.js";
import type { Model } from "../machine/model.js";
import { excusingWaivers, explainingRun, waiversInForce } from "../reports/details.js";
import type { Narrator } from "../reports/narrator.js";
import type { ValidationReport } from "../reports/report.js";
import { MAX_STORY_EVENTS, tell } from "../reports/story.js";

export interface Validation extends Judging {
  readonly narrator: Narrator;
  /** Gather what the HTML report shows. */
  readonly details?: boolean;
}

/** Judges a history, and gathers what the reports tell of it. */
export async function validateHistory(
  model: Model,
  history: History,
  options: Validation,
): Promise<ValidationReport> {
  const {
    verdict,
    ms,
    events,
    coverage,
    refutation,
    doubt: reason,
  } = await judgeHistory(model, history, options);
  const report: ValidationReport = {
    command: "validate",
    file: history.name,
    verdict,
    ms,
    events,
    coverage,
    story: [],
    omitted: 0,
    waivers: waiversInForce(model),
    excusedBy: [],
    notes: [],
    ...(reason !== undefined && { failure: doubt(reason) }),
  };
  if (!refutation && !(options.details && verdict === "accepted")) return report;

  const count = refutation?.at ?? Math.min(events, MAX_STORY_EVENTS);
  const tail = tailOf(history, count);
  // Only a history that is held from its start can be judged again, for the server order and for waivers.
  const prefix = tail.length === count ? tail.map(({ event }) => event) : undefined;
  const story = tell(model, tail, {
    narrator: options.narrator,
    details: options.details,
    refuted: !!refutation,
  });
  const valid = refutation ? prefix?.slice(0, -1) : prefix;
  const run = options.details && valid ? await explainingRun(model, valid, options) : {};
  const omitted = (refutation?.at ?? events) - story.length;
  if (!refutation) return { ...report, ...run, coverage, story, omitted };
  return {
    ...report,
    ...run,
    line: refutation.line,
    failure: options.narrator.failure(refutation, tail.at(-1)?.event),
    story: story.map((event, index) => (index === story.length - 1 ? { ...event, blamed: true } : event)),
    omitted,
    excusedBy: prefix ? await excusingWaivers(model, prefix, options) : [],
    notes: refutation.exact ? [] : ["a search limit left it open whether an earlier line is already invalid"],
  };
}

/** The last of the first `count` events. */
function tailOf(history: History, count: number): NumberedEvent[] {
  const tail: NumberedEvent[] = [];
  if (count === 0) return tail;
  let read = 0;
  for (const event of history.events()) {
    if (++read > count - MAX_STORY_EVENTS) tail.push(event);
    if (read === count) break;
  }
  return tail;
}
