import { expect, test } from "vitest";
import { drifted } from "../../../runtime/harness/shrink/dropping.js";
import { duels, raceAlone } from "../../../runtime/harness/shrink/racing.js";
import { untangled } from "../../../runtime/harness/shrink/untangling.js";
import { Model } from "../../../runtime/machine/model.js";
import { loadSpec } from "../../support/load-spec.js";

const kv = new Model(loadSpec("std/kv"));
const put = (label, client, after, value) => ({
  label,
  client,
  after,
  request: { type: "Put", key: "k", value },
});
const show = (script) =>
  script
    .map(({ client, after, request }) => `${after === "all" ? "" : "|| "}${client}:${request.value}`)
    .join(" ");
const script = [put(1, 3, "all", "a"), put(3, 1, "all", "b"), put(5, 2, "own", "c")];

test("the last race is tried alone, and then with every client in it", () => {
  const candidates = [...raceAlone(script)];
  expect(candidates.map(show)).toEqual(["1:b || 2:c", "1:b || 2:c || 3:c"]);
  expect(candidates[1].map(({ label }) => label)).toEqual([3, 5, 7]);
});

test("each racer meets a twin with the same key and another payload", () => {
  const candidates = [...duels(script, kv)];
  expect(candidates.map(show)).toEqual([
    "1:c || 2:c2",
    "1:b || 2:b2",
    "3:a 1:b 1:c || 2:c2",
    "3:a 1:b || 2:b2",
  ]);
  expect(new Set(candidates.flat().map(({ request }) => request.key))).toEqual(new Set(["k"]));
});

test("a read meets a write to its key that another client may have had in flight", () => {
  const get = (label, client, after, key) => ({ label, client, after, request: { type: "Get", key } });
  const stream = [put(1, 1, "all", "a"), get(3, 2, "all", "k"), get(5, 3, "own", "j"), put(7, 1, "own", "b")];
  const rivals = [...duels(stream, kv)].filter(
    (duel) => duel.at(-1).request.type !== duel.at(-2).request.type,
  );
  expect(rivals).toEqual([[put(1, 1, "all", "a"), get(3, 1, "all", "k"), put(7, 2, "own", "b")]]);
});

test("a number that the request to blame took from a response is tried one lower and one higher", () => {
  const references = [
    { into: ["tag"], label: 2, path: ["tag"] },
    { into: ["since"], label: 2, path: ["date"] },
  ];
  const culprit = { label: 3, client: 1, after: "all", request: { tag: "x", since: 0 }, references };
  expect(drifted([script[0], culprit], culprit).map((steps) => steps[1].references)).toEqual([
    [references[0], { ...references[1], function: ["add", -1] }],
    [references[0], { ...references[1], function: ["add", 1] }],
  ]);
});

test("a test with one client is not given a second", () => {
  expect([...duels([put(1, 1, "all", "a"), put(3, 1, "none", "b")], kv)]).toEqual([]);
});

test("a reply that was credited to the wrong racer goes to the one that has none", () => {
  const miscredited = [{ ...script[0], replies: ["x"] }, script[1], { ...script[2], replies: ["y", "z"] }];
  const replies = [...untangled(miscredited)].map((candidate) => candidate.map((step) => step.replies));
  expect(replies).toContainEqual([["x"], ["z"], ["y"]]);
});
