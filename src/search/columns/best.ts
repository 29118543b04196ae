/** Keeps the first `count` of all that it is offered, without sorting them all. */
export class Best<T> {
  /** Once it is set, nothing that comes after it can be among the first. */
  worst: T | undefined;
  private readonly kept: T[] = [];

  constructor(
    private readonly count: number,
    private readonly compare: (a: T, b: T) => number,
  ) {}

  offer(item: T): void {
    if (this.worst !== undefined && this.compare(item, this.worst) >= 0) return;
    if (this.kept.push(item) >= 2 * this.count + 16) this.worst = this.sorted().at(-1);
  }

  sorted(): T[] {
    this.kept.sort(this.compare).splice(this.count);
    return this.kept;
  }
}
