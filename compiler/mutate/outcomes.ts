import { counted } from "../../runtime/reports/counted.js";
import { printable } from "../../runtime/reports/printable.js";
import type { Verdict } from "../../runtime/tester/tester.js";
import { lineText, positionAt } from "../source-file.js";
import type { Mutation } from "./mutations.js";

const LONGEST_QUOTE = 60;

export interface Outcome {
  readonly mutation: Mutation;
  readonly verdict: Verdict;
  readonly requests: number;
}

export interface Tally {
  readonly seed: number;
  readonly mutants: number;
  readonly killed: number;
  readonly inconclusive: number;
  readonly survived: number;
  /** Left out by `--limit`. */
  readonly untried: number;
}

const STATUS = { accepted: "survived", rejected: "killed", inconclusive: "inconclusive" } as const;

export function tally(outcomes: readonly Outcome[], seed: number, untried: number): Tally {
  const count = (wanted: Verdict): number => outcomes.filter(({ verdict }) => verdict === wanted).length;
  return {
    seed,
    mutants: outcomes.length,
    killed: count("rejected"),
    inconclusive: count("inconclusive"),
    survived: count("accepted"),
    untried,
  };
}

function originalOf({ file, span }: Mutation): string {
  return file.text.slice(span.start, span.end);
}

export function outcomeJson({ mutation, verdict, requests }: Outcome): string {
  const { file, span, replacement } = mutation;
  const change = { original: originalOf(mutation), replacement };
  return JSON.stringify({
    file: file.path,
    ...positionAt(file, span.start),
    ...change,
    status: STATUS[verdict],
    requests,
  });
}

function quoted(code: string): string {
  const characters = [...code.replace(/\s+/g, " ")];
  return `\`${characters.slice(0, LONGEST_QUOTE).join("")}${characters.length > LONGEST_QUOTE ? "…" : ""}\``;
}

/** Each source line once, with the changes to it below. */
function listing(title: string, outcomes: readonly Outcome[]): string[] {
  const byLine = new Map<string, string[]>();
  for (const { mutation } of outcomes) {
    const { file, span, replacement } = mutation;
    const { line, column } = positionAt(file, span.start);
    const heading = `  ${file.path}:${line}  ${lineText(file, line).trim().replaceAll("\t", " ").slice(0, 200)}`;
    const original = quoted(originalOf(mutation));
    const change =
      replacement === "" || replacement === "{}"
        ? `${original} removed`
        : `${original} → ${quoted(replacement)}`;
    byLine.set(heading, [...(byLine.get(heading) ?? []), `      column ${column}: ${change}`]);
  }
  return outcomes.length === 0 ? [] : [title, ...[...byLine].flat(2), ""];
}

export function outcomesText(
  outcomes: readonly Outcome[],
  { seed, mutants, killed, inconclusive, survived, untried }: Tally,
): string {
  const having = (wanted: Verdict): Outcome[] => outcomes.filter(({ verdict }) => verdict === wanted);
  const advice = [
    "",
    "A survivor either behaves as the spec allows, or needs requests that the tester did not send.",
    "Raise --requests and --time, or steer the tester there with a `generator`.",
  ];
  const lines = [
    ...listing(
      "inconclusive (the mutant stalled or crashed, or a limit was reached)",
      having("inconclusive"),
    ),
    ...listing("survived", having("accepted")),
    `${counted(mutants, "mutant")}: ${killed} killed, ${inconclusive} inconclusive, ${survived} survived (seed ${seed})`,
    ...(untried > 0 ? [`${untried} more were not tried`] : []),
    ...(survived > 0 ? advice : []),
  ];
  return lines.map(printable).join("\n");
}
