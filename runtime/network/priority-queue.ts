interface Entry<T> {
  readonly item: T;
  readonly score: number;
  readonly age: number;
}

/** A binary heap. The highest score comes out first, and of equal scores the latest. */
export class PriorityQueue<T> {
  private readonly entries: Entry<T>[] = [];
  private pushed = 0;

  get size(): number {
    return this.entries.length;
  }

  push(item: T, score: number): void {
    const { entries } = this;
    const entry = { item, score, age: this.pushed++ };
    let at = entries.length;
    for (; at > 0 && precedes(entry, entries[(at - 1) >> 1]); at = (at - 1) >> 1) {
      entries[at] = entries[(at - 1) >> 1] as Entry<T>;
    }
    entries[at] = entry;
  }

  pop(): T | undefined {
    const { entries } = this;
    const [first] = entries;
    const last = entries.pop();
    if (last === undefined || last === first) return first?.item;
    let at = 0;
    for (let child = 1; child < entries.length; child = 2 * at + 1) {
      const right = entries[child + 1];
      if (right && precedes(right, entries[child])) child++;
      if (precedes(last, entries[child])) break;
      entries[at] = entries[child] as Entry<T>;
      at = child;
    }
    entries[at] = last;
    return first?.item;
  }
}

function precedes<T>(a: Entry<T>, b: Entry<T> | undefined): boolean {
  return b === undefined || a.score > b.score || (a.score === b.score && a.age > b.age);
}
