import { Random } from "../../random.js";
import { UsageError } from "../../usage-error.js";
import { printJson } from "../../values/json.js";
import type { Performance } from "../perform.js";
import { type Playing, play } from "../play.js";
import { isRequest, type Script } from "../script.js";
import type { Stage } from "../stage.js";

/** A stall is looked for with a shorter wait while shrinking: this long, or so many of the slowest response. */
const SHORTEST_STALL_SECONDS = 0.25;
const SLOWEST_RESPONSES_IN_A_STALL = 10;
/** Scripts that mostly wait are tried so many times at once. */
const TRIES_AT_ONCE = 8;

/** A run's failure if it is of the original's kind, and otherwise `undefined`. */
type Outcome = Performance | undefined;

/** Runs scripts against the live system, and never more often than it has to. */
export class Trials {
  runs = 0;
  /** The system is gone, and nothing brings it back. */
  stranded = false;
  private readonly outcomes = new Map<string, Outcome[]>();
  private readonly stallSeconds: number;

  constructor(
    private readonly stage: Stage,
    private readonly original: Performance,
  ) {
    const quick = Math.max(
      SHORTEST_STALL_SECONDS,
      (original.slowestMilliseconds * SLOWEST_RESPONSES_IN_A_STALL) / 1000,
    );
    this.stallSeconds = Math.min(
      stage.setup.stallSeconds,
      original.failure?.kind === "stall" ? quick : Infinity,
    );
  }

  /** A `wanted` failure of `script`, from up to `tries` runs in all, counting those of earlier calls. */
  async find(
    script: Script,
    tries: number,
    signal: AbortSignal,
    wanted: (result: Performance) => boolean,
  ): Promise<Outcome> {
    const key = printJson(script);
    const outcomes = this.outcomes.get(key) ?? [];
    this.outcomes.set(key, outcomes);
    for (;;) {
      const found = outcomes.find((outcome) => outcome !== undefined && wanted(outcome));
      if (found || outcomes.length >= tries || signal.aborted || this.stranded) return found;
      outcomes.push(
        ...(await this.several(script, tries - outcomes.length, { signal, stallSeconds: this.stallSeconds })),
      );
    }
  }

  /** Runs `script`, and then a few generated requests about the same things. */
  probe(script: Script, signal: AbortSignal): Promise<Outcome> {
    return this.once(script, { signal, stallSeconds: this.stallSeconds, probing: new Random(this.runs) });
  }

  /** How often `script` fails, in the runs of a `sample`. */
  async measure(...how: Parameters<Trials["sample"]>): Promise<[failed: number, attempts: number]> {
    const outcomes = await this.sample(...how);
    return [outcomes.filter((outcome) => outcome !== undefined).length, outcomes.length];
  }

  /** Runs `script` up to `times` times. With `patient`, a stall has to last as long as it did at first. */
  async sample(script: Script, times: number, signal: AbortSignal, patient = false): Promise<Outcome[]> {
    const stallSeconds = patient ? this.stage.setup.stallSeconds : this.stallSeconds;
    const outcomes: Outcome[] = [];
    while (outcomes.length < times && !signal.aborted && !this.stranded) {
      const more = await this.several(script, times - outcomes.length, { signal, stallSeconds });
      // A run that was cut short shows nothing.
      outcomes.push(...more.filter((outcome) => outcome !== undefined || !(signal.aborted || this.stranded)));
    }
    return outcomes;
  }

  private several(script: Script, most: number, playing: Playing): Promise<Outcome[]> {
    const waits = script.some((step) => !isRequest(step));
    const count = waits && this.stage.isParallel && !this.stage.isCostly ? Math.min(most, TRIES_AT_ONCE) : 1;
    return Promise.all(Array.from({ length: count }, () => this.once(script, playing)));
  }

  private async once(script: Script, playing: Playing): Promise<Outcome> {
    this.runs++;
    try {
      const result = await play(this.stage, script, playing);
      if (result.failure?.kind === "crash" && result.requests === 0 && !this.stage.isCostly)
        this.stranded = true;
      return result.requests > 0 && result.failure?.kind === this.original.failure?.kind ? result : undefined;
    } catch (error) {
      // A simplified request may be one that the driver cannot carry.
      if (error instanceof UsageError) return undefined;
      throw error;
    }
  }
}
