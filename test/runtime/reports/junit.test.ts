import fc from "fast-check";
import { SaxesParser } from "saxes";
import { expect, test } from "vitest";
import { renderJunit } from "../../../runtime/reports/junit.js";
import { accepted, badFile, crashed, HOSTILE, rejected, sampleModel } from "./samples.js";

/** The elements in document order. Throws unless the XML is well formed. */
function parse(xml) {
  const elements = [];
  const parser = new SaxesParser();
  parser.on("opentag", ({ name, attributes }) => elements.push({ tag: name, text: "", ...attributes }));
  parser.on("text", (text) => {
    if (text.trim() !== "") elements.at(-1).text += text;
  });
  parser.write(xml).close();
  return elements;
}

test("each history is a case, and only an accepted one passes", () => {
  const doubtful = accepted({
    file: "hard.jsonl",
    verdict: "inconclusive",
    failure: { kind: "limit", reason: "out of time", allowed: [], complete: false },
  });
  expect(parse(renderJunit([accepted(), rejected(), doubtful, badFile()], sampleModel()))).toMatchObject([
    { tag: "testsuites", tests: "4", failures: "1", errors: "2", time: "0.036" },
    { tag: "testsuite", name: "store", tests: "4", failures: "1", errors: "2" },
    { tag: "testcase", classname: "store", name: "good.jsonl", time: "0.012" },
    { tag: "testcase", name: "bad.jsonl" },
    {
      tag: "failure",
      type: "wrong response",
      message: "rejected at line 7: a write is acknowledged",
      text: expect.stringMatching(/^bad.jsonl:7: rejected\n\n {2}1 \| 1 → message 1\n/),
    },
    { tag: "testcase", name: "hard.jsonl" },
    { tag: "error", type: "limit", message: "inconclusive: out of time" },
    { tag: "testcase", name: "cut.jsonl" },
    { tag: "error", type: "bad file", message: "cut.jsonl:3: the line is cut off" },
  ]);
});

test("a live test keeps its name whatever the seed, and says how to replay", () => {
  expect(parse(renderJunit([crashed()], sampleModel())).slice(3)).toMatchObject([
    { tag: "property", name: "seed", value: "7" },
    { tag: "property", name: "runs", value: "3" },
    { tag: "property", name: "requests", value: "1200" },
    { tag: "testcase", name: "test" },
    { tag: "error", type: "crash", text: expect.stringContaining("node t.mjs replay a.json") },
  ]);
});

test("no text changes the elements or the attributes", () => {
  const shape = (say) =>
    parse(renderJunit([rejected(say), crashed(say), badFile(say)], sampleModel(say))).map((element) => [
      element.tag,
      Object.keys(element),
    ]);
  const unit = fc.oneof(
    fc.integer({ min: 0, max: 0xffff }).map((code) => String.fromCharCode(code)),
    fc.constantFrom(...HOSTILE, "]]>", "\r", "\n"),
  );
  const plain = shape(undefined);
  const property = fc.property(fc.string({ unit }), (text) => {
    expect(shape(() => text)).toEqual(plain);
  });
  fc.assert(property, { seed: 1, examples: [[HOSTILE]] });
});

test("what XML cannot hold is spelt out, not dropped", () => {
  const report = badFile(() => "a\u0000\ud800\uffff<&]]>😀");
  expect(parse(renderJunit([report], sampleModel())).at(-1).text).toBe("a\\u0000\\ud800\\uffff<&]]>😀");
});
