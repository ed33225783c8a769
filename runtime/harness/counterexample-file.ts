import { createHash } from "node:crypto";
import { join } from "node:path";
import { writeAtomically } from "../atomic-write.js";
import { COUNTEREXAMPLE, problemWithVersion } from "../history/counterexample-format.js";
import { Cursor } from "../history/cursor.js";
import { entries, fields, readJson, skipJson } from "../history/json-stream.js";
import { readText } from "../history/text.js";
import type { Model } from "../machine/model.js";
import { waiversInForce } from "../reports/details.js";
import type { Failure } from "../reports/report.js";
import { parametersOf } from "../tester/settings.js";
import { UsageError } from "../usage-error.js";
import { isJsonObject, type Json, type JsonObject, printJson } from "../values/json.js";
import { Misfit, TooDeep } from "../values/messages.js";
import type { Recording } from "./logbook.js";
import { MAX_WAIT, type Script, type Step } from "./script.js";
import { verdictOf } from "./verdict.js";

const MAX_CLIENT = 1000;

export interface SavedCounterexample {
  readonly spec: string;
  readonly settings: JsonObject;
  readonly waivers: readonly string[];
  readonly network: string | undefined;
  /** How often `replay` runs the script before it calls the failure gone. */
  readonly attempts: number;
  readonly script: Script;
}

export interface Found {
  readonly recording: Recording;
  readonly failure: Failure;
  readonly network: string | undefined;
  readonly attempts: number;
}

/** Named after its first content, so that shrinking replaces the file and other failures do not. */
export function counterexamplePath(folder: string, model: Model, { script, history }: Recording): string {
  const digest = createHash("sha256")
    .update(printJson([script, history]))
    .digest("hex");
  return join(folder, `${model.spec.name.replace(/[^\p{L}\p{N}_-]/gu, "_")}-${digest.slice(0, 8)}.json`);
}

export function saveCounterexample(
  path: string,
  model: Model,
  { recording, failure, network, attempts }: Found,
): void {
  const head = {
    ...COUNTEREXAMPLE,
    spec: model.spec.name,
    verdict: verdictOf(failure),
    reason: failure.reason,
    settings: Object.fromEntries(parametersOf(model)),
    waivers: waiversInForce(model),
    network,
    attempts,
  };
  const oneALine = (items: readonly unknown[]): string =>
    `[${items.map((item) => `\n    ${printJson(item)}`).join(",")}\n  ]`;
  const lines = [
    ...Object.entries(head).flatMap(([name, value]) =>
      value === undefined ? [] : [`"${name}": ${printJson(value)}`],
    ),
    `"script": ${oneALine(recording.script)}`,
    `"history": ${oneALine(recording.history)}`,
  ];
  writeAtomically(path, `{\n  ${lines.join(",\n  ")}\n}\n`);
}

export function loadCounterexample(path: string): SavedCounterexample {
  const refuse = (problem: string): never => {
    throw new UsageError(`${path}: ${problem}`);
  };
  const cursor = new Cursor([Buffer.from(readText(path))], path);
  const file = cursor.skipSpace() === "{" ? readAllButHistory(cursor) : {};
  if (file.format !== COUNTEREXAMPLE.format)
    refuse("this is not a counterexample; to judge a history, use validate");
  if (cursor.skipSpace() !== "") throw cursor.error("there is more after the end of the counterexample");
  const unreadable = problemWithVersion(file.version);
  if (unreadable) refuse(unreadable);
  const { spec, settings = {}, waivers = [], network, attempts = 1, script } = file;
  if (!isJsonObject(settings)) return refuse('"settings" must be an object');
  if (!isListOf(waivers, (name) => typeof name === "string"))
    return refuse('"waivers" must be a list of names');
  if (network !== undefined && typeof network !== "string") return refuse('"network" must be a name');
  if (!isWhole(attempts, 1)) return refuse('"attempts" must be a positive integer');
  if (!Array.isArray(script)) return refuse('"script" must be a list of steps');
  for (const [index, step] of script.entries()) {
    const problem = problemWith(step);
    if (problem) refuse(`step ${index + 1} of the script: ${problem}`);
  }
  return {
    spec: String(spec),
    settings,
    waivers: waivers as string[],
    network,
    attempts,
    script: script as Step[],
  };
}

/** Piece by piece, so that an error has its line and a long history costs no memory. */
function readAllButHistory(cursor: Cursor): JsonObject {
  const read = new Map<string, Json>();
  for (const name of fields(cursor)) {
    if (name === "history") skipJson(cursor);
    else if (cursor.peek() === "[")
      read.set(
        name,
        Array.from(entries(cursor, "]"), () => readJson(cursor)),
      );
    else read.set(name, readJson(cursor));
  }
  return Object.fromEntries(read);
}

/** Throws unless every request in the script fits the spec's type. */
export function checkScript(path: string, { script, spec }: SavedCounterexample, model: Model): void {
  for (const [index, step] of script.entries()) {
    try {
      const messages = "request" in step ? [step.request, ...(step.replies ?? [])] : [];
      for (const message of messages) model.messages.decode(message, model.spec.schema.request.shape);
    } catch (error) {
      if (!(error instanceof Misfit || error instanceof TooDeep)) throw error;
      const origin = spec === model.spec.name ? "" : ` (it was saved by the tester for ${spec})`;
      throw new UsageError(
        `${path}: step ${index + 1} of the script does not fit the spec: ${error.message}${origin}`,
      );
    }
  }
}

function problemWith(step: Json): string | undefined {
  if (!isJsonObject(step)) return "it must be an object";
  if (!("request" in step))
    return isWhole(step.wait, 0, MAX_WAIT) ? undefined : 'it needs a "request", or a "wait" in milliseconds';
  if (!isWhole(step.label, 1) || step.label % 2 === 0) return '"label" must be an odd number';
  if (!isWhole(step.client, 1, MAX_CLIENT)) return `"client" must be from 1 to ${MAX_CLIENT}`;
  if (!["all", "own", "none"].includes(step.after as string)) return '"after" must be "all", "own" or "none"';
  if (step.replies !== undefined && !Array.isArray(step.replies)) return '"replies" must be a list';
  if (isListOf(step.references ?? [], isReference)) return undefined;
  return 'each of "references" needs "into", "label" and "path", and may have "nth" and "function"';
}

function isReference(json: Json): boolean {
  if (!isJsonObject(json)) return false;
  const isPath = (path: Json | undefined): boolean =>
    isListOf(path, (it) => typeof it === "string" || isWhole(it, 1));
  const applies = json.function === undefined || isTransform(json.function);
  return (
    isPath(json.into) && isPath(json.path) && isWhole(json.label, 1) && isWhole(json.nth ?? 1, 1) && applies
  );
}

function isTransform(json: Json): boolean {
  const [name, operand] = Array.isArray(json) ? json : [];
  if (name === "append") return typeof operand === "string";
  if (name === "take") return isWhole(operand, 0);
  return (name === "add" || name === "or") && (typeof operand === "bigint" || Number.isInteger(operand));
}

function isListOf(json: Json | undefined, fits: (item: Json) => boolean): json is Json[] {
  return Array.isArray(json) && json.every(fits);
}

function isWhole(
  json: Json | undefined,
  least: number,
  most: number = Number.MAX_SAFE_INTEGER,
): json is number {
  return Number.isInteger(json) && (json as number) >= least && (json as number) <= most;
}
