import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import { lockProblem } from './database-errors.js';
import type { EndpointOptions } from './endpoint.js';
import { BULK_WORK_LOCK, describeHolder, lockHolders, type LockHolder } from './lock-holder.js';
import { createPool } from './pool.js';
import { Semaphore } from './semaphore.js';
import { inSession, type Session } from './session.js';
import type { SqlRunner } from './sql.js';

/**
 * One connection for a running job, one for a job that waits for its locks, and one for other jobs.
 */
const MIN_CONNECTIONS = 3;
const WATCH_INTERVAL_MS = 200;
const BEGIN = `BEGIN; SELECT pg_advisory_xact_lock_shared(${BULK_WORK_LOCK})`;

interface Job {
  readonly queuedAt: number;
  hasWaitingPlace: boolean;
}

/**
 * Ends an attempt that has met a lock while all the connections that may wait for one are taken.
 */
class NoWaitingPlace extends Error {}

/**
 * Runs imports, bulk edits and housekeeping: transactions that may take any time.
 *
 * PostgreSQL's lock_timeout cannot tell a long import, which is worth waiting for, from a
 * transaction that somebody has forgotten in psql. So each job is watched from another connection.
 * Behind other bulk work it waits without limit. Behind anything else it gives up after the time
 * limit, and names the holder.
 *
 * Only half of the connections may wait for locks. A job that finds those places taken rolls back,
 * and starts again when one is free or, in case its own lock is free first, when its age has
 * doubled. Jobs that queue for a connection hold nothing, and wait for as long as it takes.
 */
export class BulkRunner {
  readonly pool: pg.Pool;
  private readonly connections: Semaphore;
  private readonly waitingPlaces: Semaphore;
  /**
   * For work outside a transaction, such as index builds. It queues without holding a connection.
   */
  private readonly nonTransactional = new Semaphore(1);
  private readonly timeoutMs: number;
  /**
   * When each lock holder was first seen to block a job. All jobs share it, so that ten jobs behind
   * one holder give up together and not one after the other.
   */
  private readonly blockingSince = new Map<string, number>();
  private jobCount = 0;

  constructor(
    url: string,
    private readonly observer: SqlRunner,
    { poolSize, readTimeoutMs }: EndpointOptions,
  ) {
    const size = Math.max(poolSize, MIN_CONNECTIONS);
    this.pool = createPool(url, size);
    this.connections = new Semaphore(size);
    this.waitingPlaces = new Semaphore(Math.floor(size / 2));
    this.timeoutMs = readTimeoutMs;
  }

  /** Jobs that hold no connection yet. */
  get waiting(): number {
    return this.connections.waiting + this.waitingPlaces.waiting + this.nonTransactional.waiting;
  }

  /** `work` may run more than once. */
  async inTransaction<T>(work: (session: Session) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const job: Job = { queuedAt: performance.now(), hasWaitingPlace: false };
    this.jobCount++;
    try {
      for (;;) {
        try {
          return await this.connections.run(() => this.attempt(job, work, signal), signal);
        } catch (error) {
          if (!(error instanceof NoWaitingPlace)) throw error;
        }
        const timeoutMs = performance.now() - job.queuedAt;
        job.hasWaitingPlace = await this.waitingPlaces.acquire({ timeoutMs, signal });
      }
    } finally {
      if (job.hasWaitingPlace) this.waitingPlaces.release();
      this.jobCount--;
      if (this.jobCount === 0) this.blockingSince.clear();
    }
  }

  outsideTransaction<T>(work: (session: Session) => Promise<T>): Promise<T> {
    return this.nonTransactional.run(() =>
      this.connections.run(() => inSession(this.pool, {}, work)),
    );
  }

  private async attempt<T>(
    job: Job,
    work: (session: Session) => Promise<T>,
    signal?: AbortSignal,
  ): Promise<T> {
    const stop = new AbortController();
    const passOnAbort = (): void => stop.abort(signal?.reason);
    signal?.throwIfAborted();
    signal?.addEventListener('abort', passOnAbort);
    try {
      return await inSession(this.pool, { begin: BEGIN, signal: stop.signal }, async (session) => {
        // The watch ends before COMMIT: hanging up on that would leave its outcome unknown.
        const finished = new AbortController();
        this.watch(job, session.backendPid, finished.signal).catch((reason: unknown) => {
          if (!finished.signal.aborted) stop.abort(reason);
        });
        return work(session).finally(() => finished.abort());
      });
    } finally {
      signal?.removeEventListener('abort', passOnAbort);
    }
  }

  /** Throws when the job is to stop. */
  private async watch(job: Job, pid: number, finished: AbortSignal): Promise<void> {
    const startedAt = performance.now();
    let lastFreeAt = startedAt;
    for (;;) {
      await sleep(WATCH_INTERVAL_MS, undefined, { signal: finished });
      // A busy pool is no reason to stop a job, and a lost server fails the job by itself.
      const holders = await lockHolders(this.observer, pid).catch(() => []);
      if (finished.aborted) return;
      const now = performance.now();
      if (holders.length === 0) {
        lastFreeAt = now;
        continue;
      }
      const overdue = holders.find((holder) => this.isOverdue(holder, job, now));
      if (overdue) throw lockProblem(describeHolder(overdue));
      job.hasWaitingPlace ||= this.waitingPlaces.tryAcquire();
      // A restart throws the job's work away, so it must first have waited for a quarter of the
      // time that it has worked.
      const isWorthRestarting = now - lastFreeAt > (lastFreeAt - startedAt) / 4;
      if (!job.hasWaitingPlace && isWorthRestarting) throw new NoWaitingPlace();
    }
  }

  private isOverdue({ id, isBulkWork }: LockHolder, { queuedAt }: Job, now: number): boolean {
    if (isBulkWork) return false;
    const since = this.blockingSince.get(id) ?? now;
    this.blockingSince.set(id, since);
    return now - Math.max(since, queuedAt) >= this.timeoutMs;
  }
}
