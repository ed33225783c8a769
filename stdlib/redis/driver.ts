import { showBytes } from "../../runtime/drivers/byte-string.js";
import type { Driver } from "../../runtime/drivers/driver.js";
import { Malformed, type Parse } from "../../runtime/drivers/socket-frames.js";
import { serveFrames } from "../../runtime/drivers/socket-server.js";
import { StoreSession } from "../../runtime/drivers/store-session.js";
import { LimitReached } from "../../runtime/limit-reached.js";
import { UsageError } from "../../runtime/usage-error.js";
import { type Command, fromWords, toWords } from "./commands.js";
import { parseResp, printResp, type Reply } from "./resp.js";

/** Errors that come from how the server is set up, and say nothing of how it behaves. */
const ADVICE = new Map([
  ["NOAUTH", "test a server that asks for no password"],
  ["NOPERM", "let the default user run every command on the keys tbdc:*"],
  ["DENIED", "the server is in protected mode, so run the tester on the same host"],
  ["READONLY", "this is a replica, so test its master"],
  ["MOVED", "test a server that is not in cluster mode, or a proxy in front of the cluster"],
  ["ASK", "test a server that is not in cluster mode, or a proxy in front of the cluster"],
]);
const OUT_OF_SERVICE = /^(LOADING|BUSY|OOM|MISCONF|MASTERDOWN|CLUSTERDOWN|NOREPLICAS|TRYAGAIN)$/;

function* parseReply(): Parse<Reply> {
  const reply = yield* parseResp();
  if (reply.type !== "Error") return reply;
  const advice = ADVICE.get(reply.code);
  if (advice) throw new UsageError(`the server answered ${reply.code}: ${advice}`);
  if (OUT_OF_SERVICE.test(reply.code) || reply.text?.startsWith("max number of clients")) {
    throw new LimitReached(`the server cannot serve requests now: ${showReply(reply)}`);
  }
  return reply;
}

function printCommand(command: Command, wireKey: (key: string) => string): string {
  const items = toWords(command, wireKey).map((data): Reply => ({ type: "Bulk", data }));
  return printResp({ type: "Array", items });
}

function* parseCommand(): Parse<Command> {
  const request = yield* parseResp();
  const items = request.type === "Array" ? request.items : [];
  const words = items.flatMap((item) => (item.type === "Bulk" ? [item.data] : []));
  if (words.length === 0 || words.length < items.length) {
    throw new Malformed("a command is an array of bulk strings");
  }
  return fromWords(words);
}

/** Much as redis-cli does. */
function showReply(reply: Reply): string {
  switch (reply.type) {
    case "Status":
      return showBytes(reply.text);
    case "Error":
      return `(error) ${showBytes(reply.code)}${reply.text ? ` ${showBytes(reply.text)}` : ""}`;
    case "Integer":
      return `(integer) ${reply.number}`;
    case "Bulk": {
      const shown = showBytes(reply.data);
      return shown.startsWith('"') ? shown : `"${shown}"`;
    }
    case "Nil":
      return "(nil)";
    case "Array":
      return `[${reply.items.map(showReply).join(", ")}]`;
    case "NilArray":
      return "(nil array)";
  }
}

const driver: Driver<Command, Reply> = {
  isolated: true,
  parallel: true,
  reads: ["Exists", "Type", "Get", "MGet", "StrLen", "LLen", "LRange", "SIsMember", "SCard", "SMembers"],
  open: (context) =>
    new StoreSession(context, {
      // The braces keep a run's keys on one shard, as commands with several keys require.
      prefix: `tbdc:{${context.namespace}}:`,
      printRequest: printCommand,
      parseResponse: parseReply,
      removal: (key) => ({ type: "Del", names: [key] }),
    }),
  showRequest: (command) => toWords(command, String).map(showBytes).join(" "),
  showResponse: showReply,
  serve: (port, accept) =>
    serveFrames(port, accept, {
      parseRequest: parseCommand,
      printResponse: printResp,
      refusal: "-ERR the spec does not cover this command\r\n",
    }),
};

export default driver;
