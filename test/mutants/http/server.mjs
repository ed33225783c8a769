// node server.mjs PORT [TEMPERAMENT | BUG]
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { bugs } from "./bugs.mjs";
import { Origin } from "./origin.mjs";
import { temperaments } from "./temperaments.mjs";
import { createWireServer, printResponse } from "./wire.mjs";

const INTERIM = "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103 Early Hints\r\nLink: </style>\r\n\r\n";
const chance = (probability) => Math.random() < probability;

/** A server, not yet listening, with `files`: what it holds. */
export function createOrigin(variant = "plain") {
  if (!(variant in bugs || variant in temperaments))
    throw new Error(`no bug or temperament is named ${variant}`);
  const habits = temperaments[variant] ?? bugs[variant].habits ?? {};
  const bug = (name) => name === variant;
  const origin = new Origin(habits, bug);

  const server = createWireServer(async (request, socket, isMoreWaiting) => {
    if (habits.delay) await sleep(Math.random() * habits.delay);
    const response =
      request.method === "GET" && chance(habits.busy) ? { status: 503 } : await origin.handle(request);
    if (habits.delay) await sleep(Math.random() * habits.delay);
    if (chance(habits.hangsUp)) return socket.destroy();

    const closing = chance(habits.closes);
    if (closing) response.headers = { ...response.headers, Connection: "close" };
    const bodiless = request.method === "HEAD" && !bug("head-has-content");
    let bytes = (habits.interim ? INTERIM : "") + printResponse(response, { ...habits, bodiless });
    if (bug("answers-twice") && response.status === 404) bytes += printResponse({ status: 403 }, {});
    if (
      bug("cuts-off-content") &&
      request.method === "GET" &&
      response.status === 200 &&
      response.body.length > 0
    ) {
      return socket.end(bytes.slice(0, -1), "latin1");
    }
    socket.write(bytes, "latin1");
    if (closing) socket.end();
    if (bug("hangs-when-pipelined") && isMoreWaiting()) await new Promise(() => {});
  }, habits.takesTurns);
  return Object.assign(server, { files: origin.files });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  createOrigin(process.argv[3]).listen(Number(process.argv[2]), "127.0.0.1");
}
