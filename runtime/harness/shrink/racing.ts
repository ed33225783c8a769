import type { Model } from "../../machine/model.js";
import { add } from "../../values/int.js";
import type { Json } from "../../values/json.js";
import { constructorOf } from "../../values/value.js";
import { follow } from "../j-expression.js";
import { type Leaf, poolOf } from "../parts.js";
import { isRequest, type RequestStep, requestsOf, type Script, type Template } from "../script.js";
import { mapRequests, withLiteral, withoutDependants } from "./edits.js";
import { literalsOf } from "./simplifying.js";
import { sequential, startOfLastBurst } from "./untangling.js";

const MOST_DUELS = 24;

/** The last race with nothing before it, and the same with every client in it: two racers meet far less often. */
export function* raceAlone(script: Script): Iterable<Script> {
  const start = startOfLastBurst(script);
  if (start <= 0) return;
  const race = withoutDependants(script.slice(start));
  const racers = requestsOf(race);
  const last = racers.findLast(({ after }) => after !== "all");
  if (last === undefined) return;
  yield race;
  const label = unusedLabel(script);
  const others = [...new Set(requestsOf(script).map(({ client }) => client))]
    .filter((client) => !racers.some((racer) => racer.client === client))
    .map((client, index): RequestStep => ({ ...last, client, after: "own", label: label + 2 * index }));
  if (others.length > 0) yield race.toSpliced(race.indexOf(last) + 1, 0, ...others);
}

/**
 * Each of the latest racers against one other: a twin of its own, or a rival from the script. What is lost in a rare
 * meeting of many often is in that too.
 */
export function* duels(script: Script, model: Model): Iterable<Script> {
  const steps = requestsOf(script);
  if (steps.every(({ client }) => client === steps[0]?.client)) return;
  const racers = steps.filter(
    (step, index) => step.after !== "all" || (steps[index + 1]?.after ?? "all") !== "all",
  );
  const latest = racers.slice(-MOST_DUELS).reverse();
  const label = unusedLabel(script);
  const twinOf = (racer: RequestStep): RequestStep => ({ ...withOtherPayload(racer, model), label });
  const pastOf = (racer: RequestStep): Script => script.slice(0, script.indexOf(racer));
  for (const racer of latest) yield duel(sourcesOf(racer, steps), racer, twinOf(racer));
  for (const [first, second] of rivalsAmong(steps, model).slice(-MOST_DUELS).reverse())
    yield duel(pastOf(first), first, second);
  for (const racer of latest) yield duel(pastOf(racer), racer, twinOf(racer));
}

function duel(before: Script, first: RequestStep, second: RequestStep): Script {
  return [
    ...sequential(before),
    { ...first, client: 1, after: "all" },
    { ...second, client: 2, after: "own" },
  ];
}

/** Pairs such as a read and a write: of different kinds, from different clients in one burst, about the same key. */
function rivalsAmong(steps: readonly RequestStep[], model: Model): [RequestStep, RequestStep][] {
  const pairs: [RequestStep, RequestStep][] = [];
  const latestByClient = new Map<number, RequestStep>();
  for (const step of steps) {
    if (step.after === "all") latestByClient.clear();
    latestByClient.delete(step.client);
    for (const other of latestByClient.values()) {
      const differs = constructorOf(other.request) !== constructorOf(step.request);
      if (differs && keyOf(other, model) === keyOf(step, model)) pairs.push([other, step]);
    }
    latestByClient.set(step.client, step);
  }
  return pairs;
}

function keyFieldOf({ request }: RequestStep, model: Model): string | undefined {
  return model.facts.keyFields?.[constructorOf(request) ?? ""];
}

function keyOf(step: RequestStep, model: Model): Json | undefined {
  const field = keyFieldOf(step, model);
  return field === undefined ? undefined : follow(step.request, [field]);
}

/** The requests whose responses `user` refers to, and so on. */
function sourcesOf(user: RequestStep, steps: readonly RequestStep[]): RequestStep[] {
  const needed = [user];
  for (const step of steps.toReversed()) {
    const refersToIt = ({ references = [] }: RequestStep): boolean =>
      references.some(({ label }) => label === step.label + 1);
    if (needed.some(refersToIt)) needed.unshift(step);
  }
  return needed.slice(0, -1);
}

function unusedLabel(script: Script): number {
  return requestsOf(script).reduce((highest, { label }) => Math.max(highest, label), -1) + 2;
}

/** Other ways to run the race: equal payloads can hide who won, and the order can decide whether it happens. */
export function* reraced(rest: Script, model: Model): Iterable<Script> {
  const second = rest.findIndex((step) => isRequest(step) && step.after !== "all");
  const [a, b] = [rest[second - 1], rest[second]];
  if (a && b && isRequest(a) && isRequest(b)) {
    const racing = (first: RequestStep, next: RequestStep): Script =>
      rest.with(second - 1, { ...a, ...contentOf(first) }).with(second, { ...b, ...contentOf(next) });
    yield* [racing(a, withOtherPayload(b, model)), racing(b, a), racing(a, a), racing(b, b)];
  }
  const [x, y] = rest.slice(-2);
  if (x && y && isRequest(x) && isRequest(y)) {
    const before = mapRequests(rest.slice(0, -2), (step) => ({ ...step, client: 1, after: "all" }));
    yield [...before, { ...x, client: 1, after: "all" }, { ...y, client: 2, after: "own" }];
  }
}

function contentOf({ request, references }: RequestStep): Template {
  return { request, references };
}

function withOtherPayload(step: RequestStep, model: Model): RequestStep {
  // A payload may index some inner map too, so where the request's own key is known, only that is kept.
  const keyField = keyFieldOf(step, model);
  const isPayload = ({ pool, path }: Leaf): boolean =>
    keyField === undefined ? !poolOf(model, pool).key : path[0] !== keyField;
  const payloads = literalsOf(step, model).filter(isPayload);
  const payload = payloads.findLast(({ path }) => path.length === 1) ?? payloads.at(-1);
  if (payload === undefined) return step;
  return withLiteral(
    step,
    payload.path,
    typeof payload.json === "string" ? `${payload.json}2` : add(payload.json, 1),
  );
}
