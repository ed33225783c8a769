// Small specs whose responses pin down the order of requests, and histories in which many overlap. Random specs
// rarely need one particular order, so these are what catch a pruning that drops it.
import { isReceiving, receive, startOf, stepsOf } from "./naive-server.js";

const n = ["var", "n"];
const show = (place) => ["send", ["Number", place]];
const ok = ["send", ["Ok"]];

/** `A` reads, `B` writes, and `C` writes and shows what it replaced. */
function register(style, place, writing = [["assign", place, n]]) {
  const handlers = {
    A: [show(place)],
    B: [...writing, ok],
    C: [show(place), ["assign", place, n]],
    Ping: [ok],
  };
  return { style, places: [place[1]], prelude: [], handlers, ownsVariables: false };
}

const entry = (map) => ["at", map, ["var", "key"]];
const hidden = entry("h_numbers");

/** `A` reads a list, `B` adds to its end, and `C` shows it and drops its first item. */
function queue(place, item, choosing = []) {
  const showAll = ["send", ["Numbers", place]];
  const append = ["assign", place, ["++", place, ["list", item]]];
  const dropFirst = ["assign", place, ["slice", place, ["const", 1], ["len", place]]];
  const handlers = { A: [showAll], B: [...choosing, append, ok], C: [showAll, dropFirst], Ping: [ok] };
  return { style: "keyed", places: [place[1]], prelude: [], handlers, ownsVariables: false };
}

export const CONTENDED = {
  "a register for each key": register("keyed", entry("counts")),
  "a counter for each key": register("keyed", entry("counts"), [
    ["assign", entry("counts"), ["+", entry("counts"), ["const", 1]]],
  ]),
  "hidden numbers": register("keyed", hidden, [
    ["choose", "choice0", "int", [1, 2]],
    ["assign", hidden, ["var", "choice0"]],
  ]),
  "a queue for each key": queue(entry("queues"), n),
  "queues of hidden numbers": queue(
    entry("h_queues"),
    ["var", "choice0"],
    [["choose", "choice0", "int", [1, 2]]],
  ),
  "the last writer's peer": register(
    "peers",
    ["var", "count"],
    [["assign", ["var", "count"], ["var", "client"]]],
  ),
};

/**
 * Gives each request a time to be sent, to take effect and to be answered. Unless `lawful`, the effects on one
 * connection may be out of order, or come after their responses.
 */
export function contendedHistory(random, spec, count, lawful) {
  const conns = random.between(2, 4);
  const [keys, values] = [random.pick([1, 2, 2]), random.pick([1, 2, 100])];
  // Either all requests overlap at random, or a few slow writes fall among one client's prompt requests.
  const slow = random.pick([0, 2, 2, 3]);
  const closing = random.pick([0, 0.5, 1]) / (slow ? 1 : 2);
  const pipelined = slow > 0 && random.chance(lawful ? 0.3 : 0.6);
  const latest = Array.from({ length: conns }, (_, i) => ({ conn: i + 1, effect: 0, answer: 0 }));
  const events = [];
  const operations = [];
  for (let sent = 0, unused = conns + 1; sent < count; sent++) {
    const prompt = slow > 0 && sent >= slow;
    const delay = () => (prompt ? 0.1 : random.fraction() * (slow ? count : random.pick([0.1, 1, count])));
    const client = prompt ? 0 : pipelined ? 1 : slow ? random.between(1, conns - 1) : random.below(conns);
    const { conn, ...previous } = latest[client];
    const closes = !prompt && sent < count - 2 && !(pipelined && sent === 0) && random.chance(closing);
    const type = random.pick(closes || sent < slow ? ["B", "B", "C"] : ["A", "A", "A", "B", "C", "C"]);
    const send = {
      type,
      key: pipelined && !lawful ? sent % 2 : random.below(keys),
      n: random.below(values + 1),
      s: "",
    };
    let effect = sent + delay();
    if (lawful) effect = Math.max(effect, previous.effect + 0.001);
    const answer = Math.max(!lawful && random.chance(0.1) ? sent : effect, previous.answer) + 0.001 + delay();
    const end = sent + 0.5;
    events.push(
      { at: sent, event: { conn, send } },
      ...(closes ? [{ at: end, event: { conn, close: true } }] : []),
    );
    operations.push({ conn, send, effect, answer });
    if (closes) for (const each of operations) each.unseen ||= each.conn === conn && each.answer >= end;
    latest[client] = closes ? { conn: unused++, effect: 0, answer: 0 } : { conn, effect, answer };
  }
  let server = startOf(spec);
  for (const { conn, send, answer, unseen } of operations.sort((a, b) => a.effect - b.effect)) {
    for (server = receive(spec, server, conn, send); !isReceiving(server); ) {
      const step = random.pick(stepsOf(server));
      server = step.server;
      if (!unseen) for (const [, recv] of step.sent) events.push({ at: answer, event: { conn, recv } });
    }
  }
  return events.sort((a, b) => a.at - b.at).map(({ event }) => event);
}
