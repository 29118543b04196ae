import { lockProblem, serverError, SQL_STATE } from './database-errors.js';
import type { EndpointOptions } from './endpoint.js';
import { Semaphore } from './semaphore.js';
import { sql, type SqlRunner } from './sql.js';

const FIRST_PAUSE_MS = 25;
const LONGEST_PAUSE_MS = 1000;

/** Runs `work` in a new transaction, whose lock timeout is a few milliseconds. */
export type Transact<Tx> = <T>(work: (tx: Tx) => Promise<T>) => Promise<T>;

/** One try of a write. It gives undefined if a lock was in the way. */
type Attempt<T> = (lockTimeoutMs?: number) => Promise<{ result: T } | undefined>;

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

  constructor({ poolSize, readTimeoutMs }: EndpointOptions) {
    this.waitingPlaces = new Semaphore(Math.min(Math.ceil(poolSize / 4), poolSize - 1));
    this.timeoutMs = readTimeoutMs;
  }

  /** Writes that have met a lock and hold no connection. */
  get waiting(): number {
    return this.waitingPlaces.waiting + this.briefTries.waiting;
  }

  async write<Tx extends SqlRunner, T>(
    transact: Transact<Tx>,
    work: (tx: Tx) => Promise<T>,
  ): Promise<T> {
    const attempt: Attempt<T> = (lockTimeoutMs) => tryOnce(transact, work, lockTimeoutMs);
    const deadline = performance.now() + this.timeoutMs;
    const timeLeft = (): number => Math.ceil(deadline - performance.now());
    let done = await attempt();
    let pauseMs = FIRST_PAUSE_MS;
    while (!done) {
      if (timeLeft() <= 0) throw lockProblem();
      done = await this.retry(attempt, pauseMs, timeLeft);
      pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS);
    }
    return done.result;
  }

  /**
   * Waits for the lock in PostgreSQL if a place comes free within `pauseMs`, or else tries briefly.
   */
  private async retry<T>(
    attempt: Attempt<T>,
    pauseMs: number,
    timeLeft: () => number,
  ): Promise<{ result: T } | undefined> {
    const mayWait = await this.waitingPlaces.acquire({ timeoutMs: Math.min(pauseMs, timeLeft()) });
    if (mayWait) {
      const lockTimeoutMs = Math.max(1, timeLeft());
      return attempt(lockTimeoutMs).finally(() => this.waitingPlaces.release());
    }
    const mayTry = await this.briefTries.acquire({ timeoutMs: Math.max(0, timeLeft()) });
    if (!mayTry) return undefined;
    return attempt().finally(() => this.briefTries.release());
  }
}

async function tryOnce<Tx extends SqlRunner, T>(
  transact: Transact<Tx>,
  work: (tx: Tx) => Promise<T>,
  lockTimeoutMs?: number,
): Promise<{ result: T } | undefined> {
  try {
    const result = await transact(async (tx) => {
      if (lockTimeoutMs) {
        const setting = String(lockTimeoutMs);
        await tx.execute(sql`SELECT set_config('lock_timeout', ${setting}, TRUE)`);
      }
      return work(tx);
    });
    return { result };
  } catch (error) {
    const state = serverError(error)?.state;
    // A statement may wait for several locks in turn, and so reach its own time limit first.
    if (state === SQL_STATE.lockTimeout || (lockTimeoutMs && state === SQL_STATE.canceled))
      return undefined;
    throw error;
  }
}
