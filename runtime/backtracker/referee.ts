import { setImmediate as nextTurn } from "node:timers/promises";
import type { HistoryEvent } from "../history/event.js";
import type { Model } from "../machine/model.js";
import { Misfit } from "../values/messages.js";
import type { Value } from "../values/value.js";
import { allowedAt, type Decision, decide, firstInvalidLine, isOutOfTime, type Patience } from "./decide.js";
import type { Allowed, Judge, Observation } from "./judge.js";

/** The first round of a ruling takes so many steps, and so many more for each new event. */
const STEPS_IN_A_ROUND = 2048;
const STEPS_FOR_EACH_EVENT = 4;
const STEPS_FOR_A_SECOND_OPINION = 50_000;
/** The effort that goes into the details of a refutation, which the verdict does not depend on. */
const STEPS_FOR_THE_LINE = 3_000_000;
const STEPS_FOR_WHAT_WAS_ALLOWED = 100_000;

export interface Refutation {
  /** The event, counting from 1, at which the history stops being valid. */
  readonly at: number;
  /** False if a limit left it open whether an earlier event is already invalid. */
  readonly exact: boolean;
  /** Why the response does not fit the spec's type, if that is what is wrong with it. */
  readonly misfit: string | undefined;
  readonly allowed: readonly Allowed[];
  readonly complete: boolean;
}

/** Stands between a history's events and a judge, in the same way for live tests and for files. */
export class Referee {
  /** How many events it has been given. They are numbered from 1. */
  count = 0;
  /** The time spent judging. */
  ms = 0;
  /** The first response that does not fit the spec's type. Nothing after it can change the verdict. */
  misfit: { readonly at: number; readonly reason: string } | undefined;

  private queue: Observation[] = [];
  /** How many events the judge has had. */
  private fed = 0;
  /** How many it had had at the last second opinion. */
  private fedAtOpinion = 0;
  private ended = false;
  /** The responses since the history was last found valid. */
  private suspects: number[] = [];

  constructor(
    private readonly model: Model,
    readonly judge: Judge,
  ) {}

  get unjudged(): number {
    return this.queue.length;
  }

  /** Throws `Misfit` for a request that does not fit the spec's type, and `TooDeep`. */
  add(event: HistoryEvent): void {
    const { conn } = event;
    const line = this.count + 1;
    if (this.misfit === undefined) {
      const { messages, spec } = this.model;
      if ("send" in event) {
        this.queue.push({
          kind: "send",
          conn,
          line,
          value: messages.decode(event.send, spec.schema.request.shape),
        });
      } else if ("recv" in event) {
        this.queue.push({ kind: "recv", conn, line, value: this.decodeResponse(event.recv, line) });
      } else this.queue.push({ kind: "close", conn, line });
    }
    this.count = line;
  }

  /** Nothing more will be added. */
  end(): void {
    this.ended = true;
  }

  /**
   * Judges all that has been added. Guessing at responses that are still to come can cost far more than getting
   * them, so a long search goes in rounds, and each takes in what is new. `hearMore` is called just before that.
   */
  async rule(patience: Patience, hearMore?: () => void): Promise<Decision> {
    const started = performance.now();
    const { steps: allowed = Infinity } = patience;
    let steps = STEPS_IN_A_ROUND + STEPS_FOR_EACH_EVENT * this.unjudged;
    let decision: Decision;
    for (let spent = 0; ; spent += steps, steps *= 2) {
      this.feed();
      steps = this.ended ? allowed - spent : Math.min(steps, allowed - spent);
      decision = this.misfit ? "refuted" : await decide(this.judge, { ...patience, steps });
      if (decision === "explained" || decision === "refuted") break;
      const isStuck = decision === "doubtful" || spent + steps >= STEPS_FOR_A_SECOND_OPINION;
      if (isStuck && (await this.isRefutedAsItStands(patience))) decision = "refuted";
      if (decision !== "out of patience" || spent + steps >= allowed || isOutOfTime(patience)) break;
      await nextTurn();
      hearMore?.();
    }
    if (decision === "explained") this.suspects = [];
    this.ms += performance.now() - started;
    return decision;
  }

  /** After `explained`: collapses the past, so that memory stays flat. */
  async forget(patience: Patience): Promise<Decision> {
    const started = performance.now();
    this.judge.forget();
    const decision = await decide(this.judge, patience);
    this.ms += performance.now() - started;
    return decision;
  }

  /** After `refuted`. */
  async refutation({ deadline, signal }: Patience): Promise<Refutation> {
    const patience = (steps: number): Patience => ({ steps, signal, deadline: deadline ?? Infinity });
    const { line, exact } = await firstInvalidLine(this.judge, this.suspects, () =>
      patience(STEPS_FOR_THE_LINE),
    );
    const { allowed, complete } = await allowedAt(this.judge, line, patience(STEPS_FOR_WHAT_WAS_ALLOWED));
    return {
      at: line,
      exact,
      misfit: this.misfit?.at === line ? this.misfit.reason : undefined,
      allowed,
      complete,
    };
  }

  private feed(): void {
    for (const observation of this.queue) {
      if (observation.kind === "recv") this.suspects.push(observation.line);
      this.judge.observe(observation);
    }
    this.queue = [];
    this.fed = this.count;
    if (this.ended || this.misfit) this.judge.end();
  }

  /** A second opinion: the guesses can go on without end, even though the history so far is invalid. */
  private async isRefutedAsItStands(patience: Patience): Promise<boolean> {
    if (this.ended || this.fedAtOpinion === this.fed) return false;
    this.fedAtOpinion = this.fed;
    const limited = { ...patience, steps: STEPS_FOR_A_SECOND_OPINION };
    return (await decide(this.judge.upTo(this.fed), limited)) === "refuted";
  }

  private decodeResponse(json: unknown, at: number): Value | undefined {
    try {
      return this.model.messages.decode(json, this.model.spec.schema.response.shape);
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      this.misfit = { at, reason: error.message };
      return undefined;
    }
  }
}
