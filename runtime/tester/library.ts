// The functions of an emitted module's default export, as `Tester` describes them.
import type { Driver } from "../drivers/driver.js";
import { Stage } from "../harness/stage.js";
import type { NumberedEvent } from "../history/event.js";
import { EventChecker } from "../history/event-checker.js";
import type { Spec } from "../machine/spec.js";
import { randomSeed } from "../random.js";
import { Narrator } from "../reports/narrator.js";
import { renderTerminal } from "../reports/terminal.js";
import { UsageError } from "../usage-error.js";
import type { Json } from "../values/json.js";
import { namedDriver } from "./invocation.js";
import { liveTest } from "./live-test.js";
import { configure } from "./settings.js";
import { setUp } from "./setup.js";
import type { SpecOptions, TestOptions, TestResult, ValidationResult } from "./tester.js";
import { validateHistory } from "./validate.js";

export async function test<Request, Response>(
  spec: Spec,
  options: TestOptions<Request, Response>,
): Promise<TestResult> {
  const { set = {}, waive = [], target, stall, seed = randomSeed() } = options;
  for (const name of ["clients", "pipeline", "runs", "requests", "time", "stall"] as const) {
    const value = options[name] ?? 1;
    const inSeconds = name === "time" || name === "stall";
    if (value > 0 && (inSeconds ? Number.isFinite(value) : Number.isInteger(value))) continue;
    throw new UsageError(`${name} must be a positive ${inSeconds ? "number of seconds" : "integer"}`);
  }
  const model = configure(spec, Object.entries(set), waive);
  const flags = { target: target === undefined ? undefined : [target], stall };
  const setup = await setUp(model, flags, new AbortController().signal, options.driver as Driver | undefined);
  const report = await liveTest(new Stage(setup), { ...options, seed });
  const { verdict, runs, requests } = report;
  return { verdict, seed, runs, requests, report: renderTerminal(report, model, false) };
}

export async function assert<Request, Response>(
  spec: Spec,
  options: TestOptions<Request, Response>,
): Promise<void> {
  const { verdict, report } = await test(spec, options);
  if (verdict !== "accepted") throw new Error(report);
}

export async function validate(
  spec: Spec,
  events: Iterable<unknown>,
  { set = {}, waive = [] }: SpecOptions = {},
): Promise<ValidationResult> {
  const model = configure(spec, Object.entries(set), waive);
  const all = [...events];
  const name = "history";
  function* checked(): Generator<NumberedEvent> {
    const checker = new EventChecker(name);
    for (const [index, event] of all.entries()) yield checker.check(event as Json, index + 1);
  }
  const narrator = new Narrator(model, await namedDriver(spec));
  const report = await validateHistory(model, { name, events: checked }, { narrator });
  return { verdict: report.verdict, line: report.line, report: renderTerminal(report, model, false) };
}
