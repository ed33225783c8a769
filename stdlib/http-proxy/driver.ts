import type { IncomingMessage, ServerResponse } from "node:http";
import type { Connection, Driver, Observer, RunContext, Session } from "../../runtime/drivers/driver.js";
import { HttpClient, type HttpResponse } from "../../runtime/drivers/http-client.js";
import type { HttpLine } from "../../runtime/drivers/http-client-reconnecting.js";
import { UsageError } from "../../runtime/usage-error.js";
import { Malformed } from "../http/fields.js";
import { connect } from "../http/persistence.js";
import { Secrets } from "../http/secrets.js";
import { decodeRequest, decodeResponse, encodeAsk } from "./codec.js";
import type { Inbound, Origin, Outbound } from "./messages.js";
import { Origins, writeAnswer } from "./origins.js";
import { CREDENTIALS_ADVICE, probe } from "./probe.js";
import { showInbound, showOutbound } from "./show.js";

/** An origin server's answer, given when `asked` requests had been sent. */
interface Answered {
  readonly observer: Observer<Outbound>;
  readonly asked: number;
}

/**
 * One run. Each forwarded request is reported as a connection of its own, whichever socket it came by, so the
 * proxy may reuse sockets as it likes. Which client it belongs to is for the spec to work out.
 */
class ProxySession implements Session<Inbound, Outbound> {
  private origins!: Origins;
  private readonly secrets: Secrets;
  private asked = 0;
  /** The serial numbers of the requests that clients are waiting on, in order. */
  private readonly waiting = new Set<number>();
  private readonly answered: Answered[] = [];

  constructor(
    private readonly context: RunContext<Inbound, Outbound>,
    private readonly client: HttpClient,
  ) {
    this.secrets = new Secrets(client);
  }

  async start(address: string): Promise<this> {
    this.origins = await Origins.start(address, {
      request: (...exchange) => this.takeForwarded(...exchange),
      malformed: (reason, bytes) => this.rejectForwarded(reason, bytes.toString("latin1")),
    });
    return this;
  }

  async connect(_client: number, observer: Observer<Outbound>): Promise<Connection<Inbound>> {
    const own = new Set<number>();
    const giveUp = (): void => {
      for (const serial of own) this.waiting.delete(serial);
    };
    const connection = await connect(this.client, this.context, {
      closed: () => {
        giveUp();
        observer.closed();
      },
      malformed: (reason, bytes) => observer.malformed(reason, bytes),
      lost: (reason) => observer.lost(reason),
    });
    return {
      send: (message) => {
        if (message.type !== "Ask") throw new UsageError("a client can send only Ask");
        if ("content" in message.request.method) this.secrets.noteSent(message.request.method.content);
        const serial = ++this.asked;
        own.add(serial);
        this.waiting.add(serial);
        this.retireAnswers();
        connection.send(encodeAsk(message, this.origins.hostOf(message.origin)), (response) => {
          own.delete(serial);
          this.waiting.delete(serial);
          this.takeRelayed(response, connection, observer);
        });
      },
      close: () => {
        giveUp();
        connection.close();
      },
    };
  }

  close(): Promise<void> {
    return this.origins.close();
  }

  private takeForwarded(
    origin: Origin,
    incoming: IncomingMessage,
    content: string,
    out: ServerResponse,
  ): void {
    const { method = "", url = "", headers } = incoming;
    try {
      const request = decodeRequest(method, url, headers, this.secrets.hide(content));
      const observer = this.context.accept({
        send: (message) => {
          if (message.type !== "Answer") throw new UsageError("an origin server can send only Answer");
          this.secrets.noteSent(message.content);
          if (!out.headersSent) writeAnswer(out, message);
          this.answered.push({ observer, asked: this.asked });
        },
      });
      observer.receive({ type: "Forward", origin, host: this.origins.named(headers.host), request });
    } catch (error) {
      if (!(error instanceof Malformed)) throw error;
      const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
      this.rejectForwarded(error.message, `${method} ${url}\r\n${lines.join("")}`);
    }
  }

  private rejectForwarded(reason: string, text: string): void {
    this.context
      .accept({ send: () => {} })
      .malformed(reason, Buffer.from(this.client.redact(text), "latin1"));
  }

  private takeRelayed(response: HttpResponse, connection: HttpLine, observer: Observer<Outbound>): void {
    // The origin servers send none of these, so they are the proxy's own.
    if (response.status === 429 || response.status === 503) {
      connection.abandonBusy();
    } else if (response.status === 407) {
      connection.close();
      observer.unusable(`the proxy answers 407: ${CREDENTIALS_ADVICE}`);
    } else {
      try {
        const message = decodeResponse(response);
        observer.receive(
          message.type === "Relay" ? { ...message, content: this.secrets.hide(message.content) } : message,
        );
      } catch (error) {
        if (!(error instanceof Malformed)) throw error;
        connection.reject(error.message, response.bytes);
      }
    }
  }

  /**
   * Closes the connections whose answers no client can still be waiting for, so that the search forgets them. Closing
   * one as soon as its answer is relayed would have the search take that answer for a request of unknown outcome.
   */
  private retireAnswers(): void {
    const [oldest = Infinity] = this.waiting;
    while ((this.answered[0]?.asked ?? Infinity) < oldest) this.answered.shift()?.observer.closed();
  }
}

const driver: Driver<Inbound, Outbound> = {
  isolated: true,
  parallel: true,
  async open(context) {
    const [proxy, ...others] = context.targets;
    if (proxy === undefined || others.length > 0 || proxy.pathname.length > 1) {
      throw new UsageError("give one --target, the proxy's address, such as http://127.0.0.1:3128");
    }
    const client = new HttpClient(proxy, context);
    const address = context.options.get("origin-host") ?? "127.0.0.1";
    if (context.first) await probe(client, context, proxy, address);
    return new ProxySession(context, client).start(address);
  },
  showRequest: showInbound,
  showResponse: showOutbound,
};

export default driver;
