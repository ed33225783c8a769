import { setMaxListeners } from "node:events";
import type { Model } from "../../machine/model.js";
import type { Performance } from "../perform.js";
import { isRequest, overlaps, requestsOf, type Script } from "../script.js";
import type { Stage } from "../stage.js";
import { slices, withoutRange } from "./dropping.js";
import { isSimpler } from "./order.js";
import { duels, raceAlone } from "./racing.js";
import { reworked } from "./reworking.js";
import { narrowed, pruned, renamed } from "./simplifying.js";
import { culpritOf, symptomOf } from "./symptom.js";
import { Trials } from "./trials.js";
import { loosened, untangled } from "./untangling.js";

const CONFIRMATIONS = 5;
const MOST_TRIES = 64;
const SHORT_SCRIPT = 4;
const LONG_SCRIPT = 10;
/** The share of the budget that is kept for confirming the result. */
const CONFIRMING = 0.15;
/** How many ever shorter beginnings of a script are given a new ending, and how often each. */
const PROBED_BEGINNINGS = 2;
const PROBINGS = 2;
/** Enough to find a boundary. A number that fails whenever it is odd, say, could be counted down for ever. */
const RUNS_FOR_NARROWING = 150;
const A_GLANCE: Effort = { tries: 1, runs: 40 };

export interface Shrunk {
  readonly best: Performance;
  /** How many of so many fresh runs of the best script failed. */
  readonly reproduced: readonly [failed: number, attempts: number];
  /** Whether the budget ran out first. */
  readonly cutShort: boolean;
  /** Whether the system died with nothing to bring it back. */
  readonly stranded: boolean;
}

/** What a pass may spend on each candidate, and in all. */
interface Effort {
  readonly tries?: number;
  readonly runs?: number;
}

type Pass = (script: Script, model: Model) => Iterable<Script>;

/**
 * Looks for the simplest script that fails against the live system as `original` did.
 *
 * Cutting up a long script can uncover some other bug, so at first a candidate must show the same symptom. Once no
 * request can go, all that are left bear on the one cause, and a script that keeps at least half of them may show it
 * in another way. A race that seldom comes back is the exception: see `findLikelierRace`.
 */
export class Shrinker {
  private readonly trials: Trials;
  private readonly model: Model;
  private readonly signal: AbortSignal;
  private best: Performance;
  private symptom: string;
  /** A failure with another symptom counts if its script has at least this many requests. */
  private shortestWithAnySymptom = Infinity;
  /** How often a candidate is run before it is given up. A race needs more than once. */
  private tries = 1;

  constructor(
    private readonly stage: Stage,
    private readonly original: Performance,
    private readonly seconds: number,
    private readonly watch?: (requests: number, runs: number) => void,
  ) {
    this.trials = new Trials(stage, original);
    this.model = stage.setup.model;
    this.best = original;
    this.symptom = symptomOf(original, this.model);
    this.signal = this.after(seconds * (1 - CONFIRMING));
  }

  async shrink(): Promise<Shrunk> {
    const end = this.after(this.seconds);
    await this.apply(untangled);
    if (this.best === this.original || overlaps(this.script))
      this.tries = Math.min(8, await this.triesNeeded(4));
    await this.persist(async () => {
      if (this.tries > 2 && this.length > SHORT_SCRIPT) await this.findLikelierRace();
      await this.reduce();
    });
    // A script that is still long has a symptom that seldom comes back, and any other is better than that.
    this.shortestWithAnySymptom = this.length > LONG_SCRIPT ? 1 : Math.ceil(this.length / 2);
    await this.persist(async () => {
      while (await this.rework()) await this.reduce();
    });
    this.shortestWithAnySymptom = Infinity;
    await this.apply(narrowed, { runs: RUNS_FOR_NARROWING * this.tries });
    const cutShort = this.signal.aborted;
    const times = this.tries > 4 && !this.stage.isCostly ? 4 * CONFIRMATIONS : CONFIRMATIONS;
    const stalled = this.best.failure?.kind === "stall";
    const reproduced = stalled
      ? await this.confirmStall()
      : await this.trials.measure(this.script, times, end);
    return { best: this.best, reproduced, cutShort, stranded: this.trials.stranded };
  }

  private get script(): Script {
    return this.best.recording.script;
  }

  private get length(): number {
    return requestsOf(this.script).length;
  }

  private get isOver(): boolean {
    return this.signal.aborted || this.trials.stranded;
  }

  private after(seconds: number): AbortSignal {
    const controller = new AbortController();
    // Several trials may listen at once.
    setMaxListeners(0, controller.signal);
    const { signal } = this.stage.setup;
    setTimeout(() => controller.abort(), Math.min(seconds * 1000, 2 ** 31 - 1)).unref();
    signal.addEventListener("abort", () => controller.abort(), { once: true, signal: controller.signal });
    if (signal.aborted) controller.abort();
    return controller.signal;
  }

  /** Does `work` again with more tries for as long as the best script turns out to fail too rarely for them. */
  private async persist(work: () => Promise<void>): Promise<void> {
    for (let measured: Script | undefined; ; measured = this.script) {
      await work();
      const needed = this.script === measured ? this.tries * 2 : await this.triesNeeded(CONFIRMATIONS);
      if (!overlaps(this.script) && needed === 1) this.tries = 1;
      if (this.tries >= Math.min(needed, MOST_TRIES) || this.script === measured || this.isOver) return;
      this.tries = Math.min(needed, this.tries * 4);
    }
  }

  /** Enough that a candidate which fails as readily as the best one is almost never missed. */
  private async triesNeeded(samples: number): Promise<number> {
    const racy = overlaps(this.script);
    const outcomes = await this.trials.sample(this.script, racy ? samples : 1, this.signal);
    const attempts = outcomes.length;
    const failed = outcomes.filter(
      (outcome) => outcome && symptomOf(outcome, this.model) === this.symptom,
    ).length;
    if (failed === attempts) return racy ? 2 : 1;
    return Math.min(MOST_TRIES, Math.ceil((5 * (attempts + 1)) / (failed + 0.4)));
  }

  /** Candidates were given less time than a stall takes, so the result has to sit one out in full. */
  private async confirmStall(): Promise<Shrunk["reproduced"]> {
    let [failed, attempts] = [0, 0];
    while (failed === 0 && attempts < Math.min(3, this.tries) && !this.stage.setup.signal.aborted) {
      failed += (await this.trials.measure(this.script, 1, this.stage.setup.signal, true))[0];
      attempts++;
    }
    this.best = failed > 0 ? { ...this.best, failure: this.original.failure } : this.original;
    return failed > 0 ? [failed, attempts] : [0, 0];
  }

  /** A race that seldom comes back cannot be cut down in time, so a plainer one will do, whatever its symptom. */
  private async findLikelierRace(): Promise<void> {
    this.shortestWithAnySymptom = 1;
    await this.apply(duels, { tries: 2 });
    this.shortestWithAnySymptom = Infinity;
  }

  private async reduce(): Promise<void> {
    for (let before: Script | undefined; before !== this.script && !this.isOver; ) {
      before = this.script;
      await this.apply((_, model) => slices(this.best, model));
      if (this.tries > 1) await this.apply(raceAlone);
      await this.drop();
      for (const pass of [untangled, loosened]) await this.apply(pass);
      await this.simplify();
    }
  }

  /** There are very many ways to simplify a long script. If it is a race too, they must not use up the budget. */
  private async simplify(): Promise<void> {
    const effort = this.tries > 1 && this.length > SHORT_SCRIPT ? A_GLANCE : {};
    for (const pass of [renamed, pruned]) await this.apply(pass, effort);
  }

  /** Whether it found a shorter script. */
  private async rework(): Promise<boolean> {
    const { length } = this;
    await this.drop();
    await this.apply((_, model) => reworked(this.best, model));
    if (this.length === length && this.best.failure?.kind === "wrong response") await this.probe();
    return this.length < length;
  }

  /** The last few requests may only serve to bring the damage to light, which one well-chosen read could do. */
  private async probe(): Promise<void> {
    const { best, script } = this;
    for (
      let attempt = 0;
      attempt < PROBED_BEGINNINGS * PROBINGS && this.best === best && !this.isOver;
      attempt++
    ) {
      const beginning = script.slice(0, -2 - Math.floor(attempt / PROBINGS));
      const failed = beginning.some(isRequest) ? await this.trials.probe(beginning, this.signal) : undefined;
      if (failed === undefined) continue;
      await this.attempt([...beginning, { ...culpritOf(failed), after: "all" }]);
    }
  }

  /** Drops halves, then quarters, and so on down to single steps. */
  private async drop(): Promise<void> {
    for (let size = this.script.length >> 1; size > 0; size = Math.min(size >> 1, this.script.length >> 1)) {
      // The failure comes at the end, so the last step goes only by itself.
      for (let end = this.script.length - (size > 1 ? 1 : 0); end > 0 && !this.isOver; ) {
        const start = Math.max(0, end - size);
        for (const candidate of withoutRange(this.script, start, end, this.model)) {
          if (await this.attempt(candidate)) break;
        }
        end = Math.min(start, this.script.length);
      }
    }
  }

  /** Tries each of the pass's candidates. After a success it goes on from the same place in the new list. */
  private async apply(pass: Pass, { tries = this.tries, runs = Infinity }: Effort = {}): Promise<void> {
    const lastRun = this.trials.runs + runs;
    for (let skip = 0, improved = true; improved && !this.isOver && this.trials.runs < lastRun; ) {
      improved = false;
      let index = 0;
      for (const candidate of pass(this.script, this.model)) {
        if (index++ < skip) continue;
        improved = await this.attempt(candidate, tries);
        if (improved || this.isOver || this.trials.runs >= lastRun) break;
      }
      skip = index - 1;
    }
  }

  private async attempt(candidate: Script, tries: number = this.tries): Promise<boolean> {
    if (this.isOver || !candidate.some(isRequest) || !isSimpler(candidate, this.script)) return false;
    const failed = await this.trials.find(candidate, tries, this.signal, (result) => this.improves(result));
    if (failed) {
      this.best = failed;
      this.symptom = symptomOf(failed, this.model);
    }
    this.watch?.(this.length, this.trials.runs);
    return failed !== undefined;
  }

  private improves(result: Performance): boolean {
    const { script } = result.recording;
    const { length } = requestsOf(script);
    const mayDiffer = length >= this.shortestWithAnySymptom && length < this.length;
    return isSimpler(script, this.script) && (mayDiffer || symptomOf(result, this.model) === this.symptom);
  }
}
