import { Semaphore } from '../database/semaphore.js';
import { LIMITS } from '../limits.js';
import { Problem } from '../problem.js';

const MAX_WAITING = 1000;
/** If the process was busy for longer during a request, its client's place rests for as long. */
const BUSY_MS_WITHOUT_REST = 500;
const MAX_REST_MS = 2000;

const tooBusy = (): Problem =>
  new Problem('timeout', 'The storefronts have too many requests just now. Try again shortly.');

/**
 * Lets only so many requests to the storefronts work at once, so that the rest of the API always
 * has connections and time left. Each holds at most one connection at a time, and together they may
 * hold half of the pool. One client may take only some of those places, or a few slow searches
 * would keep every other shopper waiting.
 */
export class Admission {
  private readonly places: Semaphore;
  private readonly placesOfOneClient: number;
  private readonly clients = new Map<string, { places: Semaphore; requests: number }>();
  private requests = 0;
  private unsentBytes = 0;

  constructor(poolSize: number) {
    const places = Math.max(1, Math.floor(poolSize / 2));
    this.places = new Semaphore(places);
    this.placesOfOneClient = Math.max(1, Math.floor(places / 2));
  }

  /** `address` is undefined for a caller with a key, who may be a server with many shoppers. */
  async run<T>(
    address: string | undefined,
    signal: AbortSignal,
    work: () => Promise<T>,
  ): Promise<T> {
    if (this.requests >= MAX_WAITING) throw tooBusy();
    this.requests++;
    try {
      const inPlace = (): Promise<T> => this.places.run(work, signal);
      return await (address === undefined ? inPlace() : this.asClient(address, signal, inPlace));
    } finally {
      this.requests--;
    }
  }

  /** An answer is in memory until its client has read it. */
  holdUntil(sent: Promise<void>, bytes: number): void {
    if (this.unsentBytes + bytes > LIMITS.unsentStorefrontBytes) throw tooBusy();
    this.unsentBytes += bytes;
    void sent.then(() => {
      this.unsentBytes -= bytes;
    });
  }

  /** Searches in memory run on the one thread that all requests share, hence the rest. */
  private async asClient<T>(
    address: string,
    signal: AbortSignal,
    work: () => Promise<T>,
  ): Promise<T> {
    const client = this.clients.get(address) ?? {
      places: new Semaphore(this.placesOfOneClient),
      requests: 0,
    };
    this.clients.set(address, client);
    client.requests++;
    const leave = (): void => {
      client.requests--;
      if (client.requests === 0) this.clients.delete(address);
    };
    await client.places.acquire({ signal }).catch((error: unknown) => {
      leave();
      throw error;
    });

    const before = performance.eventLoopUtilization();
    try {
      return await work();
    } finally {
      const busyMs = performance.eventLoopUtilization(before).active;
      const release = (): void => {
        client.places.release();
        leave();
      };
      if (busyMs <= BUSY_MS_WITHOUT_REST) release();
      else setTimeout(release, Math.min(busyMs, MAX_REST_MS)).unref();
    }
  }
}
