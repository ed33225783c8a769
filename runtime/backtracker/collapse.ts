import type { Task } from "./agenda.js";
import type { Timeline } from "./timeline.js";

/** What a collapse may spend, in steps: so many, and so many more for each event. */
const STEPS = 2000;
const STEPS_FOR_EACH_EVENT = 50;
/** A collapse waits for the responses to requests in flight, but not for more than this many events. */
const MAX_LAG = 1000;
/** Where alternatives have to be dropped, those of the latest events stay, since the next may well call for them. */
const EVENTS_OPEN_TO_REVISION = 256;

/** A `forget` in progress: everything before `cut` is being explored to the end, while the rest waits. */
export interface Collapse {
  readonly cut: number;
  readonly waiting: Task[];
  readonly arrived: Task[];
  stepsLeft: number;
}

/** Stopping short of the requests in flight spares the guesses at their responses, where each has exactly one. */
export function cutFor(timeline: Timeline, answersOnce: boolean): number {
  let cut = timeline.end;
  for (const { unanswered, closed } of timeline.conns.values()) {
    if (unanswered && !closed && answersOnce) cut = Math.min(cut, unanswered.at);
  }
  return Math.max(cut, timeline.end - MAX_LAG, timeline.start);
}

export function cutForDropping({ start }: Timeline, cut: number): number {
  return Math.max(start, cut - EVENTS_OPEN_TO_REVISION);
}

export function stepsToCollapse(events: number): number {
  return STEPS + STEPS_FOR_EACH_EVENT * events;
}
