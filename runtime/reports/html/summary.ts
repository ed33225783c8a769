import type { Model } from "../../machine/model.js";
import { counted } from "../counted.js";
import { summarizeCoverage } from "../coverage-summary.js";
import { type Markup, markup } from "../markup.js";
import type { Report, TestReport, ValidationReport } from "../report.js";

/** In the order in which they decide the exit code. */
export const OUTCOMES = ["error", "rejected", "inconclusive", "accepted"] as const;
export type Outcome = (typeof OUTCOMES)[number];

export const OUTCOME_NAMES: Readonly<Record<Outcome, string>> = {
  error: "Bad file",
  rejected: "Rejected",
  inconclusive: "Inconclusive",
  accepted: "Accepted",
};

export function outcomeOf(report: Report): Outcome {
  return "error" in report ? "error" : report.verdict;
}

export function worstOutcome(reports: readonly Report[]): Outcome {
  return (
    OUTCOMES.find((outcome) => reports.some((report) => outcomeOf(report) === outcome)) ?? "inconclusive"
  );
}

export function reportHeader(report: Report, model: Model): Markup {
  const outcome = outcomeOf(report);
  const subject = report.command === "validate" ? report.file : report.command;
  const facts = "error" in report ? [] : factsOf(report, model);
  return header(model, subject, outcome, OUTCOME_NAMES[outcome], meaningOf(report), facts);
}

export function filesHeader(reports: readonly Report[], model: Model): Markup {
  const count = (outcome: Outcome): number =>
    reports.filter((report) => outcomeOf(report) === outcome).length;
  const worst = worstOutcome(reports);
  const facts = OUTCOMES.filter(count).map((outcome) =>
    outcome === "error" ? counted(count(outcome), "bad file") : `${count(outcome)} ${outcome}`,
  );
  const meaning = `${count(worst)} of ${counted(reports.length, "history", "histories")}.`;
  return header(model, "validate", worst, OUTCOME_NAMES[worst], meaning, facts);
}

function header(
  model: Model,
  subject: string,
  outcome: Outcome,
  title: string,
  meaning: string,
  facts: readonly string[],
): Markup {
  return markup`<header class="${outcome}">
    <p class="trail"><b>tbdc</b><a href="#spec">${model.spec.name}</a><span>${subject}</span></p>
    <div class="verdict"><h1><i class="sign"></i>${title}</h1><p>${meaning}</p></div>
    <ul class="facts">${facts.map((fact) => markup`<li>${fact}</li>`)}</ul>
    </header>`;
}

function meaningOf(report: Report): string {
  if ("error" in report) return "It could not be judged.";
  if (report.verdict === "accepted") {
    return report.command === "replay"
      ? "The failure did not come back."
      : "Some run of the spec explains everything that was observed.";
  }
  switch (report.failure?.kind) {
    case "wrong response":
      return "No run of the spec explains what the server sent.";
    case "malformed response":
      return "A response could not be decoded.";
    case "stall":
      return "The server stopped answering.";
    case "crash":
      return "The server died, or a connection broke off.";
    default:
      return "Nothing was shown to be wrong, or to be right.";
  }
}

export function factsOf(report: TestReport | ValidationReport, model: Model): string[] {
  const { reached, missed } = summarizeCoverage(model, report.coverage);
  const total = reached.length + missed.length;
  const covered = report.verdict === "accepted" && total > 0;
  return [
    ...(report.command === "validate" ? historyFacts(report) : testFacts(report)),
    report.ms < 1000 ? `${Math.ceil(report.ms)} ms` : `${(report.ms / 1000).toFixed(1)} s`,
    covered && `${reached.length} of ${counted(total, "branch", "branches")} reached`,
  ].filter((fact) => fact !== false);
}

function historyFacts({ line, events }: ValidationReport): string[] {
  return [line === undefined ? counted(events, "event") : `invalid from line ${line}`];
}

function testFacts({ command, requests, runs, seed, counterexample }: TestReport): (string | false)[] {
  if (command === "replay") return [`${counted(requests, "request")} in ${counted(runs, "attempt")}`];
  const [failed, attempts] = counterexample?.reproduced ?? [0, 0];
  return [
    `${counted(requests, "request")} in ${counted(runs, "run")}`,
    counterexample?.shrunk === true && `shrunk to ${counterexample.requests}`,
    attempts > 0 && `reproduced ${failed} of ${counted(attempts, "time")}`,
    `seed ${seed}`,
  ];
}
