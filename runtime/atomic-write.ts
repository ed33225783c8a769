import { randomUUID } from "node:crypto";
import {
  accessSync,
  chmodSync,
  constants,
  existsSync,
  mkdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { getSystemErrorMap } from "node:util";
import { UsageError } from "./usage-error.js";

/** Creates the folder too. Whoever reads `path` sees all of the old content or all of the new. */
export function writeAtomically(path: string, content: string | Uint8Array): void {
  write(path, content, true);
}

/** Throws what `writeAtomically` would, so that long work need not be done first. Leaves `path` alone. */
export function checkWritable(path: string): void {
  write(path, "", false);
}

function write(path: string, content: string | Uint8Array, commit: boolean): void {
  if (path === "") throw new UsageError("cannot write a file whose name is empty");
  try {
    const old = statSync(path, { throwIfNoEntry: false });
    if (old?.isDirectory() || path.endsWith("/")) throw new Error("it is a folder");
    if (old) accessSync(path, constants.W_OK);
    // Renaming would put a plain file in the place of a pipe or a device, such as /dev/null.
    if (old && !old.isFile()) {
      if (commit) writeFileSync(path, content);
      return;
    }
    const target = old ? realpathSync(path) : path;
    makeFolder(dirname(target));
    const draft = join(dirname(target), `.tbdc-${randomUUID()}`);
    try {
      writeFileSync(draft, content, { flag: "wx" });
      if (old) chmodSync(draft, old.mode);
      if (commit) renameSync(draft, target);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch (error) {
    const { errno, message } = error as NodeJS.ErrnoException;
    throw new UsageError(`cannot write ${path}: ${getSystemErrorMap().get(errno ?? 0)?.[1] ?? message}`);
  }
}

/** One level at a time: Node's own recursion never returns under /proc. */
function makeFolder(folder: string): void {
  if (existsSync(folder)) return;
  if (dirname(folder) !== folder) makeFolder(dirname(folder));
  try {
    mkdirSync(folder);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
  }
}
