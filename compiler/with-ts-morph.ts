import { createHash } from "node:crypto";
import { existsSync, readFileSync, statSync } from "node:fs";
import { createRequire, Module } from "node:module";
import { dirname, join } from "node:path";
import { Script } from "node:vm";
import type * as Morph from "ts-morph";
import { writeAtomically } from "../runtime/atomic-write.js";
import { cacheFolder } from "./cache.js";

const DIGEST_LENGTH = 20;

/**
 * Loads ts-morph for `use`. Most of a build's time would go to V8 compiling the 9 MB of TypeScript inside it,
 * so V8's code is cached. It is saved after `use`, when it also holds the functions that were compiled lazily.
 */
export function withTsMorph<T>(use: (morph: typeof Morph) => T): T {
  const load = createRequire(import.meta.url);
  const common = createRequire(load.resolve("ts-morph")).resolve("@ts-morph/common");
  const typescript = join(dirname(common), "typescript.js");
  const save = existsSync(typescript) && !(typescript in load.cache) ? preload(typescript) : undefined;
  const result = use(load("ts-morph"));
  save?.();
  return result;
}

/** Puts a CommonJS file in Node's cache of modules. Gives a way to save its code, if that is not saved yet. */
function preload(filename: string): (() => void) | undefined {
  const { size, mtimeMs } = statSync(filename);
  const identity = digest(JSON.stringify([filename, size, mtimeMs, process.version, process.arch]));
  const path = join(cacheFolder(), `typescript-${identity.toString("hex", 0, 8)}.v8`);
  const cachedData = readCode(path);
  const script = new Script(Module.wrap(readFileSync(filename, "utf8")), { filename, cachedData });
  const module = Object.assign(new Module(filename), { filename, loaded: true });
  const load = createRequire(filename);
  script.runInThisContext()(module.exports, load, module, filename, dirname(filename));
  load.cache[filename] = module;
  if (cachedData !== undefined && !script.cachedDataRejected) return undefined;
  return () => {
    const code = script.createCachedData();
    try {
      writeAtomically(path, Buffer.concat([code, digest(code)]));
    } catch {
      // A full disk only makes the next build slower.
    }
  };
}

/** V8 crashes on damaged code, so the file ends with a digest. */
function readCode(path: string): Buffer | undefined {
  try {
    const saved = readFileSync(path);
    const code = saved.subarray(0, -DIGEST_LENGTH);
    return digest(code).equals(saved.subarray(-DIGEST_LENGTH)) ? code : undefined;
  } catch {
    return undefined;
  }
}

function digest(content: string | Uint8Array): Buffer {
  return createHash("sha1").update(content).digest();
}
