/** Enumerates the paths through code that forks: each path repeats the last, with its last open decision changed. */
export class Decisions {
  /** For each decision on the current path, the alternative taken and how many there are. */
  private readonly taken: number[] = [];
  private readonly counts: number[] = [];
  private made = 0;

  /** Whether the current path has so far done only what an earlier one did. */
  get isRepeating(): boolean {
    return this.made < this.taken.length;
  }

  firstPath(): void {
    if (this.taken.length > 0) this.taken.length = this.counts.length = 0;
    this.made = 0;
  }

  /** False if every path has been taken. */
  nextPath(): boolean {
    const { taken, counts } = this;
    this.made = 0;
    while (taken.length > 0) {
      const next = (taken.pop() as number) + 1;
      if (next < (counts[taken.length] as number)) return taken.push(next) > 0;
      counts.pop();
    }
    return false;
  }

  /** Which of `count` alternatives the current path takes. */
  decide(count: number): number {
    if (!this.isRepeating) {
      this.taken.push(0);
      this.counts.push(count);
    }
    return this.taken[this.made++] as number;
  }
}
