import type { SiteId } from "./program.js";

/** An immutable set of sites, as the bits of 16-bit words. */
export type Coverage = readonly number[];

export const NO_COVERAGE: Coverage = [];

export function covers(coverage: Coverage, site: SiteId): boolean {
  const word = site >> 4;
  return word < coverage.length && (((coverage[word] as number) >> (site & 15)) & 1) === 1;
}

export function withSites(coverage: Coverage, sites: readonly SiteId[]): Coverage {
  const words = [...coverage];
  for (const site of sites) {
    while (words.length <= site >> 4) words.push(0);
    words[site >> 4] = (words[site >> 4] as number) | (1 << (site & 15));
  }
  return words;
}

export function uniteCoverage(a: Coverage, b: Coverage): Coverage {
  return a.length < b.length ? uniteCoverage(b, a) : a.map((word, i) => word | (b[i] ?? 0));
}
