import type { RunContext } from "../../runtime/drivers/driver.js";
import type { HttpClient } from "../../runtime/drivers/http-client.js";
import { UsageError } from "../../runtime/usage-error.js";
import { firstExchange } from "../http/persistence.js";
import { Origins } from "./origins.js";

export const CREDENTIALS_ADVICE = "pass valid credentials with --header 'Proxy-Authorization: …'";

/** Throws a `UsageError` if the target turns a plain request away without trying to forward it. */
export async function probe(
  client: HttpClient,
  context: RunContext,
  proxy: URL,
  address: string,
): Promise<void> {
  let forwarded = false;
  const origins = await Origins.start(address, {
    request: (_origin, _request, _content, response) => {
      forwarded = true;
      response.end();
    },
    malformed: () => {
      forwarded = true;
    },
  });
  try {
    const host = origins.hostOf({ type: "A" });
    const [response] = await firstExchange(client, context, [
      { method: "GET", target: `http://${host}/`, host },
    ]);
    if (response === undefined || forwarded) return;
    const advice =
      response.status === 407
        ? CREDENTIALS_ADVICE
        : `it must be a forward proxy that may connect to any port of ${address}; ` +
          "if it runs elsewhere, give an address of this machine with --option origin-host=ADDRESS";
    throw new UsageError(`${proxy.origin} answers ${response.status} and forwards nothing: ${advice}`);
  } finally {
    await origins.close();
  }
}
