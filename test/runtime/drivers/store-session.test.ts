import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { LINE, MAX_LINE_BYTES, MAX_MESSAGE_BYTES } from "../../../runtime/drivers/socket-frames.js";
import { serveFrames } from "../../../runtime/drivers/socket-server.js";
import { StoreSession } from "../../../runtime/drivers/store-session.js";
import { openRun, tcpPeer } from "../../support/driver-run.js";

/** A message is its length on one line, then that many bytes. */
function* parseBlock() {
  return yield Number(yield LINE);
}

const driver = {
  open: (context) =>
    new StoreSession(context, {
      prefix: "own:",
      printRequest: ([verb, key], wireKey) => `${verb} ${wireKey(key)}\r\n`,
      parseResponse: parseBlock,
      removal: (key) => ["remove", key],
    }),
};

async function outcomeWhen(misbehave) {
  const run = await openRun(driver, [
    await tcpPeer((socket) => socket.once("data", () => misbehave(socket))),
  ]);
  return (await run.connect()).ask(["put", "a"]);
}

test("reads a response that is dripped", async () => {
  const outcome = await outcomeWhen(async (socket) => {
    for (const byte of "4\r\na\r\nb\r\n") await sleep(1, socket.setNoDelay().write(byte));
  });
  expect(outcome).toEqual({ receive: "a\r\nb" });
});

test("shows the bytes of a response that is badly framed", async () => {
  expect(await outcomeWhen((socket) => socket.end("2\r\nabc\r\n"))).toEqual({
    malformed: "a block that was announced as 2 bytes does not end there",
    bytes: "2\r\nabc\r\n",
  });
  expect(await outcomeWhen((socket) => socket.end("2\nab\n"))).toMatchObject({
    malformed: "a line ends in LF without CR",
  });
});

test("gives up on a response without end", async () => {
  const flood = (socket) => {
    while (socket.writable && socket.write("1".repeat(1000)));
    socket.once("drain", () => flood(socket));
  };
  expect(await outcomeWhen(flood)).toEqual({ lost: `a line is longer than ${MAX_LINE_BYTES} bytes` });
  expect(await outcomeWhen((socket) => socket.end(`${MAX_MESSAGE_BYTES}\r\n`))).toEqual({
    lost: `a message is longer than ${MAX_MESSAGE_BYTES} bytes`,
  });
});

test("a reset in mid-message loses the server, but an idle connection may be closed", async () => {
  expect(await outcomeWhen((socket) => socket.write("9\r\nab", () => socket.resetAndDestroy()))).toEqual({
    lost: "the server closed a connection without answering",
  });
  const run = await openRun(driver, [await tcpPeer((socket) => socket.end())]);
  expect(await (await run.connect()).next()).toEqual({ closed: true });
});

test("removes the keys that it named, once the requests in flight are done", async () => {
  const done = [];
  const target = await tcpPeer((socket) =>
    socket.on("data", async (bytes) => {
      for (const line of String(bytes).trim().split("\r\n")) {
        if (line.startsWith("slow")) await sleep(10);
        done.push(line);
        socket.write("0\r\n\r\n");
      }
    }),
  );
  const run = await openRun(driver, [target]);
  const { ask, connection } = await run.connect();
  await ask(["put", "a"]);
  connection.send(["slow", "b"]);
  await run.finish();
  expect(done).toEqual(["put own:a", "slow own:b", "remove own:a", "remove own:b"]);
});

test("refuses a character that is no byte, and any number of targets but one", async () => {
  const target = await tcpPeer(() => {});
  const { ask } = await (await openRun(driver, [target])).connect();
  expect((await ask(["put", "\u010a"])).unusable).toContain("above U+00FF");
  await expect(openRun(driver, [])).rejects.toThrow("needs one --target");
  await expect(openRun(driver, [target, target])).rejects.toThrow("needs one --target");
});

test("a server answers in order, and disconnects a client that breaks the framing", async () => {
  const listener = await serveFrames(
    0,
    (client) => ({ send: (text) => (text === "no" ? client.refuse("") : client.send(text)) }),
    { parseRequest: parseBlock, printResponse: (text) => `${text};`, refusal: "refused;" },
  );
  onTestFinished(listener.close);
  const socket = connect(listener.port, "127.0.0.1");
  await once(socket, "connect");
  socket.write("1\r\na\r\n2\r\nno\r\n1\r\nb\r\n1\r\ntoo long\r\n1\r\nc\r\n");
  expect((await socket.toArray()).join("")).toBe("a;refused;b;refused;");
});
