import type { Connection, Driver, Observer, RunContext, Session } from "../../runtime/drivers/driver.js";
import { HttpClient, type HttpResponse } from "../../runtime/drivers/http-client.js";
import type { HttpLine } from "../../runtime/drivers/http-client-reconnecting.js";
import { UsageError } from "../../runtime/usage-error.js";
import { Malformed } from "./fields.js";
import type { Request, Response } from "./messages.js";
import { connect } from "./persistence.js";
import { CREDENTIALS_ADVICE, probe } from "./probe.js";
import { encodeRequest } from "./requests.js";
import { decodeResponse, mayStopEarly } from "./responses.js";
import { Secrets } from "./secrets.js";
import { showRequest, showResponse } from "./show.js";

const CLEAN_UP_TIMEOUT_MS = 2000;

/** One run. Its resources lie directly under the base URL, with names that no other run has. */
class HttpSession implements Session<Request, Response> {
  readonly client: HttpClient;
  readonly base: URL;
  private readonly prefix: string;
  private readonly written = new Set<string>();
  private readonly secrets: Secrets;

  constructor(private readonly context: RunContext<Request, Response>) {
    const [target, ...others] = context.targets;
    if (target === undefined || others.length > 0) {
      throw new UsageError("give one --target, a folder that takes PUT, such as http://127.0.0.1:8080/dav/");
    }
    this.client = new HttpClient(target, context);
    this.secrets = new Secrets(this.client);
    if (target.search !== "" || target.hash !== "") {
      throw new UsageError("--target must be a folder, with no query and no fragment");
    }
    this.base = target.pathname.endsWith("/") ? target : new URL(`${target.origin}${target.pathname}/`);
    this.prefix = `${this.base.pathname}tbdc-${context.namespace}`;
  }

  /** Only letters, digits and hyphens go through, so that no name can lead out of the folder. */
  pathOf(name: string): string {
    return `${this.prefix}-${name.replace(/[^a-z0-9]/g, (unit) => `-${unit.charCodeAt(0).toString(16)}-`)}`;
  }

  async connect(_client: number, observer: Observer<Response>): Promise<Connection<Request>> {
    const connection = await connect(this.client, this.context, observer);
    return {
      send: (request) => {
        const path = this.pathOf(request.name);
        if ("content" in request) {
          this.written.add(path);
          this.secrets.noteSent(request.content);
        }
        connection.send(encodeRequest(request, path), (response) =>
          this.report(request, response, connection, observer),
        );
      },
      close: () => connection.close(),
    };
  }

  async close(): Promise<void> {
    if (this.written.size === 0) return;
    const removals = [...this.written].map((target) => ({ method: "DELETE", target }));
    try {
      await this.client.exchange(removals, CLEAN_UP_TIMEOUT_MS);
    } catch (error) {
      // A server that can no longer be reached has had its verdict.
      if (!(error instanceof UsageError)) throw error;
    }
  }

  private report(
    request: Request,
    response: HttpResponse,
    connection: HttpLine,
    observer: Observer<Response>,
  ): void {
    const { status } = response;
    if (status === 429 || status === 503) {
      if (request.type === "Get" || request.type === "Head") connection.abandon();
      else connection.abandonBusy();
    } else if (status === 401 && response.headers.has("www-authenticate")) {
      connection.close();
      observer.unusable(`the server answers 401 under ${this.base.href}: ${CREDENTIALS_ADVICE}`);
    } else {
      try {
        const message = decodeResponse(request.type, response);
        if (this.context.settings.get("strict") !== true && mayStopEarly(request, message))
          connection.abandon();
        else observer.receive(this.withoutSecrets(message));
      } catch (error) {
        if (!(error instanceof Malformed)) throw error;
        connection.reject(error.message, response.bytes);
      }
    }
  }

  private withoutSecrets(response: Response): Response {
    if (response.type === "Ok") return { ...response, content: this.secrets.hide(response.content) };
    return response.type === "Partial" ? { ...response, part: this.secrets.hide(response.part) } : response;
  }
}

const driver: Driver<Request, Response> = {
  isolated: true,
  parallel: true,
  reads: ["Get", "Head"],
  async open(context) {
    const session = new HttpSession(context);
    if (context.first) await probe(session.client, context, session.base, session.pathOf("probe"));
    return session;
  },
  showRequest,
  showResponse,
  serve: async (port, accept) => (await import("./serve.js")).serve(port, accept),
};

export default driver;
