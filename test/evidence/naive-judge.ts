// The definition of a valid history, run as it is written: keep every state that the server and the network
// can be in, and after each event let them do all that they can.
import { isDeepStrictEqual } from "node:util";
import { isReceiving, receive, serverKey, startOf, stepsOf, TooLarge } from "./naive-server.js";
import { WORDS } from "./random-spec.js";

const MAX_WORLDS = 2000;

/** Which of a connection's packets the network may deliver next, each with the packets that remain. */
export const IN_ORDER = (packets) => (packets.length === 0 ? [] : [[packets[0], packets.slice(1)]]);

/** Any packet, and a second time if it has come only once. */
export const AS_DATAGRAMS = (packets) =>
  packets.map((packet, i) => [
    packet,
    packet.again ? packets.toSpliced(i, 1) : packets.with(i, { ...packet, again: true }),
  ]);

/**
 * `{ verdict, line }`, or undefined if there are too many states to try. An accepted history is `finished` if the
 * server can be at rest, with nothing on its way on any open connection.
 */
export function judgeNaively(spec, history, deliveries = IN_ORDER) {
  try {
    let worlds = [{ server: startOf(spec), requests: {}, responses: {} }];
    for (const [index, { conn, send, recv }] of history.entries()) {
      if (send) {
        worlds = worlds.map((world) => ({ ...world, requests: appended(world.requests, conn, send) }));
      } else if (recv) {
        worlds = everyFuture(spec, worlds, history.slice(index), history, deliveries).flatMap((world) =>
          deliveries(world.responses[conn] ?? [])
            .filter(
              ([response]) => response.type === recv.type && isDeepStrictEqual(response.value, recv.value),
            )
            .map(([, rest]) => ({ ...world, responses: { ...world.responses, [conn]: rest } })),
        );
      }
      if (worlds.length === 0) return { verdict: "rejected", line: index + 1 };
    }
    const closed = history.filter(({ close }) => close).map(({ conn }) => String(conn));
    const isIdle = (queues) =>
      Object.entries(queues).every(
        ([conn, queue]) => queue.every(({ again }) => again) || closed.includes(conn),
      );
    const finished = everyFuture(spec, worlds, [], history, deliveries).some(
      ({ server, requests, responses }) =>
        (isReceiving(server) || server.ended) && isIdle(requests) && isIdle(responses),
    );
    return { verdict: "accepted", finished };
  } catch (error) {
    if (error instanceof TooLarge) return undefined;
    throw error;
  }
}

const appended = (queues, conn, packet) => ({ ...queues, [conn]: [...(queues[conn] ?? []), packet] });

function everyFuture(spec, worlds, coming, history, deliveries) {
  const reached = new Map();
  const stack = [...worlds];
  const toRead = (conn) => coming.filter((event) => event.recv && event.conn === conn).length;
  let steps = 0;
  for (let world = stack.pop(); world !== undefined; world = stack.pop()) {
    if (++steps > 10 * MAX_WORLDS || reached.size > MAX_WORLDS) throw new TooLarge();
    const { server, requests, responses } = world;
    // Other worlds only lead on to one of these, which has sent no less.
    if (server.todo === null || isReceiving(server) || server.todo[0][0] === "repeatedly") {
      const key = serverKey(server) + JSON.stringify([requests, responses]);
      if (reached.has(key)) continue;
      reached.set(key, world);
    }
    if (server.todo === null) continue;
    if (isReceiving(server)) {
      for (const [conn, queue] of Object.entries(requests)) {
        for (const [request, rest] of deliveries(queue)) {
          stack.push({
            server: receive(spec, server, Number(conn), request),
            requests: { ...requests, [conn]: rest },
            responses,
          });
        }
      }
      continue;
    }
    for (const step of stepsOf(server, () => stringsToTry(world, history))) {
      // In order, one unread response hides all those behind it. Dropping them ends endless senders.
      const after = step.sent.reduce(
        (queues, [conn, response]) =>
          deliveries === IN_ORDER && (queues[conn]?.length ?? 0) > toRead(conn)
            ? queues
            : appended(queues, conn, response),
        responses,
      );
      stack.push({ server: step.server, requests, responses: after });
    }
  }
  return [...reached.values()];
}

/** Where strings are only compared, all those that occur nowhere else are as good as each other. */
function stringsToTry({ server }, history) {
  const observed = history.map(({ recv }) => recv?.value);
  const known = new Set(stringsIn([WORDS, observed, server.values]));
  let fresh = "?";
  while (known.has(fresh)) fresh += "?";
  return [...known, fresh];
}

function stringsIn(value) {
  if (typeof value === "string") return [value];
  return typeof value === "object" ? Object.values(value).flatMap(stringsIn) : [];
}
