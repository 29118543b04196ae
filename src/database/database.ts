import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import type { CatalogSettings } from '../settings.js';
import { MAX_INT32 } from '../limits.js';
import { CONNECT_TIMEOUT_MS } from './connection.js';
import { isTransient } from './database-errors.js';
import type { Prisma, PrismaClient } from './generated/client.js';
import { createPool, Endpoint, orAfter } from './pool.js';
import { Replica } from './replica.js';
import { Session } from './session.js';
import type { SqlRunner } from './sql.js';
import { runInContext, unwrapOutcome, type WriteContext } from './write-context.js';

export type Transaction = Prisma.TransactionClient;

type DatabaseOptions = Pick<CatalogSettings, 'replicaUrl' | 'poolSize' | 'readTimeoutMs'> & { databaseUrl: string };

const ATTEMPTS = 5;

/** The ways to run statements: through Prisma Client, and in sessions for what it cannot do. */
export class Database {
  readonly prisma: PrismaClient;
  readonly direct: SqlRunner;
  readonly replica: Replica | undefined;
  private readonly primary: Endpoint;
  /** Apart, so that imports and exports cannot take every connection from the readers. */
  private readonly sessionPool: pg.Pool;

  constructor(
    { databaseUrl, replicaUrl, poolSize, readTimeoutMs }: DatabaseOptions,
    private readonly afterClosing?: () => Promise<void>,
  ) {
    this.primary = new Endpoint(databaseUrl, poolSize, readTimeoutMs);
    this.replica = replicaUrl
      ? new Replica(new Endpoint(replicaUrl, poolSize, readTimeoutMs), this.primary)
      : undefined;
    this.sessionPool = createPool(databaseUrl, poolSize);
    ({ prisma: this.prisma, direct: this.direct } = this.primary);
  }

  get connections(): { open: number; idle: number; waiting: number } {
    const sum = (count: (pool: pg.Pool) => number): number => count(this.primary.pool) + count(this.sessionPool);
    return {
      open: sum((pool) => pool.totalCount),
      idle: sum((pool) => pool.idleCount),
      waiting: sum((pool) => pool.waitingCount),
    };
  }

  /**
   * Every query of `work` sees one state of the data, which holds all that was committed before.
   * It may run twice. `signal` stops the running statement, and the read throws its reason.
   */
  read<T>(work: (tx: Transaction) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.route((endpoint) => endpoint.read(work, signal));
  }

  /** For the change log: a replica's snapshots do not say which transactions are running. */
  readPrimary<T>(work: (tx: Transaction) => Promise<T>): Promise<T> {
    return this.primary.read(work);
  }

  /** For a read that is one statement, and so needs no transaction. */
  readOnce<T>(work: (runner: SqlRunner) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.route((endpoint) => endpoint.readOnce(work, signal));
  }

  /** All or nothing. `work` runs again after a deadlock. */
  async write<T>(work: (tx: Transaction) => Promise<T>, context: WriteContext = {}): Promise<T> {
    const limits = { maxWait: CONNECT_TIMEOUT_MS, timeout: MAX_INT32 };
    return unwrapOutcome(
      await retrying(() => this.prisma.$transaction((tx) => runInContext(tx, context, () => work(tx)), limits)),
    );
  }

  /** Like `write`, for work that has no time limit. */
  async bulk<T>(work: (session: Session) => Promise<T>, context: WriteContext = {}): Promise<T> {
    return unwrapOutcome(
      await retrying(() =>
        this.inSession('BEGIN', (session) => runInContext(session, context, () => work(session)), context.signal),
      ),
    );
  }

  /** Like `readPrimary`, for work that has no time limit. */
  snapshot<T>(work: (session: Session) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.inSession('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY', work, signal);
  }

  /** For statements that no transaction may hold. */
  outsideTransaction<T>(work: (session: Session) => Promise<T>): Promise<T> {
    return this.inSession(undefined, work);
  }

  async onApplicationShutdown(): Promise<void> {
    // A server that does not answer must not keep us from stopping.
    await orAfter<unknown>(
      5000,
      undefined,
      Promise.all([this.primary.close(), this.replica?.endpoint.close(), this.sessionPool.end()]),
    );
    await this.afterClosing?.();
  }

  private route<T>(read: (endpoint: Endpoint) => Promise<T>): Promise<T> {
    return this.replica ? this.replica.route(read) : read(this.primary);
  }

  private async inSession<T>(
    begin: string | undefined,
    work: (session: Session) => Promise<T>,
    signal?: AbortSignal,
  ): Promise<T> {
    const client = await this.sessionPool.connect();
    // The server notices the closed socket, even in the middle of a statement, and rolls back.
    const hangUp = (): void => void (client as unknown as pg.Client).end();
    signal?.addEventListener('abort', hangUp);
    try {
      signal?.throwIfAborted();
      if (begin) await client.query(begin);
      const result = await work(new Session(client));
      if (begin) await client.query('COMMIT');
      return result;
    } finally {
      signal?.removeEventListener('abort', hangUp);
      // Closing rolls back what is not committed, and drops temporary tables and plans made for the data as it was.
      client.release(true);
    }
  }
}

async function retrying<T>(attempt: () => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await attempt();
    } catch (error) {
      if (tries === ATTEMPTS || !isTransient(error)) throw error;
      await sleep(Math.random() * 20 * tries);
    }
  }
}
