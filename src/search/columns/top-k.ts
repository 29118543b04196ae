/**
 * Finds the first `count` items in an order without sorting all of them. It collects items until it
 * has about twice as many as it needs, sorts those, and drops the surplus. From then on, one
 * comparison with the last item that it kept is enough to turn most items away.
 */
export class TopK<T> {
  /** No item that sorts after this one can be among the first. Unset until items are dropped. */
  cutoff: T | undefined;
  private readonly kept: T[] = [];

  constructor(
    private readonly count: number,
    private readonly compare: (a: T, b: T) => number,
  ) {}

  offer(item: T): void {
    if (this.cutoff !== undefined && this.compare(item, this.cutoff) >= 0) return;
    this.kept.push(item);
    if (this.kept.length >= 2 * this.count + 16) this.cutoff = this.sorted().at(-1);
  }

  sorted(): T[] {
    this.kept.sort(this.compare);
    this.kept.splice(this.count);
    return this.kept;
  }
}
