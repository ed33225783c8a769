import type { Model } from "../../machine/model.js";
import type { Json } from "../../values/json.js";
import { follow, startsWith } from "../j-expression.js";
import { type Part, partsOf, poolOf, requestLeaves } from "../parts.js";
import type { Performance } from "../perform.js";
import { isRequest, type RequestStep, requestsOf, type Script, type Step } from "../script.js";
import {
  mapRequests,
  withLiteral,
  without,
  withoutDependants,
  withPlainValuesInlined,
  withReferences,
} from "./edits.js";
import { culpritOf } from "./symptom.js";

const LONG_CHAIN = 12;

/** The ways to do without the steps from `start` up to `end`. */
export function withoutRange(script: Script, start: number, end: number, model: Model): Script[] {
  const rest = without(script, (_, index) => index >= start && index < end);
  const inlined = withPlainValuesInlined(rest, model);
  // In a long script, references that find another message are more likely to disturb than to help.
  return end - start > 2 ? [withoutDependants(inlined)] : [inlined, withoutDependants(inlined), rest];
}

/** The script cut down to what is about the same things as the request to blame. The narrowest comes first. */
export function slices(failed: Performance, model: Model): Script[] {
  const { script } = failed.recording;
  const culprit = culpritOf(failed);
  const steps = requestsOf(script);
  const subjects = new Map(steps.map((step) => [step, subjectsOf(step, model)]));
  const found = [...sliceByName(failed, model), ...withValuesSpeltOut(failed, culprit)];
  const byTopic: Script[] = [];
  const topics = new Set(subjects.get(culprit));
  for (let kept = new Set([culprit]), round = 0; round < 3; round++) {
    kept = new Set(
      steps.filter((step) => kept.has(step) || subjects.get(step)?.some((it) => topics.has(it))),
    );
    // What a kept request refers to has to stay.
    for (const step of steps.toReversed()) {
      const isNeeded = (other: RequestStep): boolean =>
        other.references?.some((it) => it.label === step.label + 1) === true;
      if ([...kept].some(isNeeded)) kept.add(step);
    }
    const members = kept;
    byTopic.push(without(script, (step) => isRequest(step) && !members.has(step)));
    for (const step of kept) for (const subject of subjects.get(step) ?? []) topics.add(subject);
  }
  return [...found, ...byTopic, ...drifted(byTopic[0] as Script, culprit)];
}

/** A number may have gone stale by chance, as a date does when the clock ticks. Being off by one does so on purpose. */
export function drifted(script: Script, culprit: RequestStep): Script[] {
  const { request, references = [] } = culprit;
  const plainNumbers = references.filter(
    (it) => !it.function && typeof follow(request, it.into) === "number",
  );
  return plainNumbers.flatMap((reference) =>
    [-1, 1].map((offset) => {
      const shifted = references.with(references.indexOf(reference), {
        ...reference,
        function: ["add", offset],
      });
      return mapRequests(script, (step) =>
        step.label === culprit.label ? withReferences(step, shifted) : step,
      );
    }),
  );
}

/** The request to blame alone, with the numbers that it had, which may be the end of a long chain of references. */
function withValuesSpeltOut(
  { recording: { script, times, history } }: Performance,
  culprit: RequestStep,
): Script[] {
  const event = history[(times[script.indexOf(culprit)] as number) - 1];
  if (script.length <= LONG_CHAIN || !culprit.references || !event || !("send" in event)) return [];
  const spelt = culprit.references.reduce((step, { into }) => {
    const value = follow(event.send, into);
    return typeof value === "number" || typeof value === "bigint" ? withLiteral(step, into, value) : step;
  }, culprit);
  return spelt.references ? [] : [[{ ...spelt, after: "all" }]];
}

/** Where no key says what a request is about, its first string may: the top of a path, say. */
function sliceByName({ recording: { script, history }, failure }: Performance, model: Model): Script[] {
  const last = history.at(-1);
  if (failure?.kind !== "wrong response" || last === undefined || !("recv" in last)) return [];
  const firstString = (parts: readonly Part[]): Json | undefined =>
    parts.find(({ json }) => typeof json === "string")?.json;
  const name = firstString(partsOf(model, last.recv, model.spec.schema.response));
  const isAboutOther = (step: Step): boolean =>
    isRequest(step) && (firstString(requestLeaves(model, step.request)) ?? name) !== name;
  return name === undefined ? [] : [without(script, isAboutOther)];
}

/** Its keys, and the responses that it has or takes values from. */
function subjectsOf({ label, request, references = [] }: RequestStep, model: Model): string[] {
  const keys = requestLeaves(model, request).filter(
    ({ pool, path }) => poolOf(model, pool).key && !references.some(({ into }) => startsWith(path, into)),
  );
  return [
    `#${label + 1}`,
    ...references.map((it) => `#${it.label}`),
    ...keys.map(({ pool, json }) => `${pool} ${json}`),
  ];
}
