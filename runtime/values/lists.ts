export const NONE: readonly never[] = [];

/** A copy with `item` at the end. Unlike `push` and spreading, it sets no room aside for more, which the search pays for. */
export function appended<T>(items: readonly T[], item: T): readonly T[] {
  return items.length === 0 ? [item] : items.toSpliced(items.length, 0, item);
}
