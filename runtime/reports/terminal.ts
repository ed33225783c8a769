import { createColors } from "picocolors";
import type { Model } from "../machine/model.js";
import { citedSites } from "./cited-sites.js";
import { counted } from "./counted.js";
import { summarizeCoverage } from "./coverage-summary.js";
import { printable } from "./printable.js";
import type { Alternative, Failure, StoryEvent, TestReport, ValidationReport } from "./report.js";
import { shortened } from "./story.js";

type Colors = ReturnType<typeof createColors>;
type Judged = TestReport | ValidationReport;

const MAX_ALLOWED = 8;
const MAX_MISSED = 12;
const MAX_INLINE = 70;
const ARROWS = { send: "→", recv: "←", close: "×" };

export function wantsColor(stream: { readonly isTTY?: boolean }): boolean {
  return stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== "dumb";
}

/** The smallest story, what was allowed, why, and what to do next. */
export function renderTerminal(report: Judged, model: Model, color: boolean): string {
  const colors = createColors(color);
  const { failure } = report;
  const sections = [
    failure ? storyLines(report, failure, colors) : [],
    failure ? explanationLines(failure, model, colors) : [],
    failure?.evidence ? evidenceLines(failure, colors) : [],
    report.command === "test" && !failure ? coverageLines(report, model, colors) : [],
    adviceLines(report, colors),
  ].filter((lines) => lines.length > 0);
  const body = sections.map((lines) => lines.map((line) => `  ${line}`).join("\n"));
  return `${[headline(report, colors), ...body].join("\n\n")}\n`;
}

function headline(report: Judged, colors: Colors): string {
  const paint = { accepted: colors.green, rejected: colors.red, inconclusive: colors.yellow }[report.verdict];
  const verdict = colors.bold(paint(report.verdict));
  if (report.command === "validate") {
    const file = printable(report.file);
    if (report.line !== undefined) return `${file}:${report.line}: ${verdict}`;
    return `${file}: ${verdict} (${counted(report.events, "event")})`;
  }
  const requests = counted(report.requests, "request");
  const { counterexample, failure } = report;
  if (report.command === "replay") {
    const attempts = `${requests} in ${counted(report.runs, "attempt")}`;
    if (!failure) return `${verdict}: the failure did not come back (${attempts})`;
    return `${verdict}${failure.kind === "limit" ? "" : " again"} after ${attempts}`;
  }
  if (!counterexample) {
    const seconds = (report.ms / 1000).toFixed(1);
    return `${verdict} after ${requests} in ${counted(report.runs, "run")} (${seconds} s, seed ${report.seed})`;
  }
  const shrunk = counterexample.shrunk ? `, shrunk to ${counterexample.requests}` : "";
  const [failed, attempts] = counterexample.reproduced ?? [];
  const reproduced = attempts ? `reproduced ${failed} of ${counted(attempts, "time")}, ` : "";
  return `${verdict} after ${requests}${shrunk} (${reproduced}seed ${report.seed})`;
}

function storyLines(report: Judged, failure: Failure, colors: Colors): string[] {
  const story = shortened(report.story);
  const omitted = report.omitted + report.story.length - story.length;
  const widthOf = (part: (event: StoryEvent) => number): number =>
    Math.max(...story.map((event) => String(part(event)).length));
  const lineWidth = widthOf((event) => event.line);
  const connWidth = widthOf((event) => event.conn);
  const lines = story.flatMap((event) => {
    const place =
      report.command === "validate" ? colors.dim(`${String(event.line).padStart(lineWidth)} | `) : "";
    const text = `${place}${String(event.conn).padStart(connWidth)} ${ARROWS[event.kind]} ${printable(event.text)}`;
    const mark = event.blamed ? `   ${colors.red(`✗ ${printable(blame(failure))}`)}` : "";
    return [...(event.waited ? [colors.dim(`(wait ${event.waited} ms)`)] : []), text + mark];
  });
  return omitted > 0 && story.length > 0
    ? [colors.dim(`(${counted(omitted, "other event")})`), ...lines]
    : lines;
}

function blame(failure: Failure): string {
  if (failure.kind === "stall" || failure.kind === "crash") return "never finished";
  if (failure.kind === "malformed response") return "malformed";
  return inlineAllowed(failure) ?? "not allowed";
}

function inlineAllowed({ kind, allowed, complete }: Failure): string | undefined {
  const texts = [...new Set(allowed.map((alternative) => alternative.text))].join(" or ");
  const plain = allowed.length > 0 && allowed.every((alternative) => alternative.hidden.length === 0);
  const fits = kind === "wrong response" && plain && texts.length <= MAX_INLINE;
  return fits
    ? `${complete ? "the spec allows only" : "the spec allows, for instance,"} ${texts}`
    : undefined;
}

function explanationLines(failure: Failure, model: Model, colors: Colors): string[] {
  const { allowed } = failure;
  const lines = failure.kind === "wrong response" && allowed.length > 0 ? [] : [printable(failure.reason)];
  if (allowed.length > 0 && inlineAllowed(failure) === undefined) {
    const texts = [...new Set(allowed.map(describeAlternative))];
    const all = failure.complete && texts.length <= MAX_ALLOWED;
    lines.push(all ? "the spec allows only" : "the spec allows, among others");
    lines.push(...texts.slice(0, MAX_ALLOWED).map((text) => `  ${printable(text)}`));
  }
  for (const site of citedSites(allowed).slice(0, MAX_ALLOWED)) {
    const words = model.site(site).sentence ?? model.sourceLine(site);
    lines.push(`${colors.cyan(printable(model.place(site)))}  ${printable(words)}`);
  }
  return lines;
}

function describeAlternative({ text, hidden }: Alternative): string {
  return hidden.length > 0 ? `${text}   where ${hidden.join(", and ")}` : text;
}

function evidenceLines({ kind, evidence = "" }: Failure, colors: Colors): string[] {
  const title = kind === "malformed response" ? "what arrived" : "the end of its output";
  const lines = evidence.trimEnd().split(kind === "malformed response" ? "\n" : /\r?\n/);
  return [
    title,
    ...lines.map(
      (line) => `${colors.dim("|")} ${printable(line.replaceAll("\t", "  ").replaceAll("\r", "\\r"))}`,
    ),
  ];
}

function coverageLines({ coverage }: Judged, model: Model, colors: Colors): string[] {
  const { reached, missed } = summarizeCoverage(model, coverage);
  const total = reached.length + missed.length;
  if (total === 0) return [];
  const lines = missed
    .slice(0, MAX_MISSED)
    .map(
      (site) => `  ${colors.cyan(printable(model.place(site)))}  ${printable(model.site(site).name ?? "")}`,
    );
  if (missed.length > MAX_MISSED) lines.push(`  and ${missed.length - MAX_MISSED} more, which --html shows`);
  const summary = `covered ${reached.length} of ${counted(total, "branch", "branches")}`;
  return [missed.length > 0 ? `${summary}; never reached:` : summary, ...lines];
}

function adviceLines(report: Judged, colors: Colors): string[] {
  const replay = report.command === "test" ? report.counterexample?.replay : undefined;
  const goOn = report.excusedBy.map((waiver) => `--waive ${waiver}`).join(", or ");
  const advice: [string, string | undefined][] = [
    ["waived", report.waivers.join(", ")],
    ["replay", replay],
    ["go on", goOn && `add ${goOn}`],
    ...report.notes.map((note): [string, string] => ["note", note]),
  ];
  return advice.flatMap(([label, text]) =>
    text ? [`${colors.bold(label.padEnd(6))}  ${printable(text)}`] : [],
  );
}
