import { realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { join, relative, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { checkWritable, writeAtomically } from "../runtime/atomic-write.js";
import { packageRoot } from "../runtime/package-root.js";
import type { Model } from "./check/model.js";
import { compile } from "./compile.js";
import { type Surroundings, testerFiles } from "./emit/tester-files.js";
import { driverOf } from "./open-spec.js";
import { withTsMorph } from "./with-ts-morph.js";

/** Writes the tester's two files into `folder`, and gives their paths. */
export function build(model: Model, folder: string): { typescript: string; javascript: string } {
  const compiled = compile(model);
  const stem = join(folder, `${compiled.name}.tester`);
  const paths = { typescript: `${stem}.ts`, javascript: `${stem}.mjs` };
  // This makes the folder too, whose real path the tester's imports depend on.
  checkWritable(paths.javascript);
  const files = withTsMorph((morph) =>
    testerFiles(morph, compiled, surroundingsOf(model, realpathSync(folder))),
  );
  writeAtomically(paths.typescript, files.typescript);
  writeAtomically(paths.javascript, files.javascript);
  return paths;
}

function surroundingsOf(model: Model, folder: string): Surroundings {
  const linkage = join(packageRoot(), "dist", "runtime", "linkage.js");
  const runtime = resolvesTo(folder, linkage)
    ? { typescript: "tbdc/runtime", javascript: "tbdc/runtime" }
    : { typescript: linkage.replaceAll(sep, "/"), javascript: pathToFileURL(linkage).href };
  const driver = driverOf(model);
  return { runtime, driver: driver && "path" in driver ? { path: relative(folder, driver.path) } : driver };
}

function resolvesTo(folder: string, linkage: string): boolean {
  try {
    return (
      realpathSync(createRequire(join(folder, "tester.mjs")).resolve("tbdc/runtime")) ===
      realpathSync(linkage)
    );
  } catch {
    return false;
  }
}
