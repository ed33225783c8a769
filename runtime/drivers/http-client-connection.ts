import type { Socket } from "node:net";
import type { Observer } from "./driver.js";
import type { HttpClient } from "./http-client.js";
import { type HttpResponse, ResponseReader } from "./http-client-reader.js";
import type { HttpRequest } from "./http-client-request.js";

/** How a connection ends. A driver's `Observer` fits. At most one of these is called, and none after `close`. */
export type HttpEnding = Pick<Observer, "closed" | "malformed" | "lost">;

export interface Pending {
  readonly request: HttpRequest;
  readonly answer: (response: HttpResponse) => void;
}

/** One socket. It pairs responses with requests, and decides whether the server is to blame when the socket ends. */
export class HttpConnection {
  private readonly reader = new ResponseReader();
  private readonly pending: Pending[] = [];
  private lastStatus: number | undefined;
  private over = false;

  constructor(
    private readonly socket: Socket,
    private readonly client: HttpClient,
    private readonly ending: HttpEnding,
  ) {
    socket.on("data", (bytes: Buffer) => this.read(bytes));
    socket.on("end", () => this.ended(true));
    socket.on("error", () => this.ended(false));
  }

  /** `answer` gets the final response. Once the connection is over, nothing is sent. */
  send(request: HttpRequest, answer: (response: HttpResponse) => void): void {
    if (this.over) return;
    const bytes = this.client.print(request);
    // Racing requests leave together, without the tester's own work between them: a server's window may be 0.1 ms.
    this.socket.cork();
    process.nextTick(() => this.socket.uncork());
    this.socket.write(bytes);
    this.pending.push({ request, answer });
  }

  close(): void {
    if (this.over) return;
    this.over = true;
    this.socket.destroy();
    this.reader.free();
  }

  /** Ends the connection because a response, though well framed, makes no sense. */
  reject(reason: string, bytes: Buffer): void {
    if (this.over) return;
    this.close();
    this.ending.malformed(reason, this.client.redactResponse(bytes));
  }

  /** Ends the connection, leaving the outcome of the requests in flight unknown. */
  abandon(): void {
    if (this.over) return;
    this.close();
    this.ending.closed();
  }

  /**
   * Ends the connection after a response such as 503, which does not say whether its request took effect. The server
   * may have skipped that one and taken those behind it, which a history cannot express.
   */
  abandonBusy(): void {
    if (this.pending.length === 0) this.abandon();
    else this.lose("the server was too busy for a request in the middle of a pipeline; try --pipeline 1");
  }

  private read(bytes: Buffer): void {
    for (let rest = bytes; rest.length > 0 && !this.over; ) {
      const reading = this.reader.read(rest, this.pending[0]?.request.method === "HEAD");
      if (reading.kind === "response") {
        this.deliver(reading.response);
        rest = reading.rest;
        continue;
      }
      if (reading.kind === "malformed") {
        this.reject(`this is not an HTTP/1.1 response: ${reading.reason}`, this.reader.partial);
      } else if (reading.kind === "too-large") {
        this.lose(reading.reason);
      }
      return;
    }
  }

  private deliver(response: HttpResponse): void {
    const pending = this.pending.shift();
    // A server may say why it closes an idle connection, and that can cross a request on its way.
    if (response.status === 408 || (!pending && response.status >= 400 && !response.keepAlive)) {
      this.abandon();
    } else if (pending === undefined) {
      this.reject("this response answers no request", response.bytes);
    } else {
      this.lastStatus = response.status;
      pending.answer(response);
      const spent = this.pending.length === 0 && this.client.expectsCloseAfter(response.status);
      if (spent || !response.keepAlive) this.abandon();
    }
  }

  private ended(cleanly: boolean): void {
    if (this.over) return;
    // Closing a socket with input unread resets it, which can destroy a response that was sent whole
    // (RFC 9112, 9.6). So the server is to blame only if it cannot have left anything unread.
    const mayHaveReset = this.pending.length > 1 || (this.pending[0]?.request.body?.length ?? 0) > 0;
    const { partial } = this.reader;
    if (this.lastStatus !== undefined && partial.length === 0) this.client.noteSilentClose(this.lastStatus);
    const last = this.reader.end();
    if (last !== undefined) {
      if (cleanly && this.pending.length <= 1) this.deliver(last);
    } else if (this.pending.length > 0 && !mayHaveReset && partial.toString("latin1").trim() !== "") {
      void this.reportCutOff(partial);
      return;
    }
    this.abandon();
  }

  /** A server that died while it was writing has broken no rule. */
  private async reportCutOff(bytes: Buffer): Promise<void> {
    this.socket
      .removeAllListeners("end")
      .removeAllListeners("error")
      .on("error", () => {});
    if (await this.client.isAlive()) this.reject("the connection ended in the middle of a response", bytes);
    else this.lose("the server went away in the middle of a response");
  }

  private lose(reason: string): void {
    if (this.over) return;
    this.close();
    this.ending.lost(reason);
  }
}
