import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Crowd, initialAllowance } from "../../../runtime/harness/crowd.js";
import { Model } from "../../../runtime/machine/model.js";
import { loadSpec } from "../../support/load-spec.js";
import { root } from "../../support/tester.js";

const register = new Model(loadSpec("std/register"));
const topics = new Model(loadSpec(join(root, "examples/topics/topics.tbd")));

/** Each of `runs` lists how many explanations its overlaps left. */
function measuresAfter(model, runs, request) {
  const allowance = initialAllowance(model);
  const newCrowd = () => new Crowd({ model, reads: [] }, allowance, true);
  for (const ambiguities of runs) {
    const crowd = newCrowd();
    for (const ambiguity of ambiguities) crowd.learn(ambiguity);
  }
  const crowd = newCrowd();
  for (const client of [1, 2]) crowd.note(client, request);
  return crowd.needsMeasuring;
}

describe("measuring what overlap has cost", () => {
  const write = { type: "Write", value: 1 };
  const calmRun = Array(300).fill(2);
  const calmRuns = Array(20).fill(calmRun);

  test("is left out once many runs have shown it to be cheap", () => {
    expect(measuresAfter(register, calmRuns, write)).toBe(false);
  });

  test("goes on after one calm run, however long", () => {
    expect(measuresAfter(register, [calmRun], write)).toBe(true);
  });

  test("goes on for good once explanations have piled up", () => {
    expect(measuresAfter(register, [[1000], ...calmRuns], write)).toBe(true);
  });

  test("goes on where a request may get no response", () => {
    expect(measuresAfter(topics, calmRuns, { type: "Subscribe", topic: "a" })).toBe(true);
  });
});
