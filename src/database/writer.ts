import { MAX_INT32 } from '../limits.js';
import { CONNECT_TIMEOUT_MS } from './connection.js';
import { lockProblem, serverError, SQL_STATE } from './database-errors.js';
import type { Endpoint, EndpointOptions } from './endpoint.js';
import { Semaphore } from './semaphore.js';
import { sql } from './sql.js';
import { Transaction } from './transaction.js';

const FIRST_PAUSE_MS = 25;
const LONGEST_PAUSE_MS = 1000;

type Work<T> = (tx: Transaction) => Promise<T>;

/**
 * Runs single writes so that those which wait for a lock never fill the pool.
 *
 * A write first tries with a lock timeout of a few milliseconds. If that runs out, it rolls back,
 * gives up its connection and queues for one of a few places in which a write may wait inside
 * PostgreSQL. Those may all be taken by writes whose locks are held for long, so the writes in the
 * queue also try again now and then, briefly and one at a time.
 */
export class Writer {
  private readonly waitingPlaces: Semaphore;
  private readonly briefTries = new Semaphore(1);
  private readonly timeoutMs: number;

  constructor(
    private readonly primary: Endpoint,
    { poolSize, readTimeoutMs }: EndpointOptions,
  ) {
    this.waitingPlaces = new Semaphore(Math.min(Math.ceil(poolSize / 4), poolSize - 1));
    this.timeoutMs = readTimeoutMs;
  }

  /** Writes that have met a lock and hold no connection. */
  get waiting(): number {
    return this.waitingPlaces.waiting + this.briefTries.waiting;
  }

  async write<T>(work: Work<T>): Promise<T> {
    const deadline = performance.now() + this.timeoutMs;
    const timeLeft = (): number => Math.ceil(deadline - performance.now());
    let done = await this.attempt(work);
    let pauseMs = FIRST_PAUSE_MS;
    while (!done) {
      if (timeLeft() <= 0) throw lockProblem();
      done = await this.retry(work, pauseMs, timeLeft);
      pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS);
    }
    return done.result;
  }

  /**
   * Waits for the lock in PostgreSQL if a place comes free within `pauseMs`, or else tries briefly.
   */
  private async retry<T>(
    work: Work<T>,
    pauseMs: number,
    timeLeft: () => number,
  ): Promise<{ result: T } | undefined> {
    const mayWait = await this.waitingPlaces.acquire({ timeoutMs: Math.min(pauseMs, timeLeft()) });
    if (mayWait) {
      const lockTimeoutMs = Math.max(1, timeLeft());
      return this.attempt(work, lockTimeoutMs).finally(() => this.waitingPlaces.release());
    }
    const mayTry = await this.briefTries.acquire({ timeoutMs: Math.max(0, timeLeft()) });
    if (!mayTry) return undefined;
    return this.attempt(work).finally(() => this.briefTries.release());
  }

  /** Gives undefined if a lock was in the way. */
  private async attempt<T>(
    work: Work<T>,
    lockTimeoutMs?: number,
  ): Promise<{ result: T } | undefined> {
    try {
      const result = await this.primary.prisma.$transaction(
        async (prisma) => {
          const tx = new Transaction(prisma);
          if (lockTimeoutMs) {
            const setting = String(lockTimeoutMs);
            await tx.execute(sql`SELECT set_config('lock_timeout', ${setting}, TRUE)`);
          }
          return work(tx);
        },
        { maxWait: CONNECT_TIMEOUT_MS, timeout: MAX_INT32 },
      );
      return { result };
    } catch (error) {
      const state = serverError(error)?.state;
      // A statement may wait for several locks in turn, and so reach its own time limit first.
      if (state === SQL_STATE.lockTimeout || (lockTimeoutMs && state === SQL_STATE.canceled))
        return undefined;
      throw error;
    }
  }
}
