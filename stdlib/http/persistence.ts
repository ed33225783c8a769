// Whether connections to a server can be kept open. Two kinds of lawful server get a socket for each request instead:
// one that closes after every response would leave each pipelined request with an unknown outcome, and one that serves
// a single connection at a time would stall on the first that is idle.

import type { RunContext } from "../../runtime/drivers/driver.js";
import type { HttpClient, HttpEnding, HttpRequest, HttpResponse } from "../../runtime/drivers/http-client.js";
import { type HttpLine, ReconnectingLine } from "../../runtime/drivers/http-client-reconnecting.js";

/** The runs of one test share their `options`, which therefore stand for the test. */
type Test = Pick<RunContext, "options">;

/** A server that is merely this slow is taken for blocked, which costs it nothing but a test of pipelining. */
const BLOCKED_MS = 1500;
const TIMEOUT_MS = 3000;
const IGNORED: HttpEnding = { closed() {}, malformed() {}, lost() {} };

const reconnecting = new WeakSet<Test["options"]>();

/** Like `client.exchange`, and settles how `connect` works for the rest of the test. */
export async function firstExchange(
  client: HttpClient,
  test: Test,
  requests: readonly HttpRequest[],
): Promise<HttpResponse[]> {
  const idle = await client.connect(IGNORED);
  let wasBlocked = false;
  const timer = setTimeout(() => {
    wasBlocked = true;
    idle.close();
  }, BLOCKED_MS);
  try {
    const responses = await client.exchange(requests, TIMEOUT_MS);
    const closesAlways = responses.every(({ keepAlive }) => !keepAlive);
    if (responses.length > 0 && (wasBlocked || closesAlways)) reconnecting.add(test.options);
    return responses;
  } finally {
    clearTimeout(timer);
    idle.close();
  }
}

/** Throws a `UsageError` if the server cannot be reached. */
export function connect(client: HttpClient, test: Test, ending: HttpEnding): Promise<HttpLine> {
  return reconnecting.has(test.options) ? ReconnectingLine.open(client, ending) : client.connect(ending);
}
