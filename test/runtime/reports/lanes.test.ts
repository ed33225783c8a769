import fc from "fast-check";
import { expect, test } from "vitest";
import { assignLanes, MAX_LANES } from "../../../runtime/reports/html/lanes.js";
import { storyOf } from "./samples.js";

const FACTS = { answersOnce: true };
const times = (count, words) => Array.from({ length: count }, (_, index) => words(index + 1)).join(" ");

test("a few connections keep a lane each, in order, and a lane is busy until its last answer", () => {
  expect(assignLanes(storyOf("7> 7> 3> 7< 7< 3x 7>"), FACTS)).toEqual({
    count: 2,
    owners: [3, 7],
    rows: [
      { lane: 1, idle: [0, 1], busy: [] },
      { lane: 1, idle: [0], busy: [1] },
      { lane: 0, idle: [0], busy: [1] },
      { lane: 1, idle: [], busy: [0, 1] },
      { lane: 1, idle: [], busy: [0, 1] },
      { lane: 0, idle: [1], busy: [0] },
      { lane: 1, idle: [1], busy: [] },
    ],
  });
});

test("a connection that a proxy opens is busy until the tester replies", () => {
  const { rows } = assignLanes(storyOf("1> 2< 2> 1< 1>"), { opensConnections: true });
  expect(rows.map(({ busy }) => busy)).toEqual([[], [0], [0, 1], [0], []]);
});

test("hundreds of short connections take turns beside a long one", () => {
  const { count, rows } = assignLanes(storyOf(`0> 0< ${times(500, (n) => `${n}> ${n}<`)} 0>`), FACTS);
  expect([count, rows.at(-1).lane]).toEqual([2, 0]);
});

test("hundreds of long connections hold a lane only while they wait", () => {
  const round = times(300, (n) => `${n}> ${n}<`);
  expect(assignLanes(storyOf(`${round} ${round}`), FACTS).count).toBe(1);
});

test("the lanes are limited however many connections wait", () => {
  expect(assignLanes(storyOf(times(1000, (n) => `${n}>`)), FACTS).count).toBe(MAX_LANES);
});

test("a response comes in the lane of its request, which nobody else has used since", () => {
  const property = fc.property(
    fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, size: "large" }),
    (conns) => {
      const waiting = new Set();
      const story = storyOf(
        conns.map((conn) => (waiting.delete(conn) ? `${conn}<` : waiting.add(conn) && `${conn}>`)).join(" "),
      );
      const tenants = new Map();
      assignLanes(story, FACTS).rows.forEach(({ lane, busy }, index) => {
        const { conn, kind } = story[index];
        expect(new Set(busy)).toEqual(new Set(tenants.keys()));
        expect(tenants.get(lane)).toBe(kind === "recv" ? conn : undefined);
        if (!tenants.delete(lane)) tenants.set(lane, conn);
      });
    },
  );
  fc.assert(property, { seed: 1, numRuns: 30 });
});
