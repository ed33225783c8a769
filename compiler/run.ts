import { createHash } from "node:crypto";
import { existsSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { runCommandLine } from "../runtime/tester/command-line.js";
import { cacheFolder } from "./cache.js";
import type { Model } from "./check/model.js";
import { specName } from "./compile.js";
import { ownCommand } from "./own-command.js";

/** `tbdc run`. The commands that the tester prints name the spec as `written`, since the cache may be deleted. */
export async function run(model: Model, written: string, args: readonly string[]): Promise<void> {
  const path = await cachedTester(model);
  const { spec } = await import(pathToFileURL(path).href);
  await runCommandLine(spec, path, args, [...ownCommand(), "run", written]);
}

/** The path of the spec's tester in the cache, built if the spec or tbdc itself has changed. */
async function cachedTester(model: Model): Promise<string> {
  const self = fileURLToPath(import.meta.url);
  const files = model.modules.map(({ file }) => [resolve(file.path), file.text] as const);
  const digest = createHash("sha256")
    .update(JSON.stringify([self, statSync(self).mtimeMs, files]))
    .digest("hex");
  const folder = join(cacheFolder(), "testers", digest.slice(0, 16));
  const path = join(folder, `${specName(files[0]?.[0] ?? "")}.tester.mjs`);
  return existsSync(path) ? path : (await import("./build.js")).build(model, folder).javascript;
}
