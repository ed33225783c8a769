import { describe, expect, test } from "vitest";
import { decide } from "../../../runtime/backtracker/decide.js";
import { Referee } from "../../../runtime/backtracker/referee.js";
import { Model } from "../../../runtime/machine/model.js";
import { compose } from "../../../runtime/network/compose.js";
import { judge } from "../../evidence/trials.js";
import { loadSpec, loadSpecText } from "../../support/load-spec.js";

const counter = new Model(
  loadSpecText("state n: int = 0  server (int) -> int { loop { n := n + recv; send n } }"),
);
const standard = (name) => compose(loadSpec(`stdlib/networks/${name}.tbd`));
const written = (body) => compose(loadSpecText(`network { ${body} }`, "wire.tbd"));
const [tcp, synchronous, datagram] = ["tcp", "synchronous", "datagram"].map(standard);

/** `1>5` is a request on connection 1, `1<5` a response and `1x` a close. */
const events = (text) =>
  text.split(" ").map((word) => {
    const [conn, value] = [Number(word[0]), Number(word.slice(2))];
    return { ">": { conn, send: value }, "<": { conn, recv: value }, x: { conn, close: true } }[word[1]];
  });

async function outcome(network, text, model = counter, options = {}) {
  const { verdict, refutation, doubt } = await judge(model, events(text), { network, ...options });
  return refutation?.line ?? doubt ?? verdict;
}

test.each([
  ["one request after another", "1>1 1<1 2>10 2<11", "accepted", "accepted", "accepted"],
  ["requests that cross", "1>1 2>10 1<11 2<10", "accepted", 3, "accepted"],
  ["responses that cross", "1>1 2>10 2<11 1<1", "accepted", 3, "accepted"],
  ["a response to a closed connection", "1>1 2>10 1x 2<11", "accepted", "accepted", "accepted"],
  ["a request overtaken on its connection", "1>1 1>10 1<10 1<11", 3, 3, "accepted"],
  ["a lost response", "1>1 1>10 1<11", 3, 3, "accepted"],
  ["a response that comes twice", "1>1 1<1 1<1", 3, 3, "accepted"],
  ["a response that comes three times", "1>1 1<1 1<1 1<1", 3, 3, 4],
  ["a request that runs twice", "1>1 1<1 2>10 2<12", 4, 4, "accepted"],
  ["a request that runs three times", "1>1 1<1 2>10 2<13", 4, 4, 4],
  ["a response before its request", "1<1 1>1", 1, 1, 1],
])("%s", async (_, history, ...expected) => {
  const found = [];
  for (const network of [tcp, synchronous, datagram]) found.push(await outcome(network, history));
  expect(found).toEqual(expected);
});

describe("a user's model", () => {
  const lossy = written(
    "loop { let packet = absorb(); either { emit(packet) } or { assume packet.to_server } }",
  );

  test("may lose a packet that it could have delivered", async () => {
    expect(await outcome(lossy, "1>1 1>10 1>100 1<1 1<101")).toBe("accepted");
    expect(await outcome(lossy, "1>1 1>10 1<11")).toBe(3);
  });

  test("may emit several packets in a row", async () => {
    const swapping = written("loop { let first = absorb(); emit(absorb()); emit(first) }");
    expect(await outcome(swapping, "1>1 2>10 1<11 2<10")).toBe("accepted");
    expect(await outcome(swapping, "1>1 2>10 1<1")).toBe(3);
  });

  test("may make hidden choices", async () => {
    const moody = written(
      "let deaf = choice bool; loop { let packet = absorb(); ifx !deaf || packet.conn != 1 { emit(packet) } }",
    );
    expect(await outcome(moody, "1>1 2>10 2<10")).toBe("accepted");
    expect(await outcome(moody, "1>1 2>10 2<10 1>1 1<11")).toBe(5);
  });

  test.each(["Packet(packet.conn, true, 7)", "Packet(2, true, packet.id)"])(
    "is at fault if it emits %s",
    async (forged) => {
      await expect(outcome(written(`let packet = absorb(); emit(${forged})`), "1>1 1<1")).rejects.toThrow(
        "wire.tbd:1: fault in the network model",
      );
    },
  );

  test("leaves the verdict in doubt if it repeats or counts without end", async () => {
    const repeating = written("let packet = absorb(); loop { emit(packet) }");
    expect(await outcome(repeating, "1>1 1<1")).toMatch("more than 16 times");
    const counting = written("var n = 0; loop { either { n := n + 1 } or { assume n < 0 } }");
    expect(await outcome(counting, "1>1 1<1")).toMatch("kept looping");
  });

  test("decides whether a request can have finished", async () => {
    const finished = async (network, text) => {
      const referee = new Referee(counter, network(counter, {}));
      for (const event of events(text)) referee.add(event);
      await referee.rule({});
      return decide(referee.judge.allFinished(true));
    };
    expect(await finished(lossy, "1>1 1<1")).toBe("explained");
    expect(await finished(lossy, "1>1 1<1 1>1")).toBe("refuted");
    expect(await finished(lossy, "1>1 1<1 1>1 1x")).toBe("explained");
    expect(await finished(datagram, "1>1 2>1 1<1 1<1")).toBe("refuted");
  });
});

test.each(["either { emit(packet) } or {}", "either {} or { emit(packet) }"])(
  "a request that needs no answer can have finished, though the model might have lost it: %s",
  async (carry) => {
    const quiet = new Model(
      loadSpecText("server (int) -> int { loop { let n = recv; if n > 0 { send n } } }"),
    );
    const referee = new Referee(quiet, written(`loop { let packet = absorb(); ${carry} }`)(quiet, {}));
    for (const event of events("1>0 1>1 1<1")) referee.add(event);
    await referee.rule({});
    await referee.forget({});
    expect(await decide(referee.judge.allFinished(true))).toBe("explained");
  },
);

describe("under datagrams, with too many orders to try", () => {
  const exchanges = (count, response) =>
    Array.from({ length: count }, (_, i) => `${1 + (i % 2)}>${i + 1} ${1 + (i % 2)}<${response(i + 1)}`).join(
      " ",
    );
  const rejectedAt = (text, model) => outcome(datagram, text, model, { maxStates: 3000 });

  test("a value that was never written is rejected", async () => {
    const swap = new Model(
      loadSpecText(
        "state held: int = 0  server (int) -> int { loop { let n = recv; send held; held := n } }",
      ),
    );
    expect(await rejectedAt(`${exchanges(20, (n) => n - 1)} 1>21 1<99`, swap)).toBe(42);
  });

  test("so is a response that earlier ones rule out", async () => {
    const latch = new Model(
      loadSpecText(`state first: int = 0
        server (int) -> int { loop { let n = recv; if first == 0 { first := n }; send first } }`),
    );
    expect(await rejectedAt(`1>50 ${exchanges(20, () => 1)} 1<50`, latch)).toBe(42);
  });

  test("a spec on which repeats never settle stays in doubt", async () => {
    expect(await rejectedAt(`${exchanges(20, (n) => (n * (n + 1)) / 2)} 1>1 1<0`, counter)).toMatch(
      "--max-states",
    );
  });
});

test("connections that the server opens are matched with those in the history", async () => {
  const proxy = new Model(
    loadSpecText(`
      state clients: map<int, int> = {}
      generator reply { send 0 }
      server (int) -> int {
        loop {
          let n = recv from peer
          match clients[peer] {
            Some(client) => send n to client
            None => { let origin = connect(); clients[origin] := peer; send n to origin }
          }
        }
      }`),
  );
  for (const network of [tcp, undefined]) {
    expect(await outcome(network, "1>1 2>2 3<2 4<1 4>10 3>20 1<10 2<20", proxy)).toBe("accepted");
    expect(await outcome(network, "1>1 2>2 3<2 4<1 4>10 3>20 1<20", proxy)).toBe(7);
    expect(await outcome(network, "1>1 3<1 4<1", proxy)).toBe(3);
  }
});

test("a long history fits in few states, and its last line is still checked", async () => {
  const pairs = Array.from({ length: 500 }, (_, i) => `1>1 2>1 2<${2 * i + 1} 1<${2 * i + 2}`).join(" ");
  expect(await outcome(tcp, `${pairs} 1>1 1<0`, counter, { chunk: 40, maxStates: 4000 })).toBe(2002);
  expect(await outcome(tcp, `${pairs} 1>1 1<0`, counter, { maxStates: 4000 })).toMatch("--max-states");
});
