/** A number of places, given out in the order in which they were asked for. */
export class Semaphore {
  private readonly queue = new Set<() => void>();

  constructor(private free: number) {}

  get waiting(): number {
    return this.queue.size;
  }

  tryAcquire(): boolean {
    if (this.free === 0) return false;
    this.free--;
    return true;
  }

  /** Says whether it got a place within `timeoutMs`. Throws the signal's reason. */
  async acquire({
    timeoutMs,
    signal,
  }: { timeoutMs?: number; signal?: AbortSignal } = {}): Promise<boolean> {
    signal?.throwIfAborted();
    if (this.tryAcquire()) return true;
    const isAcquired = await new Promise<boolean>((resolve) => {
      const leaveQueue = (hasPlace: boolean): void => {
        this.queue.delete(admit);
        clearTimeout(timer);
        signal?.removeEventListener('abort', giveUp);
        resolve(hasPlace);
      };
      const admit = (): void => leaveQueue(true);
      const giveUp = (): void => leaveQueue(false);
      const timer = timeoutMs === undefined ? undefined : setTimeout(giveUp, timeoutMs);
      signal?.addEventListener('abort', giveUp);
      this.queue.add(admit);
    });
    if (!isAcquired) signal?.throwIfAborted();
    return isAcquired;
  }

  release(): void {
    const [admitNext] = this.queue;
    if (admitNext) admitNext();
    else this.free++;
  }

  async run<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    await this.acquire({ signal });
    try {
      return await work();
    } finally {
      this.release();
    }
  }
}
