const MINUTE_MS = 60_000;
/** Past this many, the bucket that has been left alone longest is forgotten. */
const MAX_BUCKETS = 100_000;

/** A bucket for each name, which holds a burst of requests and fills evenly. */
export class RateLimiter {
  /** In the order of their last use. */
  private readonly buckets = new Map<string, { tokens: number; at: number }>();

  constructor(
    private readonly perMinute: number,
    private readonly burst = perMinute,
  ) {}

  /** Counts a request. Gives 0 if it may go ahead, and else the seconds to wait. */
  take(name: string, now = performance.now()): number {
    const { buckets } = this;
    const { tokens, at } = buckets.get(name) ?? { tokens: this.burst, at: now };
    const filled = Math.min(this.burst, tokens + ((now - at) / MINUTE_MS) * this.perMinute);
    buckets.delete(name);
    buckets.set(name, { tokens: filled >= 1 ? filled - 1 : filled, at: now });
    if (buckets.size > MAX_BUCKETS) buckets.delete(buckets.keys().next().value!);
    return filled >= 1 ? 0 : Math.ceil(((1 - filled) * 60) / this.perMinute);
  }
}
