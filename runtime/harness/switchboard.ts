import type { Connection, Observer, Session } from "../drivers/driver.js";
import type { HistoryEvent } from "../history/event.js";
import { type Json, nestsDeeperThan } from "../values/json.js";
import { MAX_MESSAGE_DEPTH, TooDeep } from "../values/messages.js";

/** A request that has been sent, until it has finished. */
export interface Flight {
  readonly label: number;
  /** Its event in the history, from 1. */
  readonly at: number;
  readonly request: Json;
  readonly sentAt: number;
  responses: number;
}

export interface Line {
  readonly conn: number;
  /** `undefined` for a connection that the server opened. */
  readonly client: number | undefined;
  connection: Connection | undefined;
  open: boolean;
  /** Oldest first. */
  flights: Flight[];
  /** The latest request, which a response belongs to if none is in flight. */
  last: Flight | undefined;
}

export interface Operator extends Pick<Observer, "malformed" | "lost" | "unusable"> {
  record(event: HistoryEvent, line: Line): void;
  /** The driver threw this. */
  failed(error: unknown): void;
}

/** The connections of one run. Each has a number of its own in the history, also when a client connects again. */
export class Switchboard {
  readonly lines = new Set<Line>();
  private readonly ofClient = new Map<number, Line>();
  private conns: number;
  private outbox: [Line, Json][] = [];

  /** Numbers up to `clients` go to the clients' first connections, so that a story reads like its script. */
  constructor(
    private readonly operator: Operator,
    clients: number,
  ) {
    this.conns = clients;
  }

  lineOf(client: number): Line | undefined {
    const line = this.ofClient.get(client);
    return line?.open ? line : undefined;
  }

  async connect(session: Session, client: number): Promise<void> {
    const line = this.newLine(this.ofClient.has(client) ? ++this.conns : client, client);
    this.ofClient.set(client, line);
    line.connection = await session.connect(client, this.observerOf(line));
    if (!line.open) line.connection.close?.();
  }

  accept(connection: Connection): Observer {
    const line = this.newLine(++this.conns, undefined);
    line.connection = connection;
    return this.observerOf(line);
  }

  /** Sends once the tester has nothing more to do, so that none of its own work comes between two racers. */
  post(line: Line, request: Json): void {
    if (this.outbox.push([line, request]) === 1) process.nextTick(() => this.flush());
  }

  hangUp(): void {
    for (const line of this.lines) this.end(line);
  }

  private flush(): void {
    try {
      for (const [line, request] of this.outbox.splice(0)) if (line.open) line.connection?.send(request);
    } catch (error) {
      this.operator.failed(error);
    }
  }

  private newLine(conn: number, client: number | undefined): Line {
    const line: Line = { conn, client, connection: undefined, open: true, flights: [], last: undefined };
    this.lines.add(line);
    return line;
  }

  private end(line: Line): void {
    line.open = false;
    this.lines.delete(line);
    line.connection?.close?.();
  }

  private observerOf(line: Line): Observer {
    const { operator } = this;
    const { conn } = line;
    const whileOpen =
      <Arguments extends unknown[]>(act: (...given: Arguments) => void) =>
      (...given: Arguments): void => {
        if (line.open) act(...given);
      };
    return {
      receive: whileOpen((response) => {
        if (nestsDeeperThan(response, MAX_MESSAGE_DEPTH)) operator.lost(new TooDeep().message);
        else operator.record({ conn, recv: (response ?? null) as Json }, line);
      }),
      closed: whileOpen(() => {
        this.end(line);
        operator.record({ conn, close: true }, line);
      }),
      malformed: whileOpen((reason, bytes) => operator.malformed(reason, bytes)),
      lost: whileOpen((reason) => operator.lost(reason)),
      unusable: whileOpen((advice) => operator.unusable(advice)),
    };
  }
}
