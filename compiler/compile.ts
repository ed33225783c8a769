import { basename, dirname, isAbsolute, relative, sep } from "node:path";
import type { Source } from "../runtime/machine/spec.js";
import type { Schema } from "../runtime/values/schema.js";
import type { Model } from "./check/model.js";
import { Effects } from "./lower/effects.js";
import type { Lowered, Procedure } from "./lower/ir.js";
import { lowerSpec } from "./lower/lower-spec.js";
import { type Split, split } from "./lower/split.js";
import { type Proofs, proveFacts } from "./prove/facts.js";
import { buildSchema } from "./schema/schema.js";

/** All that emission needs. */
export interface Compiled {
  readonly name: string;
  readonly sources: readonly Source[];
  readonly model: Model;
  readonly lowered: Lowered;
  readonly effects: Effects;
  readonly splits: ReadonlyMap<Procedure, Split>;
  readonly proofs: Proofs;
  readonly schema: Schema;
}

/** A spec's name is its file's, without the extension. */
export function specName(path: string): string {
  return basename(path).replace(/(?<=.)\.[^.]*$/, "");
}

/** Takes a model that has no diagnostics from the checker to the brink of emission. */
export function compile(model: Model): Compiled {
  const root = model.modules[0]?.file.path ?? "";
  const sources = model.modules.map(({ file }) => ({ name: shownName(root, file.path), text: file.text }));
  const lowered = lowerSpec(model);
  const effects = new Effects(lowered.procedures);
  const suspending = lowered.procedures.filter((procedure) => effects.suspends(procedure));
  const splits = new Map(suspending.map((procedure) => [procedure, split(procedure, effects)]));
  const proofs = proveFacts(model, lowered, effects, splits);
  return {
    name: specName(root),
    sources,
    model,
    lowered,
    effects,
    splits,
    proofs,
    schema: buildSchema(model, lowered),
  };
}

function shownName(root: string, path: string): string {
  const name = relative(dirname(root), path);
  const parts = name.split(sep);
  return (
    parts[0] === ".." || isAbsolute(name) ? parts.filter((part) => part !== "..").slice(-2) : parts
  ).join("/");
}
