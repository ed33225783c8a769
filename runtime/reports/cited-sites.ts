import type { SiteId } from "../machine/program.js";
import type { Alternative } from "./report.js";

/** The places in the spec that explain what was allowed: each response's rule, or else its `send`. */
export function citedSites(allowed: readonly Alternative[]): SiteId[] {
  return [...new Set(allowed.map(({ site, rule }) => (rule >= 0 ? rule : site)))];
}
