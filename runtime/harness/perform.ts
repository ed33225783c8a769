import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { RunContext } from "../drivers/driver.js";
import { type Coverage, NO_COVERAGE } from "../machine/coverage.js";
import type { Failure } from "../reports/report.js";
import type { Recording } from "./logbook.js";
import { Run, type RunOptions } from "./run.js";
import type { Sightings } from "./sightings.js";
import type { Setup, Stage } from "./stage.js";
import { reaching, Unreachable } from "./trouble.js";
import { doubt } from "./verdict.js";

/** Where a request may have no response, how long to listen at the end for one that should not come. */
const LINGER_MILLISECONDS = 15;
/** How long a server that has closed its connections gets to show that it has exited. */
const DEATH_MILLISECONDS = 150;
const CLEAN_UP_SECONDS = 10;
const SECONDS_FOR_DETAILS = 10;
const MAX_EVIDENCE_BYTES = 600;

/** How one run went. */
export interface Performance {
  /** Up to the failure, if there is one. */
  readonly recording: Recording;
  readonly sightings: Sightings;
  readonly failure: Failure | undefined;
  /** The response that is wrong, or the requests that never finished, by the numbers of their events. */
  readonly blamed: readonly number[];
  readonly interrupted: boolean;
  readonly requests: number;
  readonly finished: number;
  readonly slowestMilliseconds: number;
  readonly coverage: Coverage;
  /** When the verdict was known, on the clock of `performance.now()`. */
  readonly decidedAt: number;
}

/** Sets the stage, lets `act` send requests, sees them through, and leaves nothing behind. */
export async function perform(
  stage: Stage,
  options: RunOptions,
  act: (run: Run) => Promise<void>,
): Promise<Performance> {
  const { setup } = stage;
  const scene = await stage.prepare(options.signal);
  const run = new Run(setup, scene, options);
  const over = new AbortController();
  setMaxListeners(0, over.signal);
  const interrupt = (): void => {
    run.stop({ kind: "interrupted" });
    over.abort();
  };
  options.signal.addEventListener("abort", interrupt);
  if (options.signal.aborted) interrupt();
  void scene.ended?.then(({ code, description }) => code !== 0 && run.lost(`the server ${description}`));
  const { exec, headers, ca, settings } = setup;
  const context: RunContext = {
    ...{ exec, headers, ca, settings, options: setup.options },
    ...{ targets: scene.targets, namespace: scene.namespace, log: scene.output.add },
    first: !stage.reached,
    signal: over.signal,
    accept: (connection) => run.switchboard.accept(connection),
  };
  let result: Performance | undefined;
  try {
    if (!run.isOver) await converse(stage, run, context, act);
    await run.rule();
    result = await conclude(run);
    return result;
  } finally {
    options.signal.removeEventListener("abort", interrupt);
    run.stop({ kind: "interrupted" });
    run.switchboard.hangUp();
    over.abort();
    const cleaning = cleanUp(run).finally(scene.strike);
    // What went wrong first matters more, and may well be why cleaning up fails.
    await (result && !result.failure ? cleaning : cleaning.catch(() => {}));
  }
}

async function cleanUp({ session }: Run): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const overdue = new Promise((resolve) => {
    timer = setTimeout(resolve, CLEAN_UP_SECONDS * 1000);
  });
  try {
    await Promise.race([session?.close?.(), overdue]);
  } finally {
    clearTimeout(timer);
  }
}

async function converse(
  stage: Stage,
  run: Run,
  context: RunContext,
  act: (run: Run) => Promise<void>,
): Promise<void> {
  try {
    run.session = await reaching(() => stage.setup.driver.open(context), context.signal);
    await act(run);
    await run.quiet();
    if (!stage.setup.model.facts.answersOnce) await run.pause(LINGER_MILLISECONDS, false);
    // A server that dies looks like one that closes its connections, until a client comes back.
    if (run.unknownOutcomes > 0) await run.connect([1]);
  } catch (error) {
    const died = error instanceof Unreachable && (stage.reached || run.requests > 0);
    run.stop(
      died ? { kind: "crash", reason: `the server is gone: ${error.message}` } : { kind: "error", error },
    );
  }
  if (run.requests > 0) stage.reached = true;
}

async function conclude(run: Run): Promise<Performance> {
  const { trouble, requests, finished, slowestMilliseconds, sightings, logbook, setup } = run;
  if (trouble?.kind === "error") throw trouble.error;
  const decidedAt = performance.now();
  const coverage = run.explanation()?.coverage ?? NO_COVERAGE;
  const interrupted = trouble?.kind === "interrupted";
  const facts = { requests, finished, slowestMilliseconds, sightings, coverage, decidedAt, interrupted };
  if (trouble?.kind !== "refuted") {
    const blamed = run.unfinished().map(({ at }) => at);
    return {
      ...facts,
      recording: logbook.recording(),
      failure: withoutCredentials(await failureOf(run), setup),
      blamed,
    };
  }
  const refutation = await run.referee.refutation({ deadline: decidedAt + SECONDS_FOR_DETAILS * 1000 });
  const recording = logbook.recording(refutation.at);
  const failure = setup.narrator.failure(refutation, recording.history.at(-1));
  const evidence = run.scene.output.afterMark();
  return {
    ...facts,
    recording,
    failure: withoutCredentials({ ...failure, evidence }, setup),
    blamed: [refutation.at],
  };
}

async function failureOf({ trouble, scene }: Run): Promise<Failure | undefined> {
  const nothingAllowed = { allowed: [], complete: false };
  switch (trouble?.kind) {
    case "malformed":
      return {
        kind: "malformed response",
        reason: trouble.reason,
        evidence: excerpt(trouble.bytes),
        ...nothingAllowed,
      };
    case "limit":
      return doubt(trouble.reason);
    case "stall": {
      const reason = `the server stalled: a request was still unfinished after ${trouble.seconds} s (--stall)`;
      return { kind: "stall", reason, evidence: scene.output.all(), ...nothingAllowed };
    }
    case "outage": {
      // As a limit it is not shrunk, which would take a timeout for each request of each candidate.
      const reason = `the server gave no response for ${trouble.seconds} s: every request's outcome was unknown (--stall)`;
      return { ...doubt(reason), evidence: scene.output.all() };
    }
    case "crash": {
      const ending = scene.ended && (await Promise.race([scene.ended, sleep(DEATH_MILLISECONDS)]));
      const reason = ending ? `the server ${ending.description}` : trouble.reason;
      return { kind: "crash", reason, evidence: scene.output.all(), ...nothingAllowed };
    }
    case undefined:
    case "interrupted":
      return undefined;
    default:
      return doubt("the server sent a response that no request asked for, and it could not be judged");
  }
}

/** A server may log or echo the headers that it was given. */
function withoutCredentials(failure: Failure | undefined, { headers }: Setup): Failure | undefined {
  const secrets = headers.flatMap(([, value]) => [
    value,
    ...value.split(/[\s;=]+/).filter((word) => word.length > 7),
  ]);
  const hide = (text: string): string =>
    secrets.reduce(
      (hidden, secret) => (secret === "" ? hidden : hidden.replaceAll(secret, "[hidden]")),
      text,
    );
  return failure && { ...failure, evidence: failure.evidence && hide(failure.evidence) };
}

/** Bytes that are not UTF-8 are shown by their numbers. */
function excerpt(given: Uint8Array | string): string {
  const bytes = Buffer.from(given);
  const half = MAX_EVIDENCE_BYTES / 2;
  const show = (part: Buffer): string =>
    Buffer.from(part.toString()).equals(part)
      ? part.toString()
      : part.toString("latin1").replace(/[\x80-\xff]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16)}`);
  if (bytes.length <= MAX_EVIDENCE_BYTES) return show(bytes);
  const gap = `… (${bytes.length - MAX_EVIDENCE_BYTES} more bytes) …`;
  return show(bytes.subarray(0, half)) + gap + show(bytes.subarray(-half));
}
