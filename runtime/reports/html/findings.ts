import type { Model } from "../../machine/model.js";
import { counted } from "../counted.js";
import { type Markup, markup } from "../markup.js";
import type { Report, TestReport, ValidationReport } from "../report.js";
import { diagram } from "./diagram.js";
import { Exchange, type Room } from "./exchange.js";
import { explanation } from "./explanation.js";
import { entry } from "./layout.js";
import { hiddenSection, orderSection } from "./order.js";

/** All that the page says of one report. */
export function findings(report: Report, model: Model, room: Room): Markup {
  if ("error" in report) {
    return markup`<dl class="card entries error">${entry("Error", markup`<code>${report.error}</code>`)}</dl>`;
  }
  const exchange = new Exchange(report, model, room);
  const parts = [
    exchange.events.length > 0 && diagram(exchange),
    report.failure && explanation(report.failure, exchange, model),
  ];
  const omitted = report.omitted + report.story.length - exchange.events.length;
  const cut = report.story.length > exchange.events.length;
  const sample = report.command !== "validate" && !report.failure && report.runs > 1;
  return markup`
    ${parts.some(Boolean) && markup`<div class="card ${report.verdict}">${parts}</div>`}
    ${sample && exchange.events.length > 0 && markup`<p class="aside">This is the last of ${counted(report.runs, "run")}.</p>`}
    ${
      omitted > 0 &&
      markup`<p class="aside">${counted(omitted, "other event is", "other events are")} not shown.
        ${cut && " Validate this file alone to see more."}</p>`
    }
    ${advice(report)}
    ${orderSection(exchange, report.verdict === "accepted")}
    ${hiddenSection(exchange, model)}`;
}

function advice(report: TestReport | ValidationReport): Markup | false {
  const replay = report.command === "test" ? report.counterexample?.replay : undefined;
  const flag = (waiver: string): Markup => markup`<code class="command">--waive ${waiver}</code>`;
  const entries = [
    replay !== undefined && entry("Replay", markup`<code class="command">${replay}</code>`),
    report.excusedBy.length > 0 &&
      entry(
        "Go on",
        report.excusedBy.map((waiver) => markup`<p>${flag(waiver)} allows this as a known deviation.</p>`),
      ),
    report.waivers.length > 0 && entry("Waived", markup`<code>${report.waivers.join(", ")}</code>`),
    ...report.notes.map((note) => entry("Note", note)),
  ];
  return entries.some(Boolean) && markup`<dl class="entries advice">${entries}</dl>`;
}
