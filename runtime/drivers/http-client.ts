import { setTimeout as sleep } from "node:timers/promises";
import { UsageError } from "../usage-error.js";
import { HttpConnection, type HttpEnding } from "./http-client-connection.js";
import type { HttpResponse } from "./http-client-reader.js";
import { type Header, type HttpRequest, printFields, printRequest } from "./http-client-request.js";
import { openSocket } from "./http-client-socket.js";

export type { Header, HttpConnection, HttpEnding, HttpRequest, HttpResponse };

/** A driver's `RunContext` fits. */
export interface HttpOptions {
  readonly headers: readonly Header[];
  readonly ca: string | undefined;
}

const FRAMING_FIELD = /^(content-length|transfer-encoding)$/i;
const COOKIE_LINE = /^(set-cookie:).*/gim;
/** Shorter values would match by accident, and cannot be secrets. */
const MIN_SECRET_LENGTH = 4;
/** A dying process may close its connections a moment before its port. */
const TIME_TO_DIE_MS = 20;

/** An HTTP/1.1 client for one server. It keeps connections alive, pipelines, and never retries or redirects. */
export class HttpClient {
  private readonly host: string;
  private readonly fields: string;
  private readonly secrets: readonly string[];
  private readonly lastStatuses = new Set<number>();

  constructor(
    private readonly url: URL,
    private readonly options: HttpOptions,
  ) {
    if (url.protocol !== "http:" && url.protocol !== "https:") {
      throw new UsageError(`--target must start with http:// or https://, not ${url.protocol}//`);
    }
    if (url.username !== "" || url.password !== "") {
      throw new UsageError("reports show --target, so give credentials with --header 'Authorization: …'");
    }
    const framing = options.headers.find(([name]) => FRAMING_FIELD.test(name));
    if (framing)
      throw new UsageError(`--header cannot set ${framing[0]}: the tester frames its own requests`);
    const isHost = ([name]: Header): boolean => name.toLowerCase() === "host";
    const added = options.headers.filter((header) => !isHost(header));
    this.host = options.headers.find(isHost)?.[1] ?? url.host;
    this.fields = printFields(added);
    this.secrets = added
      .flatMap(([, value]) => [value, ...value.split(/[ ;]+/).slice(1)])
      .filter((secret) => secret.length >= MIN_SECRET_LENGTH);
  }

  /** Throws a `UsageError` if the server cannot be reached. */
  async connect(ending: HttpEnding): Promise<HttpConnection> {
    return new HttpConnection(await openSocket(this.url, this.options.ca), this, ending);
  }

  /**
   * Sends `requests` one after another, outside any history, to probe or to clean up. It stops at the first that
   * gets no well-formed answer in time, so there may be fewer responses than requests.
   */
  async exchange(requests: readonly HttpRequest[], timeoutMs = 5000): Promise<HttpResponse[]> {
    const responses: HttpResponse[] = [];
    for (let before = -1; responses.length > before && responses.length < requests.length; ) {
      before = responses.length;
      let finish = (_reconnect: boolean): void => {};
      const finished = new Promise<boolean>((resolve) => {
        finish = resolve;
      });
      const stop = (): void => finish(false);
      const connection = await this.connect({ closed: () => finish(true), malformed: stop, lost: stop });
      const timer = setTimeout(stop, timeoutMs);
      const next = (): void => {
        const request = requests[responses.length];
        if (request === undefined) {
          stop();
          return;
        }
        timer.refresh();
        connection.send(request, (response) => {
          responses.push(response);
          if (response.keepAlive) next();
        });
      };
      try {
        next();
        if (!(await finished)) break;
      } finally {
        clearTimeout(timer);
        connection.close();
      }
    }
    return responses;
  }

  /** Throws a `UsageError` if HTTP cannot carry the request. */
  print(request: HttpRequest): Buffer {
    return printRequest(request, this.host, this.fields);
  }

  /** Notes that the server closed a connection after a response with `status`, without having said that it would. */
  noteSilentClose(status: number): void {
    this.lastStatuses.add(status);
  }

  /**
   * A request that crosses a close has an unknown outcome, which teaches nothing and slows the search. So the client
   * closes first where the server has done so before: nginx does after 412, and tinyproxy after anything.
   */
  expectsCloseAfter(status: number): boolean {
    return this.lastStatuses.has(status) || this.lastStatuses.size > 1;
  }

  async isAlive(): Promise<boolean> {
    await sleep(TIME_TO_DIE_MS);
    const socket = await openSocket(this.url, this.options.ca).catch(() => undefined);
    return socket?.destroy() !== undefined;
  }

  /** `text` without the values of `--header`, which a server may have echoed. */
  redact(text: string): string {
    return this.secrets.reduce((rest, secret) => rest.replaceAll(secret, "[redacted]"), text);
  }

  /** The bytes of a response, fit for a report. */
  redactResponse(bytes: Buffer): Buffer {
    return Buffer.from(this.redact(bytes.toString("latin1")).replace(COOKIE_LINE, "$1 [redacted]"), "latin1");
  }
}
