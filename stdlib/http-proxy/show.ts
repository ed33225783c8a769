import type { Header } from "../../runtime/drivers/http-client.js";
import { showMessage } from "../http/show.js";
import { encodeTarget, requestFields, responseFields } from "./codec.js";
import { type Inbound, type Origin, type Outbound, type Request, STATUS_CODES } from "./messages.js";

const CHUNKED: Header = ["Transfer-Encoding", "chunked"];
const FRAMING_FIELDS = { Length: [], Chunked: [CHUNKED], UntilClose: [["Connection", "close"]] } as const;

export function showInbound(message: Inbound): string {
  if (message.type === "Ask") {
    const { origin, request, chunked } = message;
    const framing = chunked && "content" in request.method ? [CHUNKED] : [];
    return showRequest(`http://${nameOf(origin)}`, request, [...requestFields(request), ...framing]);
  }
  const fields = [...responseFields(message.fields), ...FRAMING_FIELDS[message.framing.type]];
  return showMessage(`origin: ${STATUS_CODES[message.status.type]}`, message.content || undefined, fields);
}

export function showOutbound(message: Outbound): string {
  if (message.type === "Refuse") return String(message.status);
  if (message.type === "Relay") {
    return showMessage(
      String(message.status),
      message.content || undefined,
      observed(responseFields(message.fields)),
    );
  }
  const { origin, host, request } = message;
  const wrongHost: Header[] =
    host?.type === origin.type ? [] : [["Host", host ? nameOf(host) : "(no origin's)"]];
  const fields = [...observed(requestFields(request)), ...wrongHost];
  return `${nameOf(origin)}: ${showRequest("", request, fields)}`;
}

/** Whether a proxy sent Connection is not recorded, so a report must not say that it did. */
function observed(fields: readonly Header[]): Header[] {
  return fields.filter(([name]) => name !== "Connection");
}

function showRequest(prefix: string, request: Request, fields: readonly Header[]): string {
  const { method } = request;
  const start = `${method.type.toUpperCase()} ${prefix}${encodeTarget(request.target)}`;
  return showMessage(start, "content" in method ? method.content : undefined, fields);
}

function nameOf(origin: Origin): string {
  return `origin-${origin.type.toLowerCase()}`;
}
