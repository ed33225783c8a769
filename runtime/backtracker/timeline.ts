import type { Model } from "../machine/model.js";
import { mix } from "../values/scalar.js";
import type { Value } from "../values/value.js";
import type { Key } from "../values/value-map.js";
import type { Echo } from "./echo.js";
import type { Observation } from "./judge.js";

export interface Request {
  readonly kind: "send";
  /** Its position in the timeline. */
  readonly at: number;
  readonly line: number;
  readonly conn: Conn;
  readonly value: Value;
  readonly hash: number;
  readonly key: Key | null;
  /** The next request on the connection. */
  next: Request | undefined;
  /** Its response, if the spec answers each request once; otherwise the first to come after it. */
  answer: Response | undefined;
  /** With this answer, it changes nothing in any state. */
  readOnly: boolean;
  /** What `echo.ts` has found, and how far it has looked. `null` if the request carries nothing to look for. */
  echo: Echo | null | undefined;
  heardUpTo: number;
}

export interface Response {
  readonly kind: "recv";
  readonly at: number;
  readonly line: number;
  readonly conn: Conn;
  /** Its number among the connection's responses, from 0. */
  readonly index: number;
  readonly value: Value | undefined;
  /** What `echo.ts` has worked out, once it has needed it. */
  text: string | undefined;
  beginning: number;
}

export class Conn {
  closed = false;
  /** The position of its latest request or response. */
  lastAt = 0;
  lastRequest: Request | undefined;
  /** The oldest request with no `answer`. */
  unanswered: Request | undefined;
  private responses: Response[] = [];
  private forgotten = 0;

  constructor(
    readonly id: number,
    /** The server opened it. */
    readonly inbound: boolean,
  ) {}

  get responseCount(): number {
    return this.forgotten + this.responses.length;
  }

  response(index: number): Response | undefined {
    return index < this.responseCount ? this.responses[index - this.forgotten] : undefined;
  }

  add(response: Response): void {
    this.responses.push(response);
  }

  /** How many of its responses come before `position`. */
  responsesBefore(position: number): number {
    let low = 0;
    let high = this.responses.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.responses[middle] as Response).at < position) low = middle + 1;
      else high = middle;
    }
    return this.forgotten + low;
  }

  forgetBefore(position: number): void {
    const count = this.responsesBefore(position);
    this.responses = this.responses.slice(count - this.forgotten);
    this.forgotten = count;
  }
}

/** The requests and responses of a history, in order and by connection. Its past can be dropped. */
export class Timeline {
  readonly conns = new Map<number, Conn>();
  /** Changes with each observation. */
  version = 0;
  /** The position of the first event that is still held. */
  start = 0;
  private events: (Request | Response)[] = [];

  constructor(private readonly facts: Model["facts"]) {}

  get end(): number {
    return this.start + this.events.length;
  }

  at(position: number): Request | Response {
    return this.events[position - this.start] as Request | Response;
  }

  /** The position of the first event after `line`. */
  positionAfter(line: number): number {
    return this.start + this.events.findLastIndex((event) => event.line <= line) + 1;
  }

  observe(observation: Observation): void {
    this.version++;
    let conn = this.conns.get(observation.conn);
    if (observation.kind === "close") {
      if (conn) conn.closed = true;
      return;
    }
    if (conn === undefined) {
      conn = new Conn(observation.conn, observation.kind === "recv" && this.facts.opensConnections === true);
      this.conns.set(conn.id, conn);
    }
    conn.lastAt = this.end;
    if (observation.kind === "send") this.addRequest(conn, observation.line, observation.value);
    else this.addResponse(conn, observation.line, observation.value);
  }

  forgetBefore(position: number): void {
    this.events = this.events.slice(position - this.start);
    this.start = position;
    // Where a spec cannot tell connections apart, an idle one is as good as a new one.
    const idleIsNew = this.facts.answersOnce && this.facts.anonymous;
    for (const conn of this.conns.values()) {
      conn.forgetBefore(position);
      const over = conn.closed || (idleIsNew && conn.unanswered === undefined);
      if (over && conn.lastAt < position) this.conns.delete(conn.id);
    }
  }

  private addRequest(conn: Conn, line: number, value: Value): void {
    const request: Request = {
      kind: "send",
      at: this.end,
      line,
      conn,
      value,
      hash: mix(line, 0),
      key: this.facts.keyOf?.(value) ?? null,
      next: undefined,
      answer: undefined,
      readOnly: false,
      echo: undefined,
      heardUpTo: this.end,
    };
    if (conn.lastRequest) conn.lastRequest.next = request;
    conn.lastRequest = request;
    conn.unanswered ??= request;
    this.events.push(request);
  }

  private addResponse(conn: Conn, line: number, value: Value | undefined): void {
    const response: Response = {
      kind: "recv",
      at: this.end,
      line,
      conn,
      index: conn.responseCount,
      value,
      text: undefined,
      beginning: -1,
    };
    conn.add(response);
    this.events.push(response);
    while (conn.unanswered) {
      const request = conn.unanswered;
      request.answer = response;
      conn.unanswered = request.next;
      if (!this.facts.answersOnce) continue;
      request.readOnly = value !== undefined && this.facts.readOnly?.(request.value, value) === true;
      return;
    }
  }
}
