import { LimitReached } from "../limit-reached.js";
import { Model } from "../machine/model.js";
import type { Parameter, Spec } from "../machine/spec.js";
import { UsageError } from "../usage-error.js";
import { parseJson } from "../values/json.js";
import { Messages, Misfit, TooDeep } from "../values/messages.js";
import type { Shape } from "../values/schema.js";
import type { Value } from "../values/value.js";

/** A parameter or a waiver as flags spell it. They accept the spec's own spelling too. */
export function flagName(name: string): string {
  return name.replaceAll("_", "-");
}

/** Reads `--set NAME=VALUE`: a string or a constructor's name as it stands, and anything else as JSON. */
export function parseSetting(spec: Spec, setting: string): [name: string, json: unknown] {
  const [name, text] = splitAt("=", setting, "--set NAME=VALUE");
  const { shape } = findParameter(spec, name);
  if (shape.kind === "string") return [name, text];
  try {
    return [name, parseJson(text)];
  } catch {
    return [name, text];
  }
}

export function splitAt(separator: string, text: string, usage: string): [string, string] {
  const at = text.indexOf(separator);
  if (at <= 0) throw new UsageError(`write ${usage}`);
  return [text.slice(0, at), text.slice(at + 1)];
}

/** The spec with parameters, in their JSON form, and waivers applied. */
export function configure(
  spec: Spec,
  parameters: Iterable<readonly [string, unknown]>,
  waivers: readonly string[],
): Model {
  if (spec.kind !== "server") {
    throw new UsageError(`${spec.name} is a network model: give it to a server's tester with --network`);
  }
  const messages = new Messages(spec.schema.types);
  const settings = new Map<string, Value>();
  for (const [given, json] of parameters) {
    const { name, shape } = findParameter(spec, given);
    try {
      settings.set(name, messages.decode(expandConstructor(json, shape, messages), shape));
    } catch (error) {
      if (!(error instanceof Misfit || error instanceof TooDeep)) throw error;
      throw new UsageError(`--set ${given}: ${error.message}`);
    }
  }
  for (const given of waivers) settings.set(find(spec.waivers, given, "waiver").name, true);
  try {
    return new Model(spec, settings);
  } catch (error) {
    if (!(error instanceof LimitReached || error instanceof RangeError)) throw error;
    throw new UsageError(`${spec.name}: fault in the spec's constants or initial state: ${error.message}`);
  }
}

/** A constructor's name alone stands for its JSON, so that `--set mode=Strict` needs no quotes. */
function expandConstructor(json: unknown, shape: Shape, messages: Messages): unknown {
  if (shape.kind === "option") return expandConstructor(json, shape.of, messages);
  const isUnion = shape.kind === "named" && messages.named(shape.name).kind === "union";
  return isUnion && typeof json === "string" ? { type: json } : json;
}

/** The parameters that were set, in their JSON form. */
export function parametersOf({ spec, settings, messages }: Model): Map<string, unknown> {
  const set = spec.parameters.filter(({ name }) => settings.has(name));
  return new Map(set.map(({ name, shape }) => [name, messages.encode(settings.get(name) as Value, shape)]));
}

function findParameter(spec: Spec, given: string): Parameter {
  return find(spec.parameters, given, "parameter");
}

function find<T extends { readonly name: string }>(known: readonly T[], given: string, noun: string): T {
  const found =
    known.find(({ name }) => name === given) ?? known.find(({ name }) => flagName(name) === given);
  if (found) return found;
  const others =
    known.length > 0 ? `it has ${known.map(({ name }) => flagName(name)).join(", ")}` : "it has none";
  throw new UsageError(`the spec has no ${noun} called "${given}": ${others}`);
}
