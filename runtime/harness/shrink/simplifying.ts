import type { Model } from "../../machine/model.js";
import { divide, type Int, negate, subtract } from "../../values/int.js";
import { isJsonObject, type Json } from "../../values/json.js";
import { replaceAt, startsWith } from "../j-expression.js";
import { isLeaf, isNumberedName, type Leaf, type Part, partsOf, requestLeaves, unwrapped } from "../parts.js";
import { isRequest, type RequestStep, requestsOf, type Script } from "../script.js";
import { mapRequests, withLiteral, withoutItem, withReferences } from "./edits.js";

const LETTERS = [..."abcdefgh"];

/** The strings and integers that no reference fills. */
export function literalsOf(step: RequestStep, model: Model): Leaf[] {
  return requestLeaves(model, step.request).filter(
    ({ path }) => !step.references?.some(({ into }) => startsWith(path, into)),
  );
}

function replacingLiterals(script: Script, model: Model, replace: (leaf: Leaf) => Json | undefined): Script {
  return mapRequests(script, (step) =>
    literalsOf(step, model).reduce(
      (changed, leaf) => withLiteral(changed, leaf.path, replace(leaf) ?? leaf.json),
      step,
    ),
  );
}

/** One value changed everywhere at once, since what matters about it is often only where else it occurs. */
export function* renamed(script: Script, model: Model): Iterable<Script> {
  const literals = requestsOf(script).flatMap((step) => literalsOf(step, model));
  const distinct = literals.filter(
    (leaf, index) => literals.findIndex((other) => isSame(leaf, other)) === index,
  );
  const rankOf = (leaf: Leaf): number =>
    distinct.filter(({ pool }) => pool === leaf.pool).findIndex((other) => isSame(leaf, other));
  const letterFor = (leaf: Leaf): Json | undefined =>
    typeof leaf.json === "string" ? LETTERS[rankOf(leaf)] : undefined;
  yield replacingLiterals(script, model, letterFor);
  for (const pool of new Set(distinct.map((leaf) => leaf.pool))) {
    yield replacingLiterals(script, model, (leaf) =>
      leaf.pool === pool ? simplest(leaf.json)[0] : undefined,
    );
  }
  for (const value of distinct) {
    const unused = LETTERS.find(
      (letter) => !distinct.some(({ pool, json }) => pool === value.pool && json === letter),
    );
    for (const simpler of [
      ...simplest(value.json),
      ...(typeof value.json === "string" && unused ? [unused] : []),
    ]) {
      yield replacingLiterals(script, model, (leaf) => (isSame(leaf, value) ? simpler : undefined));
    }
  }
  yield mapRequests(script, (step) =>
    partsOf(model, step.request, model.spec.schema.request)
      .filter(
        ({ json, path }) =>
          Array.isArray(json) && json.length > 1 && path.every((it) => typeof it === "string"),
      )
      .reduce((changed, { path }) => withoutItem(changed, path, 1), step),
  );
}

/** One part of one request made plainer, starting from the request to blame. */
export function* pruned(script: Script, model: Model): Iterable<Script> {
  for (const [index, step] of [...script.entries()].reverse()) {
    if (!isRequest(step)) continue;
    for (const part of partsOf(model, step.request, model.spec.schema.request)) {
      for (const simpler of plainer(step, part, model)) yield script.with(index, simpler);
    }
    for (const [at, reply] of step.replies?.entries() ?? []) {
      const asStep = { ...step, request: reply, references: undefined };
      for (const part of partsOf(model, reply, model.spec.schema.request)) {
        for (const { request } of plainer(asStep, part, model)) {
          yield script.with(index, { ...step, replies: step.replies?.with(at, request) });
        }
      }
    }
  }
}

function* plainer(step: RequestStep, part: Part, model: Model): Iterable<RequestStep> {
  const { json, path } = part;
  const shape = unwrapped(part.shape);
  const reference = step.references?.find(
    ({ into }) => into.length === path.length && startsWith(into, path),
  );
  if (json === null) return;
  if (part.shape.kind === "option") yield withLiteral(step, path, null);
  if (reference) {
    if (!isNumberedName(model, part)) yield withLiteral(step, path, json);
    yield withReferences(
      step,
      (step.references ?? []).map((it) => (it === reference ? { ...it, function: undefined } : it)),
    );
  } else if (isLeaf(part)) yield* simplest(json).map((simpler) => withLiteral(step, path, simpler));
  else if (json === true) yield withLiteral(step, path, false);
  else if (Array.isArray(json)) yield* json.map((_, index) => withoutItem(step, path, index + 1));
  else if (shape.kind === "map" && isJsonObject(json)) {
    for (const key of Object.keys(json)) {
      const { [key]: _, ...rest } = json;
      yield { ...step, request: replaceAt(step.request, path, rest) };
    }
  } else if (shape.kind === "named" && path.length > 0) {
    const type = model.messages.named(shape.name);
    const bare = type.kind === "union" ? type.variants.find(({ fields }) => fields.length === 0) : undefined;
    if (bare) yield withLiteral(step, path, { type: bare.name });
    const children = partsOf(model, json, { shape }).filter((it) => it.path.length > 0 && it.json !== null);
    const ofSameType = children.filter((it) => JSON.stringify(unwrapped(it.shape)) === JSON.stringify(shape));
    yield* ofSameType.slice(0, 4).map((child) => withLiteral(step, path, child.json));
  }
}

/** Numbers, lengths and waits brought down by halves, toward the boundary at which the failure begins. */
export function* narrowed(script: Script, model: Model): Iterable<Script> {
  for (const [index, step] of script.entries()) {
    if (!isRequest(step)) {
      if (step.wait > 2) yield script.with(index, { wait: Math.ceil(step.wait / 4) });
      continue;
    }
    for (const value of literalsOf(step, model)) {
      for (const smaller of halvings(value.json)) {
        yield replacingLiterals(script, model, (leaf) => (isSame(leaf, value) ? smaller : undefined));
      }
    }
  }
}

function isSame(a: Leaf, b: Leaf): boolean {
  return a.pool === b.pool && a.json === b.json;
}

function simplest(json: Json): Json[] {
  return typeof json === "string" ? ["a", "b"] : [1, 0, 2, -1].slice(0, (json as Int) < 0 ? 4 : 3);
}

function* halvings(json: Int | string): Iterable<Json> {
  if (typeof json === "string") {
    const characters = [...json];
    if (characters.length > 2) yield "a".repeat(characters.length);
    for (let cut = characters.length >> 1; cut > 0; cut >>= 1) yield characters.slice(0, -cut).join("");
    return;
  }
  const size = json < 0 ? negate(json) : json;
  for (let cut = divide(size, 2); cut > 0; cut = divide(cut, 2))
    yield subtract(json, json < 0 ? negate(cut) : cut);
}
