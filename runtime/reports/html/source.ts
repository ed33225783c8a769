import { covers, NO_COVERAGE, uniteCoverage } from "../../machine/coverage.js";
import type { Model } from "../../machine/model.js";
import type { SiteId } from "../../machine/program.js";
import type { Site, Source } from "../../machine/spec.js";
import { citedSites } from "../cited-sites.js";
import { counted } from "../counted.js";
import { summarizeCoverage } from "../coverage-summary.js";
import { type Markup, markup } from "../markup.js";
import type { Report } from "../report.js";
import { highlight } from "./highlight.js";
import { blocks } from "./layout.js";

/** `unwaived` needs a waiver that is not in force, and so does not count. */
type Reach = "reached" | "missed" | "unwaived";

interface Branch extends Site {
  readonly reach: Reach;
}

export function placeLink(site: SiteId, model: Model): Markup {
  const { source, line } = model.site(site);
  return markup`<a class="place" href="#s${source}-${line}">${model.place(site)}</a>`;
}

/** The spec, coloured by coverage, with the sites that a failure cites marked. */
export function sourceSection(reports: readonly Report[], model: Model): Markup {
  const judged = reports.filter((report) => "verdict" in report);
  const coverage = judged.map((report) => report.coverage).reduce(uniteCoverage, NO_COVERAGE);
  const allowed = judged.flatMap((report) => report.failure?.allowed ?? []);
  const cited = citedSites(allowed);
  // A failure ends the work early, so what it left unreached is no cause for alarm.
  const cutShort = judged.every((report) => report.failure !== undefined);
  const { reached, missed } = summarizeCoverage(model, coverage);
  const counts = new Set([...reached, ...missed]);
  // With nothing reached, nothing was measured: to paint it all as missed would mislead.
  const branches = model.spec.sites.flatMap((site, id): Branch[] => {
    if (site.kind !== "branch" || reached.length === 0) return [];
    if (!counts.has(id)) return [{ ...site, reach: "unwaived" }];
    return [{ ...site, reach: covers(coverage, id) ? "reached" : "missed" }];
  });
  const files = model.spec.sources.map((source, index) => {
    const here = (site: Site): boolean => site.source === index;
    const own = branches.filter(here);
    const marked = cited.map((id) => model.site(id)).filter(here);
    const open = cutShort && cited.length > 0 ? marked.length > 0 : index === 0 || own.length > 0;
    return file(source, index, own, marked, open);
  });
  return markup`<section id="spec"${cutShort && markup` class="cut-short"`}>
    <h2>Spec</h2>
    ${
      reached.length > 0 &&
      markup`<p>${reached.length} of ${counted(counts.size, "branch", "branches")} reached${cutShort && " before the failure"}.
        <span class="legend"><i class="reached"></i>reached<i class="mixed"></i>in part<i class="missed"></i>not reached
          ${cited.length > 0 && markup`<i class="cited"></i>cited above`}</span></p>`
    }
    <div class="files">${files}</div>
    </section>`;
}

function file(
  { name, text }: Source,
  index: number,
  branches: Branch[],
  cited: Site[],
  open: boolean,
): Markup {
  const lines = highlight(text);
  const enclosing = new Array<Reach | undefined>(lines.length + 1);
  const starting = new Map<number, Branch[]>();
  // The longest first, so that an inner branch paints over an outer one.
  for (const branch of branches.toSorted((a, b) => b.endLine - b.line - (a.endLine - a.line))) {
    enclosing.fill(branch.reach, branch.line, branch.endLine + 1);
    starting.set(branch.line, [...(starting.get(branch.line) ?? []), branch]);
  }
  const citedLines = new Set(cited.map(({ line }) => line));
  const rows = lines.map((code, at) => {
    const line = at + 1;
    const own = (starting.get(line) ?? []).sort((a, b) => a.column - b.column);
    const classes = [reachOf(own) ?? enclosing[line], citedLines.has(line) && "cited"].filter(Boolean);
    return markup`<li id="s${index}-${line}"${classes.length > 0 && markup` class="${classes.join(" ")}"`}>
      <small>${line}</small><code>${code}${remark(own)}</code></li>`;
  });
  const reached = branches.filter(({ reach }) => reach === "reached").length;
  const total = branches.filter(({ reach }) => reach !== "unwaived").length;
  return markup`<details class="file source"${open && markup` open`}>
    <summary>
      <code>${name}</code>
      ${total > 0 && markup`<small>${reached} of ${total}</small><progress value="${reached}" max="${total}"></progress>`}
    </summary>
    <div class="listing">${blocks(rows)}</div>
    </details>`;
}

function reachOf(branches: readonly Branch[]): Reach | "mixed" | undefined {
  const has = (reach: Reach): boolean => branches.some((branch) => branch.reach === reach);
  if (has("reached")) return has("missed") ? "mixed" : "reached";
  return has("missed") ? "missed" : branches[0]?.reach;
}

/** Says in words what the colour says and, where a line's branches differ, which ones it means. */
function remark(branches: readonly Branch[]): Markup | false {
  const reach = reachOf(branches);
  if (reach === "unwaived") return markup`<em>needs a waiver</em>`;
  if (reach === "missed") return markup`<em>not reached</em>`;
  const names = branches.flatMap((branch) => (branch.reach === "missed" ? (branch.name ?? []) : []));
  return reach === "mixed" && markup`<em>not reached: ${names.join(", ")}</em>`;
}
