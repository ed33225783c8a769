import { lstatSync } from "node:fs";
import { join, relative } from "node:path";
import { checkWritable, writeAtomically } from "../runtime/atomic-write.js";
import { readText } from "../runtime/history/text.js";
import { packageRoot } from "../runtime/package-root.js";
import { shellQuote } from "../runtime/shell-quote.js";
import { UsageError } from "../runtime/usage-error.js";
import { ownCommand } from "./own-command.js";

const FILES = ["lock.tbd", "server.mjs"];

/** Writes a spec and a faulty server into `folder`, and gives what to tell the user. */
export function init(folder: string): string {
  const paths = FILES.map((name) => join(folder, name));
  for (const path of paths) {
    if (isTaken(path)) throw new UsageError(`${path} exists, so nothing was written; name a new folder`);
    checkWritable(path);
  }
  for (const name of FILES) {
    writeAtomically(join(folder, name), readText(join(packageRoot(), "compiler/init-files", name)));
  }
  const elsewhere = relative(".", folder) !== "";
  const tbdc = ownCommand().map(shellQuote).join(" ");
  return [
    `wrote ${paths.join(" and ")}: the spec of a lock service, and a server with a bug.`,
    "Find the bug:",
    "",
    ...(elsewhere ? [`  cd ${shellQuote(folder.startsWith("-") ? `./${folder}` : folder)}`] : []),
    `  ${tbdc} run lock.tbd test --exec "node server.mjs"`,
  ].join("\n");
}

/** A link counts, even if it leads nowhere. */
function isTaken(path: string): boolean {
  try {
    return Boolean(lstatSync(path));
  } catch {
    return false;
  }
}
