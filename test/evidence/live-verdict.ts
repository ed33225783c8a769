import { createJudge } from "../../runtime/backtracker/create-judge.js";
import { decide } from "../../runtime/backtracker/decide.js";
import { Referee } from "../../runtime/backtracker/referee.js";

const PATIENCE = { steps: 50_000 };

/**
 * Judges as a live test does: a few events at a time, some of them in the middle of a search, collapsing the past at
 * random, and never told of the end.
 */
export async function liveVerdict(model, history, random, factory = createJudge) {
  const referee = new Referee(model, factory(model, { pipelined: true, maxStates: 50_000 }));
  const [judging, forgetting] = [random.pick([0.3, 1]), random.pick([0, 0.3, 1])];
  for (const [index, event] of history.entries()) {
    referee.add(event);
    if (index < history.length - 1 && !random.chance(judging)) {
      await referee.rule({ steps: random.pick([0, 1, 3, 10]) });
      continue;
    }
    let decision = await referee.rule(PATIENCE);
    if (decision === "explained" && random.chance(forgetting)) decision = await referee.forget(PATIENCE);
    if (decision === "refuted") {
      const { at, exact } = await referee.refutation({});
      return exact ? { verdict: "rejected", line: at } : { verdict: "inconclusive" };
    }
    if (decision !== "explained") return { verdict: "inconclusive" };
  }
  if (model.facts.answersOnce || history.length === 0) return { verdict: "accepted" };
  const finished = await decide(referee.judge.allFinished(true), PATIENCE);
  return { verdict: "accepted", finished: { explained: true, refuted: false }[finished] };
}
