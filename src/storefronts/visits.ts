import { Inject, Injectable } from '@nestjs/common';
import { Access } from '../access/access.js';
import type { Caller } from '../access/api-keys.js';
import { RateLimiter } from '../access/rate-limiter.js';
import { readBounded, type RowReader } from '../database/row-reader.js';
import { LIMITS } from '../limits.js';
import { CATALOG_SETTINGS, type CatalogSettings } from '../settings.js';
import { Admission } from './admission.js';
import { Definitions, type Definition } from './definitions.js';
import { ShopWindow } from './shop-window.js';

/** A burst is what the limit allows in ten seconds. */
const BURSTS_A_MINUTE = 6;

/** One request to a storefront, which its guard has let in. */
export interface Visit {
  definition: Definition;
  /** Set for a stranger: someone without a key, at a public storefront. */
  strangersAddress: string | undefined;
  /** Aborted when the client has left, or its time is up. */
  signal: AbortSignal;
  /** Resolves when the answer has been sent, or never will be. */
  closed: Promise<void>;
}

/** Answers requests to the storefronts, within their share of time, memory and connections. */
@Injectable()
export class Visits {
  private readonly admission: Admission;
  private readonly addresses: RateLimiter | undefined;

  constructor(
    private readonly access: Access,
    readonly definitions: Definitions,
    @Inject(CATALOG_SETTINGS) { poolSize, storefrontRateLimitPerMinute }: CatalogSettings,
  ) {
    this.admission = new Admission(poolSize);
    const burst = Math.ceil(storefrontRateLimitPerMinute / BURSTS_A_MINUTE);
    if (burst > 0) this.addresses = new RateLimiter(storefrontRateLimitPerMinute, burst);
  }

  /** Counts a request. Gives the seconds that its sender must wait, or 0. */
  throttle(caller: Caller | undefined, address: string): number {
    return caller ? this.access.throttle(caller) : (this.addresses?.take(address) ?? 0);
  }

  /** Gives the answer as JSON text. */
  async answer(
    { definition, strangersAddress, signal, closed }: Visit,
    work: (window: ShopWindow, reader: RowReader) => Promise<object>,
  ): Promise<string> {
    const answered = this.admission.run(strangersAddress, signal, async () => {
      const views = await this.definitions.viewsOf(definition);
      const isStranger = strangersAddress !== undefined;
      // A large answer is read a second time, and must not count twice towards the window's limit.
      const read = (reader: RowReader): Promise<object> =>
        work(new ShopWindow(definition.storefront, views, isStranger), reader);
      const json = JSON.stringify(await readBounded(read, LIMITS.storefrontAnswerBytes, signal));
      this.admission.holdUntil(closed, json.length);
      return json;
    });
    return untilAborted(signal, answered);
  }
}

/** Not every step of a read can be cancelled, but the client need not wait for such a step. */
export function untilAborted<T>(signal: AbortSignal, work: Promise<T>): Promise<T> {
  return new Promise<T>((resolve, reject) => {
    const giveUp = (): void => reject(signal.reason as Error);
    if (signal.aborted) giveUp();
    signal.addEventListener('abort', giveUp, { once: true });
    work.then(resolve, reject);
  });
}
