import { constructorOf, type Fields, identical, type Value } from "../values/value.js";
import { ValueMap } from "../values/value-map.js";
import type { Conn, Request, Response } from "./timeline.js";
import type { View } from "./view.js";

/*
 * A guess at the order of overlapping writes, used only to decide what to try first. Servers mostly give values
 * back in the order in which they took them, be it from a queue or a log, so writes are ordered by their echo: where
 * the history first shows what they carried.
 */

/** How many events are searched for an echo. */
const EARSHOT = 200;
/** Shorter strings occur in others by chance. */
const SHORTEST_SUBSTRING = 2;
const MAX_PARTS = 256;
const SEPARATOR = "\0";

/** Where the history first shows what a request carried. */
export interface Echo {
  /** The position of the response. */
  readonly at: number;
  /** How far into the response's text. */
  readonly offset: number;
}

/** Sorts `requests`, the most promising first, when the next response is due on `awaited`. */
export function sortByEcho(requests: Request[], awaited: Conn | undefined, view: View): void {
  const own = requests.find((request) => request.conn === awaited);
  let unheard = false;
  for (const request of requests) {
    if (request.echo === undefined) listenFor(request, view);
    unheard ||= request.echo === undefined && request !== own;
  }
  const overwrittenAt = unheard ? firstOverwrite(requests, own) : undefined;
  const last = 2 * view.end;
  const rank = (request: Request): number => {
    if (request.echo) return 2 * request.echo.at;
    if (request === own) return -2;
    // What is never seen was most likely overwritten.
    if (request.echo === undefined && overwrittenAt !== undefined) return 2 * overwrittenAt - 1;
    return last + (request.answer?.at ?? last);
  };
  requests.sort((a, b) => rank(a) - rank(b) || (a.echo?.offset ?? 0) - (b.echo?.offset ?? 0));
}

/** Where a kind of write that only ever begins a response is first shown, if that is not after `own` is. */
function firstOverwrite(requests: readonly Request[], own: Request | undefined): number | undefined {
  const extendsToo = (kind: string | undefined): boolean =>
    requests.some(({ echo, value }) => echo && echo.offset > 0 && constructorOf(value) === kind);
  let overwrite = Infinity;
  let horizon = own && !own.readOnly ? (own.echo?.at ?? -1) : Infinity;
  for (const { echo, value } of requests) {
    if (!echo) continue;
    if (own?.readOnly ?? true) horizon = Math.min(horizon, echo.at);
    if (echo.offset === 0 && !extendsToo(constructorOf(value))) overwrite = Math.min(overwrite, echo.at);
  }
  return overwrite <= horizon && overwrite < Infinity ? overwrite : undefined;
}

/** Looks for the echo of `request` among the events that have not been searched for it yet. */
function listenFor(request: Request, view: View): void {
  const first = Math.max(request.heardUpTo, view.timeline.start);
  const last = Math.min(view.end, request.at + EARSHOT);
  if (first >= last) return;
  request.heardUpTo = last;
  const payload = request.readOnly
    ? undefined
    : partsOf(request.value, []).findLast((part) => part !== request.key);
  if (payload === undefined) {
    request.echo = null;
    return;
  }
  const isSubstring = typeof payload === "string" && payload.length >= SHORTEST_SUBSTRING;
  const needle = isSubstring ? payload : `${SEPARATOR}${payload}${SEPARATOR}`;
  for (let at = first; at < last; at++) {
    const event = view.timeline.at(at);
    if (event.kind === "send") {
      // Once this request is over, an echo that follows an equal one is more likely that one's.
      if (at > (request.answer?.at ?? last) && identical(event.value, request.value)) return;
      continue;
    }
    const text = textOf(event);
    let offset = text.indexOf(needle);
    // The same payload may have been written before.
    if (offset > 0) offset = text.indexOf(needle, lengthKnownBefore(request, text, view));
    if (offset < 0) continue;
    request.echo = { at: beginningOf(event, view), offset: isSubstring ? offset - 1 : offset };
    return;
  }
}

/** How much of `text` the last telling response before `request` had already shown. */
function lengthKnownBefore(request: Request, text: string, { timeline }: View): number {
  for (let at = request.at - 1; at >= Math.max(timeline.start, request.at - EARSHOT); at--) {
    const shown = stemOf(timeline.at(at));
    if (shown !== undefined) return text.startsWith(shown) ? shown.length : 0;
  }
  return 0;
}

/** What any response that continues `event` starts with, if `event` is a response that shows something. */
function stemOf(event: Request | Response): string | undefined {
  const text = event.kind === "recv" ? textOf(event) : "";
  return text.length > 2 * SEPARATOR.length ? text.slice(0, -SEPARATOR.length) : undefined;
}

/** A response that continues earlier ones is dated by the first of them, since it may have been slow to arrive. */
function beginningOf(response: Response, { timeline }: View): number {
  const text = textOf(response);
  for (let at = Math.max(timeline.start, response.at - EARSHOT); response.beginning < 0; at++) {
    const earlier = timeline.at(at);
    const stem = stemOf(earlier);
    if (earlier === response || (stem !== undefined && text.startsWith(stem))) response.beginning = at;
  }
  return response.beginning;
}

function textOf(response: Response): string {
  response.text ??= SEPARATOR + partsOf(response.value ?? null, []).join(SEPARATOR) + SEPARATOR;
  return response.text;
}

function partsOf(value: Value, parts: (string | number | bigint)[]): (string | number | bigint)[] {
  if (typeof value !== "object") {
    if (typeof value !== "boolean") parts.push(value);
  } else if (value !== null && !(value instanceof ValueMap)) {
    for (const field in value) {
      if (field !== "type" && parts.length < MAX_PARTS) partsOf((value as Fields)[field] as Value, parts);
    }
  }
  return parts;
}
