/**
 * Lets callers share a read without ever getting a stale result. A read that is under way may have
 * begun before the caller's own write, so the caller gets the next one. That starts when the
 * present one ends, and serves everyone who has asked by then.
 */
export class SharedRead<Result> {
  private running: Promise<unknown> = Promise.resolve();
  private next: Promise<Result> | undefined;

  constructor(private readonly read: () => Promise<Result>) {}

  get(): Promise<Result> {
    if (this.next) return this.next;
    const next = this.running.then(() => {
      this.next = undefined;
      return this.read();
    });
    this.next = next;
    this.running = next.catch(() => undefined);
    return next;
  }
}
