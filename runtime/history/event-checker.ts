import { UsageError } from "../usage-error.js";
import { isJsonObject, type Json, printJson } from "../values/json.js";
import { excerpt } from "./cursor.js";
import type { HistoryEvent, NumberedEvent } from "./event.js";

/** Takes the JSON of a history's events in order, and throws a `UsageError` at one that a history cannot hold. */
export class EventChecker {
  /** A bit for each closed connection, 16 to an entry: a long history may close one for each request. */
  private readonly closed = new Map<number, number>();

  constructor(private readonly name: string) {}

  check(json: Json, line: number): NumberedEvent {
    const event = toEvent(json);
    if (typeof event === "string") throw this.error(event, line);
    const entry = Math.floor(event.conn / 16);
    const bit = 1 << (event.conn - entry * 16);
    const bits = this.closed.get(entry) ?? 0;
    if (bits & bit) {
      throw this.error(`connection ${event.conn} is closed, so its number cannot be used again`, line);
    }
    if ("close" in event) this.closed.set(entry, bits | bit);
    return { event, line };
  }

  private error(cause: string, line: number): UsageError {
    return new UsageError(`${this.name}:${line}: ${cause}`);
  }
}

/** The event without its other fields, or what is wrong with it. */
function toEvent(json: Json): HistoryEvent | string {
  if (!isJsonObject(json)) {
    return `an event is an object such as {"conn":1,"send":…}, but this is ${excerpt(printJson(json))}`;
  }
  const { conn, send, recv, close } = json;
  if (conn === undefined) return 'this event has no "conn", the number of its connection';
  if (typeof conn !== "number" || !Number.isSafeInteger(conn)) {
    return `"conn" must be an integer below 2^53, but it is ${excerpt(printJson(conn))}`;
  }
  if (close != null && typeof close !== "boolean") return '"close" must be true';
  // A table exported as JSON has null in its unused columns. Alone, null is the message None.
  const sends = send !== undefined && (send !== null || (recv === undefined && !close));
  const receives = recv !== undefined && (recv !== null || (send === undefined && !close));
  if (Number(sends) + Number(receives) + Number(close === true) !== 1) {
    return 'an event must have exactly one of "send", "recv" and "close":true';
  }
  if (sends) return { conn, send };
  return receives ? { conn, recv } : { conn, close: true };
}
