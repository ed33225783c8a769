import type { HttpClient } from "./http-client.js";
import type { HttpConnection, HttpEnding, Pending } from "./http-client-connection.js";
import type { HttpRequest } from "./http-client-request.js";

/** What a driver does with a connection of either kind. */
export type HttpLine = Pick<HttpConnection, "send" | "close" | "reject" | "abandon" | "abandonBusy">;

/**
 * Looks like one connection, but opens a socket for each request, once the one before it has its response. No request
 * is sent twice, and those that take effect are a prefix of those given, so a history needs no sign of the sockets.
 */
export class ReconnectingLine implements HttpLine {
  /** Only the first has been sent. */
  private readonly pending: Pending[] = [];
  private connection: HttpConnection | undefined;
  private over = false;

  private constructor(
    private readonly client: HttpClient,
    private readonly ending: HttpEnding,
  ) {}

  /** Throws a `UsageError` if the server cannot be reached. */
  static async open(client: HttpClient, ending: HttpEnding): Promise<ReconnectingLine> {
    (await client.connect(ending)).close();
    return new ReconnectingLine(client, ending);
  }

  send(request: HttpRequest, answer: Pending["answer"]): void {
    if (this.over) return;
    // A request that cannot be printed has to throw now, to whoever made it.
    this.client.print(request);
    if (this.pending.push({ request, answer }) === 1) void this.sendFirst();
  }

  close(): void {
    this.over = true;
    this.connection?.close();
  }

  reject(reason: string, bytes: Buffer): void {
    this.end()?.malformed(reason, this.client.redactResponse(bytes));
  }

  abandon(): void {
    this.end()?.closed();
  }

  /** The requests behind the refused one were never sent, so the server cannot have taken them. */
  abandonBusy(): void {
    this.abandon();
  }

  private async sendFirst(): Promise<void> {
    try {
      this.connection = await this.client.connect({
        closed: () => this.abandon(),
        malformed: (reason, bytes) => this.end()?.malformed(reason, bytes),
        lost: (reason) => this.end()?.lost(reason),
      });
    } catch (error) {
      this.end()?.lost(`the server is gone: ${(error as Error).message}`);
      return;
    }
    const { connection } = this;
    const { request, answer } = this.pending[0] as Pending;
    if (this.over) connection.close();
    connection.send(request, (response) => {
      connection.close();
      this.pending.shift();
      const more = this.pending.length > 0;
      answer(response);
      if (more && !this.over) void this.sendFirst();
    });
  }

  /** Whom to tell, unless the line has ended already. */
  private end(): HttpEnding | undefined {
    if (this.over) return undefined;
    this.close();
    return this.ending;
  }
}
