import type { RunContext } from "../../runtime/drivers/driver.js";
import type { HttpClient, HttpResponse } from "../../runtime/drivers/http-client.js";
import { UsageError } from "../../runtime/usage-error.js";
import { firstExchange } from "./persistence.js";
import { encodeRequest } from "./requests.js";

export const CREDENTIALS_ADVICE = "pass valid credentials with --header 'Authorization: …'";

const ADVICE: Readonly<Record<number, string>> = {
  401: CREDENTIALS_ADVICE,
  403: `let clients write there, or ${CREDENTIALS_ADVICE}`,
  404: "check that the folder exists, and that PUT is enabled there",
  407: "a proxy on the way wants credentials: pass them with --header 'Proxy-Authorization: …'",
  409: "check that the folder exists",
  500: "check that the server may write to its folder, and read its log",
};

/**
 * Throws a `UsageError` if the server is not set up to be tested: a refusal to store anything is no finding.
 * Whatever else is wrong is left for the test to find and explain.
 */
export async function probe(
  client: HttpClient,
  context: RunContext,
  base: URL,
  target: string,
): Promise<void> {
  const common = { name: "", conditions: {} };
  const [put, get, removal] = await firstExchange(client, context, [
    encodeRequest({ ...common, type: "Put", content: "probe" }, target),
    encodeRequest({ ...common, type: "Get" }, target),
    encodeRequest({ ...common, type: "Delete" }, target),
  ]);
  if (put && put.status >= 300 && ![304, 412, 429, 503].includes(put.status)) refuse("PUT", put, base);
  if (get && [401, 407].includes(get.status)) refuse("GET", get, base);
  if (removal && [401, 403, 405, 407, 501].includes(removal.status)) refuse("DELETE", removal, base);
}

function refuse(method: string, { status }: HttpResponse, base: URL): never {
  const fallback =
    status < 400
      ? "the tester follows no redirect, so give the final URL"
      : "give a folder in which the server allows PUT and DELETE, such as one with WebDAV turned on";
  throw new UsageError(
    `the server answers ${status} to ${method} under ${base.href}: ${ADVICE[status] ?? fallback}`,
  );
}
