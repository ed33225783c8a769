import { showBytes } from "../../runtime/drivers/byte-string.js";
import type { Driver } from "../../runtime/drivers/driver.js";
import { serveFrames } from "../../runtime/drivers/socket-server.js";
import { StoreSession } from "../../runtime/drivers/store-session.js";
import { type Command, parseCommand, printCommand } from "./commands.js";
import { parseReply, printReply, type Reply, showReply } from "./replies.js";

/** As on the wire, with the data on the same line. */
function showCommand(command: Command): string {
  const words: unknown[] = [command.type.toLowerCase(), showBytes(command.key)];
  if ("amount" in command) words.push(command.amount);
  if ("data" in command) words.push(command.flags, 0, command.data.length);
  if ("token" in command) words.push(command.token);
  if ("data" in command) words.push(showBytes(command.data));
  return words.join(" ");
}

const driver: Driver<Command, Reply> = {
  isolated: true,
  parallel: true,
  reads: ["Get", "Gets"],
  open(context) {
    const prefix = `tbdc:${context.namespace}:`;
    return new StoreSession(context, {
      prefix,
      printRequest: printCommand,
      parseResponse: () => parseReply(prefix),
      removal: (key) => ({ type: "Delete", key }),
    });
  },
  showRequest: showCommand,
  showResponse: showReply,
  serve: (port, accept) =>
    serveFrames(port, accept, {
      parseRequest: parseCommand,
      printResponse: printReply,
      refusal: "ERROR\r\n",
    }),
};

export default driver;
