import { setImmediate as nextTurn } from "node:timers/promises";
import { loadSolver, SolverNeeded } from "../constraints/solver.js";
import type { Allowed, Finding, Judge } from "./judge.js";

const STEPS_IN_A_SLICE = 512;
/** A long search lets signals and timers in this often. */
const YIELD_MILLISECONDS = 50;

export interface Patience {
  /** On the clock of `performance.now()`. */
  readonly deadline?: number;
  readonly steps?: number;
  readonly signal?: AbortSignal | undefined;
}

export function isOutOfTime({ deadline = Infinity, signal }: Patience): boolean {
  return performance.now() > deadline || signal?.aborted === true;
}

export type Decision = Finding | "out of patience";

/** Searches until the judge has a finding, loading Z3 if it turns out to be needed. */
export async function decide(judge: Judge, patience: Patience = {}): Promise<Decision> {
  const { steps = Infinity } = patience;
  let yieldedAt = performance.now();
  for (let spent = 0; spent < steps; spent += STEPS_IN_A_SLICE) {
    try {
      const finding = judge.search(Math.min(STEPS_IN_A_SLICE, steps - spent));
      if (finding !== "unfinished") return finding;
    } catch (error) {
      if (!(error instanceof SolverNeeded)) throw error;
      await loadSolver();
      spent -= STEPS_IN_A_SLICE;
    }
    if (isOutOfTime(patience)) break;
    if (performance.now() - yieldedAt < YIELD_MILLISECONDS) continue;
    await nextTurn();
    yieldedAt = performance.now();
  }
  return "out of patience";
}

export interface InvalidLine {
  readonly line: number;
  /** False if a limit left it open whether an earlier line is already invalid. */
  readonly exact: boolean;
}

/**
 * The first line at which a history stops being valid, given that it is invalid by the last of `lines`, which are
 * those of its latest responses. The search looks ahead, so it may have failed sooner than the history does.
 */
export async function firstInvalidLine(
  judge: Judge,
  lines: readonly number[],
  patience: () => Patience,
): Promise<InvalidLine> {
  const { validBefore } = judge;
  let low = Math.max(
    0,
    lines.findIndex((line) => line >= validBefore),
  );
  let high = lines.length - 1;
  let exact = true;
  // The answer is usually close to where the search got stuck, so gallop from there.
  for (let stride = 1; low < high; stride *= 2) {
    const probe = Math.min(low + stride - 1, (low + high) >>> 1);
    const decision = await decide(judge.upTo(lines[probe] as number), patience());
    if (decision === "refuted") high = probe;
    else {
      low = probe + 1;
      exact = decision === "explained";
    }
  }
  return { line: lines[high] as number, exact };
}

/** The responses that the spec allows at `line`, and whether those are all of them. */
export async function allowedAt(
  judge: Judge,
  line: number,
  patience: Patience,
): Promise<{ allowed: Allowed[]; complete: boolean }> {
  const allowed: Allowed[] = [];
  const collector = judge.upTo(line, (response) => allowed.push(response));
  return { allowed, complete: (await decide(collector, patience)) === "refuted" };
}
