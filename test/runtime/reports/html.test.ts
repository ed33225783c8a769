import { createHash } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { renderHtml } from "../../../runtime/reports/html/page.js";
import { accepted, badFile, crashed, HOSTILE, rejected, sampleModel, storyOf } from "./samples.js";

const render = (...reports) => renderHtml(reports, sampleModel());
const all = (page, pattern) => [...page.matchAll(pattern)].map((match) => match[1]);
const textOf = (page) => page.replace(/^.*<body>/s, "").replace(/(<[^>]*>| )+/g, " ");

test("a rejection says what arrived, what was allowed, why, and what to do", () => {
  const text = textOf(render(rejected()));
  expect(text).toContain(
    "Request 1 message 5 Received message 7 Allowed Stored where tag is any string Rule",
  );
  expect(text).toContain("a write is acknowledged store.tbd:8 // the end store.tbd:12");
  expect(text).toContain("--waive stale");
  expect(text).toContain("#1 2 message 2 message 3 #2 1 message 1 message 4");
  expect(text).toContain("&quot;t1&quot; store.tbd:4 2 message 2 1 message 4");
});

test("no response is paired with a request when earlier events are missing", () => {
  expect(textOf(render({ ...rejected(), order: undefined, omitted: 3 }))).not.toContain("Request 1");
});

test("a crash shows the request, the output and the replay command", () => {
  const text = textOf(render(crashed()));
  expect(text).toContain("shrunk to 1 reproduced 4 of 5 times seed 7");
  expect(text).toContain("Unfinished 1 Put Why the server exited with code 9 Output panic\n\tat main");
  expect(text).toContain("Replay node t.mjs replay a.json");
});

test("each line of the spec is coloured by its innermost branch", () => {
  const lines = (page) => all(page, /<li id="s0-\d+"(?: class="([^"]*)")?>/g).slice(1, 10);
  expect(lines(render(accepted())).join()).toBe(",reached,mixed,unwaived,reached,missed,missed,missed,");
  expect(textOf(render(accepted()))).toContain("2 of 4 branches");
  expect(lines(render(accepted({ coverage: [] }))).join("")).toBe("");
});

test("several files come worst first, and every link has one target", () => {
  const page = render(accepted(), rejected(), badFile(), rejected());
  expect(all(page, /<details class="file (?!source)([^>]*)>/g)).toEqual([
    'error" open',
    'rejected" open',
    'rejected"',
    'accepted"',
  ]);
  const ids = all(page, / id="([^"]*)"/g);
  expect(new Set(ids).size).toBe(ids.length);
  expect(ids).toEqual(expect.arrayContaining(all(page, / href="#?([^"]*)"/g)));
});

test("many long files share a budget of events, and each failure keeps its end", () => {
  const story = storyOf("1> 1< ".repeat(2000).trim());
  const long = { ...rejected(), story: story.with(-1, { ...story.at(-1), blamed: true }) };
  const page = render(...Array(40).fill(long), ...Array(40).fill(accepted({ story })));
  expect(all(page, /<li id="(f)\d+e\d/g)).toHaveLength(20_000);
  expect(all(page, /( blamed)"/g)).toHaveLength(40);
  expect(page).toContain("3,500 other events are not shown");
});

test("the policy allows the page's own style and nothing else", () => {
  const page = render(rejected());
  const hash = createHash("sha256")
    .update(all(page, /<style>(.*)<\/style>/gs)[0])
    .digest("base64");
  expect(all(page, /Policy" content="([^"]*)"/g)[0].replaceAll("&#39;", "'")).toBe(
    `default-src 'none'; style-src 'sha256-${hash}'; base-uri 'none'; form-action 'none'`,
  );
});

test("no text changes a tag, or brings a control character", () => {
  const pages = (say) => {
    const reports = [rejected(say), crashed(say), badFile(say)];
    return [reports, ...reports.map((report) => [report])]
      .map((some) => renderHtml(some, sampleModel(say)))
      .join("");
  };
  // Highlighting is the one thing that follows the text.
  const tags = (page) => all(page, /(<[^>]*>)/g).filter((tag) => !/^<\/?span( class="[a-z]+")?>$/.test(tag));
  const plain = tags(pages(undefined));
  const unit = fc.constantFrom(...HOSTILE, "<b>", "/*", "//", "\\");
  const property = fc.property(fc.string({ unit, minLength: 1 }), (text) => {
    const page = pages(() => `x${text}`);
    expect(tags(page)).toEqual(plain);
    expect(page).not.toMatch(/(?![\n\t])[\p{Cc}\p{Cs}\u202e]/u);
  });
  fc.assert(property, { seed: 1, numRuns: 50, examples: [[HOSTILE]] });
});
