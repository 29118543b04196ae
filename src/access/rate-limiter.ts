const MINUTE_MS = 60_000;

/** A bucket for each key, which holds a minute's requests and fills evenly. */
export class RateLimiter {
  private readonly buckets = new Map<string, { tokens: number; at: number }>();

  constructor(private readonly perMinute: number) {}

  /** Counts a request. Gives 0 if it may go ahead, and else the seconds to wait. */
  take(name: string, now = performance.now()): number {
    const { tokens, at } = this.buckets.get(name) ?? { tokens: this.perMinute, at: now };
    const filled = Math.min(this.perMinute, tokens + ((now - at) / MINUTE_MS) * this.perMinute);
    this.buckets.set(name, { tokens: filled >= 1 ? filled - 1 : filled, at: now });
    return filled >= 1 ? 0 : Math.ceil(((1 - filled) * 60) / this.perMinute);
  }
}
