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

const MAX_PENDING_SITES = 64;

/** The coverage of one path. Most paths fail, so the sites that it adds are copied in only when they are asked for. */
export class PathCoverage {
  private settled: Coverage = NO_COVERAGE;
  private readonly pending: SiteId[] = [];
  private pendingCount = 0;

  startFrom(coverage: Coverage): void {
    this.settled = coverage;
    this.pendingCount = 0;
  }

  add(site: SiteId): void {
    if (covers(this.settled, site)) return;
    this.pending[this.pendingCount++] = site;
    if (this.pendingCount === MAX_PENDING_SITES) this.soFar();
  }

  soFar(): Coverage {
    if (this.pendingCount > 0)
      this.startFrom(withSites(this.settled, this.pending.slice(0, this.pendingCount)));
    return this.settled;
  }
}
