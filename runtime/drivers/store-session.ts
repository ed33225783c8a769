import { setMaxListeners } from "node:events";
import type { Socket } from "node:net";
import { LimitReached } from "../limit-reached.js";
import { UsageError } from "../usage-error.js";
import { toBytes } from "./byte-string.js";
import type { Connection, Observer, RunContext, Session } from "./driver.js";
import { openSocket } from "./socket.js";
import { FrameReader, Malformed, type Parse } from "./socket-frames.js";
import { within } from "./within.js";

/**
 * The client's side of a key-value protocol that answers each request once, in order. Its functions may throw
 * `Malformed`, `LimitReached` (the verdict is `inconclusive`) or `UsageError`.
 */
export interface StoreProtocol<Request, Response> {
  /** What goes before each of the spec's keys on the wire. */
  readonly prefix: string;
  printRequest(request: Request, wireKey: (key: string) => string): string;
  parseResponse(): Parse<Response>;
  removal(key: string): Request;
}

const DRAIN_MS = 250;
const CLEAN_UP_MS = 1000;

/** A run against a key-value store at `tcp://HOST:PORT`. In the end it removes each key that it named. */
export class StoreSession<Request, Response> implements Session<Request, Response> {
  private readonly target: URL;
  private readonly keys = new Set<string>();
  private readonly open = new Set<StoreConnection<Request, Response>>();
  // The run's own signal would cut off requests that must finish before the keys are removed.
  private readonly lifetime = new AbortController();

  constructor(
    private readonly context: RunContext<Request, Response>,
    private readonly protocol: StoreProtocol<Request, Response>,
  ) {
    const [target, ...others] = context.targets;
    if (target === undefined || others.length > 0) {
      throw new UsageError("this tester needs one --target tcp://HOST:PORT");
    }
    this.target = target;
    setMaxListeners(0, this.lifetime.signal);
  }

  async connect(_client: number, observer: Observer<Response>): Promise<StoreConnection<Request, Response>> {
    const socket = await openSocket(this.target, this.lifetime.signal);
    const connection = new StoreConnection(socket, this.protocol, this.keys, observer);
    this.open.add(connection);
    void connection.ended.then(() => this.open.delete(connection));
    return connection;
  }

  async close(): Promise<void> {
    try {
      await within(DRAIN_MS, Promise.all([...this.open].map(({ ended }) => ended)));
      if (this.keys.size > 0) await within(CLEAN_UP_MS, this.removeKeys());
    } finally {
      this.lifetime.abort();
    }
  }

  private async removeKeys(): Promise<void> {
    const ignore = (): void => {};
    const deaf = { receive: ignore, closed: ignore, malformed: ignore, lost: ignore, unusable: ignore };
    try {
      const connection = await this.connect(0, deaf);
      for (const key of [...this.keys]) connection.send(this.protocol.removal(key));
      connection.close();
      await connection.ended;
    } catch (error) {
      this.context.log(`the tester could not remove its keys: ${(error as Error).message}\n`);
    }
  }
}

class StoreConnection<Request, Response> implements Connection<Request> {
  readonly ended: Promise<unknown>;
  private readonly reader: FrameReader<Response>;
  private inFlight = 0;

  constructor(
    private readonly socket: Socket,
    private readonly protocol: StoreProtocol<Request, Response>,
    private readonly keys: Set<string>,
    private observer: Observer<Response> | undefined,
  ) {
    this.reader = new FrameReader(() => protocol.parseResponse());
    this.ended = new Promise((resolve) => socket.once("close", resolve));
    socket.on("data", (bytes: Buffer) => this.attempt(() => this.read(bytes)));
    socket.on("close", () => {
      if (this.inFlight === 0) this.end()?.closed();
      else this.end()?.lost("the server closed a connection without answering");
    });
  }

  send(request: Request): void {
    this.attempt(() => {
      const named: string[] = [];
      const text = this.protocol.printRequest(request, (key) => {
        named.push(key);
        return this.protocol.prefix + key;
      });
      this.socket.write(toBytes(text));
      this.inFlight++;
      for (const key of named) this.keys.add(key);
    });
  }

  /** The socket stays open, unobserved, until the requests in flight are answered. */
  close(): void {
    this.observer = undefined;
    if (this.inFlight <= 0) this.socket.destroy();
  }

  private read(bytes: Buffer): void {
    for (const response of this.reader.read(bytes)) {
      this.inFlight--;
      if (this.observer) this.observer.receive(response);
      else this.close();
    }
  }

  private attempt(action: () => void): void {
    try {
      action();
    } catch (error) {
      if (error instanceof Malformed) this.end()?.malformed(error.message, this.reader.partial);
      else if (error instanceof LimitReached) this.end()?.lost(error.message);
      else if (error instanceof UsageError) this.end()?.unusable(error.message);
      else throw error;
    }
  }

  /** Gives the observer, unless it has already been told of an end. */
  private end(): Observer<Response> | undefined {
    const { observer } = this;
    this.observer = undefined;
    this.socket.destroy();
    return observer;
  }
}
