/** A set whose members are told apart by a hash that the caller supplies, and then by `same`. */
export class HashSet<T> {
  size = 0;
  private readonly buckets = new Map<number, T[]>();

  constructor(private readonly same: (member: T, item: T) => boolean) {}

  find(hash: number, item: T): T | undefined {
    return this.buckets.get(hash)?.find((member) => this.same(member, item));
  }

  /** False if it was there already. */
  add(hash: number, item: T): boolean {
    if (this.find(hash, item) !== undefined) return false;
    if (this.buckets.get(hash)?.push(item) === undefined) this.buckets.set(hash, [item]);
    this.size++;
    return true;
  }

  /** The member that is the same as `item`, which is added if there is none. */
  intern(hash: number, item: T): T {
    return this.add(hash, item) ? item : (this.find(hash, item) as T);
  }

  clear(): void {
    this.buckets.clear();
    this.size = 0;
  }
}
