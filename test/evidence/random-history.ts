import { isReceiving, receive, startOf, stepsOf, TooLarge } from "./naive-server.js";
import { WORDS } from "./random-spec.js";

/** Drawn from few keys and values, so that requests meet and some are equal. */
export function randomRequests(random, count) {
  const keys = random.between(1, 2);
  const numbers = random.pick([
    [0, 1],
    [1, 2],
    [-2, -1, 0, 1, 2],
  ]);
  const words = random.pick([WORDS.slice(0, 2), WORDS]);
  const types = random.pick([
    ["A", "B"],
    ["A", "A", "B", "C"],
    ["A", "B", "C", "C"],
  ]);
  const readBack = random.chance(0.7) ? count - 1 : -1;
  return Array.from({ length: count }, (_, i) =>
    random.chance(0.05)
      ? { type: "Ping" }
      : {
          type: i === readBack ? "A" : random.pick(types),
          key: random.below(keys),
          n: random.pick(numbers),
          s: random.pick(words),
        },
  );
}

/**
 * Sends `requests` to a server through a network with random delays, pipelining and closed connections.
 * `handle(conn, request)` gives the [conn, response] pairs that the server sends. With `overtaking`, that is
 * the chance that a request passes an earlier one on its connection, which is not lawful.
 */
export function throughDelays(random, requests, handle, overtaking = 0) {
  const history = [];
  const open = (conn) => ({ conn, requests: [], responses: [], waiting: 0, closed: false });
  const connections = Array.from({ length: random.pick([1, 2, 2, 2, 3, 3, 4]) }, (_, i) => open(i + 1));
  const depth = random.pick([1, 1, 2, 3]);
  const [eagerness, closing] = [random.pick([0.5, 2, 6]), random.pick([0, 0, 0.5, 2])];
  const unsent = [...requests];
  // A request that waits for all the others shows in which order they took effect.
  const patient = random.pick([0, 1, 1, 2]);
  const isQuiet = () => connections.every((c) => c.closed || c.requests.length + c.responses.length === 0);
  const actions = [
    [
      eagerness,
      (c) =>
        !c.closed &&
        unsent.length > 0 &&
        (unsent.length > patient || isQuiet()) &&
        (c.waiting < depth || c.requests.length + c.responses.length === 0),
      (c) => {
        c.requests.push(unsent.shift());
        c.waiting++;
        history.push({ conn: c.conn, send: c.requests.at(-1) });
      },
    ],
    [
      2,
      (c) => c.requests.length > 0,
      (c) => {
        const request = random.chance(overtaking) ? c.requests.pop() : c.requests.shift();
        for (const [to, response] of handle(c.conn, request)) connections[to - 1].responses.push(response);
      },
    ],
    [
      2,
      (c) => !c.closed && c.responses.length > 0,
      (c) => {
        c.waiting = Math.max(0, c.waiting - 1);
        history.push({ conn: c.conn, recv: c.responses.shift() });
      },
    ],
    [
      closing,
      (c) => !c.closed && c.waiting > 0 && unsent.length > 0,
      (c) => {
        c.closed = true;
        history.push({ conn: c.conn, close: true });
        connections.push(open(connections.length + 1));
      },
    ],
  ];
  for (;;) {
    const possible = actions.flatMap(([weight, applies, act]) =>
      connections.filter(applies).map((c) => ({ weight: c.closed ? weight / 4 : weight, act: () => act(c) })),
    );
    const chosen = possible[random.weighted(possible.map(({ weight }) => weight))];
    if (chosen === undefined) return history;
    chosen.act();
  }
}

/** A history of at most `most` requests that is valid or, unless `lawful`, close to one that is. */
export function randomHistory(random, spec, most, lawful = false) {
  const forgetting = lawful ? 0 : random.pick([0, 0, 0.3]);
  const past = [];
  let server = startOf(spec);
  const settle = () => {
    const sent = [];
    while (server.todo !== null && !isReceiving(server)) {
      const step = random.pick(stepsOf(server, () => [...WORDS, "c", "d"]));
      // Passing over a failed `assume` now and then gives histories that only the `assume` rules out.
      const blocked = step.server.todo === null && server.todo[0][0] === "assume";
      server = blocked && !lawful && random.chance(0.5) ? { ...server, todo: server.todo[1] } : step.server;
      sent.push(...step.sent);
    }
    return sent;
  };
  const handle = (conn, request) => {
    try {
      settle();
      past.push(server);
      if (random.chance(forgetting)) server = random.pick(past);
      if (server.todo === null) return [];
      server = receive(spec, server, conn, request);
      return settle();
    } catch (error) {
      if (!(error instanceof TooLarge)) throw error;
      server = { ...server, todo: null };
      return [];
    }
  };
  const requests = randomRequests(random, random.between(Math.ceil(most / 2), most));
  const history = throughDelays(random, requests, handle, lawful ? 0 : random.pick([0, 0, 0.5]));
  return lawful || random.chance(0.3) ? history : disturb(random, history);
}

function disturb(random, history) {
  const responses = history.filter(({ recv }) => recv);
  if (responses.length === 0) return history;
  const target = random.pick(responses);
  const replaced = (...events) => history.flatMap((event) => (event === target ? events : [event]));
  const { value } = target.recv;
  switch (random.below(6)) {
    case 0:
      return replaced({ ...target, recv: random.pick(responses).recv });
    case 1:
      return replaced({
        ...target,
        recv:
          value === undefined
            ? { type: random.pick(["Ok", "No"]) }
            : { ...target.recv, value: altered(random, value) },
      });
    case 2:
      return random.chance(0.5) ? replaced() : replaced(target, target);
    default:
      return tightened(random, history);
  }
}

/** A value that is close to `value`. */
function altered(random, value) {
  if (typeof value === "number") return value + random.pick([-1, 1]);
  if (typeof value === "string") return random.pick(WORDS);
  if (typeof value === "boolean") return !value;
  if (Array.isArray(value) && (value.length === 0 || random.chance(0.5)))
    return random.pick([value.slice(1), value.slice(0, -1), value.toReversed()]);
  const part = random.pick(Object.keys(value));
  return Object.assign(structuredClone(value), { [part]: altered(random, value[part]) });
}

/** Moves responses earlier and requests later, past other connections' events, which rules out some orders. */
function tightened(random, history) {
  const events = [...history];
  for (let swaps = 3 * events.length; swaps > 0; swaps--) {
    const i = random.below(events.length - 1);
    if (events[i]?.send && events[i + 1].recv && events[i].conn !== events[i + 1].conn) {
      events.splice(i, 2, events[i + 1], events[i]);
    }
  }
  return events;
}
