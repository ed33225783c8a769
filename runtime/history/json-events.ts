import { UsageError } from "../usage-error.js";
import type { Json } from "../values/json.js";
import { COUNTEREXAMPLE, problemWithVersion } from "./counterexample-format.js";
import type { Cursor } from "./cursor.js";
import type { NumberedEvent } from "./event.js";
import { EventChecker } from "./event-checker.js";
import { entries, fields, readJson, readJsonLine, skipJson } from "./json-stream.js";

export function* linesOfEvents(cursor: Cursor): Generator<NumberedEvent> {
  const events = new EventChecker(cursor.name);
  while (cursor.peek() === "{" || cursor.skipSpace() !== "") {
    const line = cursor.line;
    yield events.check(readJsonLine(cursor), line);
  }
}

export function* arrayOfEvents(cursor: Cursor): Generator<NumberedEvent> {
  yield* eventsInArray(cursor);
  expectEnd(cursor);
}

export function* counterexampleEvents(cursor: Cursor): Generator<NumberedEvent> {
  let found = false;
  for (const name of fields(cursor)) {
    if (name !== "history") {
      skipJson(cursor);
      continue;
    }
    if (found || cursor.peek() !== "[") throw cursor.error('"history" must be one array of events');
    found = true;
    yield* eventsInArray(cursor);
  }
  if (!found) throw cursor.error('this counterexample has no "history"');
  expectEnd(cursor);
}

/** Whether the object at the cursor is a counterexample. One of an unknown version is refused. */
export function isCounterexample(cursor: Cursor): boolean {
  let marked = false;
  let version: { value: Json; line: number } | undefined;
  try {
    for (const name of fields(cursor)) {
      if (name === "conn") return false;
      if (name === "format") marked = readJson(cursor) === COUNTEREXAMPLE.format;
      else if (name === "version") version = { line: cursor.line, value: readJson(cursor) };
      else skipJson(cursor);
      if (marked && version) break;
    }
  } catch (error) {
    if (marked || !(error instanceof UsageError)) throw error;
  }
  const problem = marked && problemWithVersion(version?.value);
  if (problem) throw cursor.error(problem, version?.line ?? 1);
  return marked;
}

function* eventsInArray(cursor: Cursor): Generator<NumberedEvent> {
  const events = new EventChecker(cursor.name);
  for (const _ of entries(cursor, "]")) {
    const line = cursor.line;
    yield events.check(readJson(cursor), line);
  }
}

function expectEnd(cursor: Cursor): void {
  if (cursor.skipSpace() !== "") throw cursor.error("the history has ended, but more text follows it");
}
