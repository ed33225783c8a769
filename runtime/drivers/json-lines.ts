import { createServer } from "node:net";
import type { Readable, Writable } from "node:stream";
import { UsageError } from "../usage-error.js";
import { printJson } from "../values/json.js";
import type { Client, Connection, Driver, Listener, Observer, RunContext, Session } from "./driver.js";
import { JsonLinesReader } from "./json-lines-codec.js";
import { couldNotRun, startShell } from "./process.js";
import { openSocket } from "./socket.js";
import { listenOnLoopback } from "./socket-server.js";

export const jsonLinesOverTcp: Driver = {
  open({ targets, signal }) {
    if (targets.length === 0) {
      throw new UsageError(
        "there is nothing to test: give --target tcp://HOST:PORT, --exec COMMAND or --driver FILE",
      );
    }
    return {
      async connect(client, observer) {
        const socket = await openSocket(targets[(client - 1) % targets.length] as URL, signal);
        const reader = readResponses(socket, observer);
        socket.on("close", () => {
          observer.lost(`the server closed the connection${reader.rest.length > 0 ? " in mid-message" : ""}`);
        });
        return { send: (request) => writeLine(socket, request), close: () => void socket.destroy() };
      },
    };
  },
  serve: serveJsonLines,
};

/** Each run has a process of its own, whose standard input and output are the one connection. */
export const jsonLinesOverExec: Driver = {
  isolated: true,
  parallel: true,
  maxClients: 1,
  open({ exec = "", log }: RunContext): Session {
    const { child, ended, stop } = startShell(exec, { guarded: true });
    let complaint = "";
    child.stderr.setEncoding("utf8").on("data", (text: string) => {
      complaint ||= text.trim();
      log(text);
    });
    return {
      connect(_client, observer) {
        readResponses(child.stdout, observer);
        void ended.then((ending) => {
          if (couldNotRun(ending)) observer.unusable(`--exec cannot be run: ${complaint}`);
          else observer.lost(`the program ${ending.description}`);
        });
        return { send: (request) => writeLine(child.stdin, request) };
      },
      close: stop,
    };
  },
};

function writeLine(stream: Writable, message: unknown): void {
  stream.write(`${printJson(message)}\n`);
}

function readResponses(stream: Readable, observer: Observer): JsonLinesReader {
  const reader = new JsonLinesReader({
    message: (json) => observer.receive(json),
    malformed: (reason, bytes) => observer.malformed(reason, bytes),
    tooLong: (reason) => observer.lost(reason),
  });
  stream.on("data", (chunk: Buffer) => reader.feed(chunk));
  return reader;
}

function serveJsonLines(port: number, accept: (client: Client) => Connection): Promise<Listener> {
  const server = createServer({ noDelay: true }, (socket) => {
    const refuse = (reason: string): void => void socket.end(`${printJson({ error: reason })}\n`);
    const connection = accept({ send: (response) => writeLine(socket, response), refuse });
    const reader = new JsonLinesReader({
      message: (json) => {
        if (socket.writable) connection.send(json);
      },
      malformed: refuse,
      tooLong: refuse,
    });
    socket.on("data", (chunk) => reader.feed(chunk));
    socket.on("error", () => socket.destroy());
    socket.on("close", () => connection.close?.());
  });
  return listenOnLoopback(server, port);
}
