export type Trait = "hidden" | "key" | "compared" | "measured";

/** `keys` are a map's; `length` is a string's; `number` is what a string is read as. */
type Aspect = "keys" | "length" | "number";

/** The scalars at one place in the code. Cells that meet are merged, by union-find. */
export class Cell {
  private parent: Cell | undefined;
  private size = 1;
  private readonly ownConstants = new Set<bigint | string>();
  private readonly ownTraits = new Set<Trait>();
  private readonly aspects = new Map<Aspect, Cell>();

  constructor(constants: Iterable<bigint | string> = []) {
    for (const constant of constants) this.ownConstants.add(constant);
  }

  get root(): Cell {
    return this.parent === undefined ? this : this.parent.root;
  }

  get constants(): (bigint | string)[] {
    return [...this.root.ownConstants];
  }

  has(trait: Trait): boolean {
    return this.root.ownTraits.has(trait);
  }

  mark(trait: Trait): Cell {
    this.root.ownTraits.add(trait);
    return this;
  }

  peek(aspect: Aspect): Cell | undefined {
    return this.root.aspects.get(aspect);
  }

  aspect(aspect: Aspect): Cell {
    const cell = this.peek(aspect) ?? new Cell();
    this.root.aspects.set(aspect, cell);
    return cell;
  }

  merge(other: Cell): Cell {
    const [small, large] = [this.root, other.root].sort((a, b) => a.size - b.size) as [Cell, Cell];
    if (small === large) return this;
    small.parent = large;
    large.size += small.size;
    for (const constant of small.ownConstants) large.ownConstants.add(constant);
    for (const trait of small.ownTraits) large.ownTraits.add(trait);
    for (const [aspect, cell] of small.aspects) large.aspect(aspect).merge(cell);
    return this;
  }
}
