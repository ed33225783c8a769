import { NO_COVERAGE, withSites } from "../../../runtime/machine/coverage.js";
import { Model } from "../../../runtime/machine/model.js";
import type { StoryEvent, TestReport, ValidationReport } from "../../../runtime/reports/report.js";

const SOURCE = `server (Request) -> Response {
  match recv {
    Get => {
      send Found("a") or Missing
      if stale { send Gone }
    }
    Put => {
      rule put "a write is acknowledged" { send Stored }
    }
  }
}
`;

export const SITES = { get: 0, found: 1, missing: 2, waived: 3, put: 4, rule: 5, send: 6 };

/** A spec that can be shown but not run. `say` replaces each text that a spec's author controls. */
export function sampleModel(say = (text: string) => text): Model {
  const site = (kind, line, endLine, more = {}) => ({ kind, source: 0, line, column: 1, endLine, ...more });
  return new Model({
    name: say("store"),
    sources: [{ name: say("store.tbd"), text: `${SOURCE}${say("// the end")}\n"${say("")}"` }],
    sites: [
      site("branch", 3, 6, { name: say("Get") }),
      site("branch", 4, 4, { name: say("Found") }),
      site("branch", 4, 4, { name: say("Missing") }),
      site("branch", 5, 5, { waiver: "stale" }),
      site("branch", 7, 9, { name: say("Put") }),
      site("rule", 8, 8, { name: say("put"), sentence: say("a write is acknowledged") }),
      site("send", 12, 12),
    ],
    schema: { types: {} },
    facts: { answersOnce: true },
    instantiate: () => ({}),
  });
}

/** From words such as `1>` (send), `1<` (receive) and `1x` (close). */
export function storyOf(words: string): StoryEvent[] {
  const kinds = { ">": "send", "<": "recv", x: "close" };
  return words.split(" ").map((word, index) => ({
    line: index + 1,
    conn: Number.parseInt(word, 10),
    kind: kinds[word.at(-1)],
    text: `message ${index + 1}`,
  }));
}

export function accepted(more = {}): ValidationReport {
  return {
    command: "validate",
    file: "good.jsonl",
    verdict: "accepted",
    ms: 12,
    events: 2,
    story: storyOf("1> 1<"),
    omitted: 0,
    order: [{ event: 0, learnt: [] }],
    coverage: withSites(NO_COVERAGE, [SITES.get, SITES.found]),
    waivers: [],
    excusedBy: [],
    notes: [],
    ...more,
  };
}

/** `say` replaces each text that a server or a user controls. */
export function rejected(say = (text: string) => text): ValidationReport {
  const story = storyOf("1> 2> 2< 1< 1> 2> 1<").map((event) => ({ ...event, text: say(event.text) }));
  const alternative = { text: say("Stored"), hidden: [say("tag is any string")], site: SITES.send };
  return accepted({
    file: say("bad.jsonl"),
    verdict: "rejected",
    line: 7,
    events: 7,
    story: story.with(-1, { ...story.at(-1), blamed: true }),
    order: [
      { event: 1, learnt: [] },
      { event: 0, learnt: [{ site: SITES.found, chosenAt: 1, value: say('"t1"') }] },
    ],
    failure: {
      kind: "wrong response",
      reason: say("no run of the spec sends this response"),
      allowed: [SITES.rule, -1].map((rule) => ({ ...alternative, rule })),
      complete: true,
    },
    waivers: [say("lenient")],
    excusedBy: [say("stale")],
    notes: [say("a note")],
  });
}

export function crashed(say = (text: string) => text): TestReport {
  return {
    ...accepted({ order: undefined }),
    command: "test",
    verdict: "inconclusive",
    seed: 7,
    runs: 3,
    requests: 1200,
    story: [{ line: 1, conn: 1, kind: "send", text: say("Put"), blamed: true, waited: 1100 }],
    failure: {
      kind: "crash",
      reason: say("the server exited with code 9"),
      allowed: [],
      complete: false,
      evidence: say("panic\r\n\tat main"),
    },
    counterexample: {
      requests: 1,
      shrunk: true,
      reproduced: [4, 5],
      replay: say("node t.mjs replay a.json"),
    },
  };
}

export function badFile(say = (text: string) => text) {
  return {
    command: "validate",
    file: say("cut.jsonl"),
    error: say("cut.jsonl:3: the line is cut off"),
  } as const;
}

export const HOSTILE = [
  "</title></style></code></pre><script>document.title='owned'</script><img src=x onerror=alert(1)>",
  `" onfocus='alert(1)' autofocus x="`,
  "]]> ]]><evil/><![CDATA[ <!-- &amp; &#0;",
  "\u0000\u001b[2J\u009b\u202e\ud800\uffff",
].join("");
