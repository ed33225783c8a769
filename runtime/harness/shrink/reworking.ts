import type { Model } from "../../machine/model.js";
import { add, type Int } from "../../values/int.js";
import type { Json } from "../../values/json.js";
import { constructorOf } from "../../values/value.js";
import type { Transform } from "../j-expression.js";
import { partsOf, poolOf } from "../parts.js";
import type { Performance } from "../perform.js";
import { overlaps, type Placed, type RequestStep, requestsOf, type Script } from "../script.js";
import { referenceTo } from "../sightings.js";
import {
  mapRequests,
  withLiteral,
  without,
  withoutDependants,
  withPlainValuesInlined,
  withReferences,
} from "./edits.js";
import { duels, reraced } from "./racing.js";

/** These passes grow with the square of a script's length. */
const LONGEST = 12;

/** Shorter scripts that dropping alone cannot reach, because another request has to change at the same time. */
export function* reworked(best: Performance, model: Model): Iterable<Script> {
  const { script } = best.recording;
  if (script.length > LONGEST) return;
  const dropping = (...steps: unknown[]): Script =>
    withPlainValuesInlined(
      without(script, (step) => steps.includes(step)),
      model,
    );
  const requests = requestsOf(script);
  for (const dropped of requests) yield* redirected(dropping(dropped), dropped, best, model);
  for (const dropped of requests) yield* merged(dropping(dropped), dropped, model);
  if (overlaps(script) || requests.some(({ client }) => client > 1)) {
    for (const dropped of requests) yield* reraced(dropping(dropped), model);
  }
  yield* duels(script, model);
  for (const [index, first] of requests.slice(0, -1).entries()) {
    for (const second of requests.slice(index + 2, -1)) yield withoutDependants(dropping(first, second));
  }
}

/** What referred to the dropped request's response refers to another one. */
function* redirected(
  rest: Script,
  dropped: RequestStep,
  { sightings }: Performance,
  model: Model,
): Iterable<Script> {
  const isOrphan = ({ label }: Placed): boolean => label === dropped.label + 1;
  const user = requestsOf(rest).find((step) => step.references?.some(isOrphan));
  const orphan = user?.references?.find(isOrphan);
  if (user === undefined || orphan === undefined) return;
  const place = partsOf(model, user.request, model.spec.schema.request).find(
    ({ path }) => `${path}` === `${orphan.into}`,
  );
  const functions: (Transform | undefined)[] =
    typeof place?.json === "string" ? [undefined] : [undefined, ["add", 1], ["add", -1]];
  for (const function_ of functions) {
    for (const sighting of sightings.inPool(place?.pool ?? -1)) {
      if (sighting.source.label > user.label || sighting.source.label === orphan.label) continue;
      const redirect = (it: Placed): Placed =>
        isOrphan(it) ? { into: it.into, ...referenceTo(sighting, function_) } : it;
      yield mapRequests(rest, (step) => withReferences(step, step.references?.map(redirect) ?? []));
    }
  }
}

/** Another request of the same kind takes over the dropped one's amount, text or items. */
function* merged(rest: Script, dropped: RequestStep, model: Model): Iterable<Script> {
  for (const heir of requestsOf(rest).filter(
    ({ request }) => constructorOf(request) === constructorOf(dropped.request),
  )) {
    const parts = partsOf(model, heir.request, model.spec.schema.request);
    for (const given of partsOf(model, dropped.request, model.spec.schema.request)) {
      const own = parts.find(({ path }) => `${path}` === `${given.path}`);
      const { key, hidden, measured, lengths } = poolOf(model, given.pool);
      const isQuantity = Array.isArray(given.json) || (!key && !hidden && (measured || lengths.length > 0));
      const sum = own && isQuantity ? sumOf(given.json, own.json) : undefined;
      if (sum !== undefined)
        yield mapRequests(rest, (step) => (step === heir ? withLiteral(step, given.path, sum) : step));
    }
  }
}

function sumOf(a: Json, b: Json): Json | undefined {
  if (Array.isArray(a) && Array.isArray(b)) return [...a, ...b];
  if (typeof a === "string" && typeof b === "string") return a + b;
  const isInteger = (json: Json): json is Int => typeof json === "number" || typeof json === "bigint";
  return isInteger(a) && isInteger(b) ? add(a, b) : undefined;
}
