// Just enough of HTTP/1.1 to read requests and write responses, with full control of the bytes.
import { STATUS_CODES } from "node:http";
import { createServer } from "node:net";

/** The first whole request in `bytes`, and what follows it. */
function takeRequest(bytes) {
  const end = bytes.indexOf("\r\n\r\n");
  if (end < 0) return undefined;
  const [start, ...lines] = bytes.toString("latin1", 0, end).split("\r\n");
  const [method, path] = start.split(" ");
  const headers = {};
  for (const line of lines) {
    const colon = line.indexOf(":");
    headers[line.slice(0, colon).toLowerCase()] = line.slice(colon + 1).trim();
  }
  const size = end + 4 + Number(headers["content-length"] ?? 0);
  if (bytes.length < size) return undefined;
  return {
    request: { method, path, headers, body: bytes.subarray(end + 4, size) },
    rest: bytes.subarray(size),
  };
}

export function printResponse(
  { status, headers = {}, body = Buffer.alloc(0) },
  { bodiless, framing, shouting },
) {
  const fields = { ...headers };
  const empty = status === 204 || status === 304;
  let content = body.toString("latin1");
  if (!empty && framing === "chunked") {
    fields["Transfer-Encoding"] = "chunked";
    const chunks = content.match(/.{1,1000}/gs) ?? [];
    content = `${chunks.map((chunk) => `${chunk.length.toString(16)}\r\n${chunk}\r\n`).join("")}0\r\n\r\n`;
  } else if (!empty && framing !== "close") fields["Content-Length"] = body.length;
  const lines = Object.entries(fields).map(
    ([name, value]) => `${shouting ? name.toUpperCase() : name}: ${value}\r\n`,
  );
  return `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join("")}\r\n${bodiless || empty ? "" : content}`;
}

/**
 * Calls `respond(request, socket, isMoreWaiting)` for one request of a connection at a time. With `takesTurns`, a
 * connection is not read until those before it have closed.
 */
export function createWireServer(respond, takesTurns) {
  let earlier = Promise.resolve();
  return createServer({ noDelay: true }, (socket) => {
    const turn = takesTurns && earlier;
    if (turn)
      earlier = Promise.all([turn, new Promise((resolve) => socket.on("close", resolve))]).then(() => {});
    let unread = Buffer.alloc(0);
    let busy = false;
    socket.on("error", () => {});
    socket.on("data", async (bytes) => {
      unread = unread.length === 0 ? bytes : Buffer.concat([unread, bytes]);
      if (busy) return;
      busy = true;
      if (turn) await turn;
      for (let next = takeRequest(unread); next && socket.writable; next = takeRequest(unread)) {
        unread = next.rest;
        await respond(next.request, socket, () => unread.length > 0);
      }
      busy = false;
    });
  });
}
