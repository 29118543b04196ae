import { setTimeout as sleep } from 'node:timers/promises';
import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';
import type { CatalogSettings } from '../catalog-settings.js';
import { MAX_INT32 } from '../limits.js';
import { CONNECT_TIMEOUT_MS, connectionConfig, schemaOf } from './connection.js';
import { isTransient } from './database-errors.js';
import { PrismaClient, type Prisma } from './generated/client.js';
import { Session } from './session.js';
import type { Sql, SqlRunner } from './sql.js';

export type Transaction = Prisma.TransactionClient;

type DatabaseOptions = Pick<CatalogSettings, 'databaseUrl' | 'poolSize' | 'readTimeoutMs'>;

const ATTEMPTS = 5;
const ignore = (): void => undefined;

/** Prisma Client, and sessions for what it cannot do. */
export class Database {
  readonly prisma: PrismaClient;
  /** Single statements on the same pool, for the paths where Prisma's own time would be most of the total. */
  readonly direct: SqlRunner;
  private readonly pool: pg.Pool;
  /** Apart, so that imports and exports cannot take every connection from the readers. */
  private readonly bulkPool: pg.Pool;

  constructor(private readonly options: DatabaseOptions) {
    this.pool = createPool({ ...connectionConfig(options.databaseUrl, options.readTimeoutMs), max: options.poolSize });
    this.bulkPool = createPool({ ...connectionConfig(options.databaseUrl), max: options.poolSize });
    this.direct = runnerOf(this.pool);
    this.prisma = new PrismaClient({ adapter: new PrismaPg(this.pool, { schema: schemaOf(options.databaseUrl) }) });
  }

  get connections(): { open: number; idle: number; waiting: number } {
    const sum = (count: (pool: pg.Pool) => number): number => count(this.pool) + count(this.bulkPool);
    return {
      open: sum((pool) => pool.totalCount),
      idle: sum((pool) => pool.idleCount),
      waiting: sum((pool) => pool.waitingCount),
    };
  }

  /** Every query of `work` sees one state of the data. */
  read<T>(work: (tx: Transaction) => Promise<T>): Promise<T> {
    const limits = { maxWait: CONNECT_TIMEOUT_MS, timeout: this.options.readTimeoutMs };
    return this.prisma.$transaction(work, { ...limits, isolationLevel: 'RepeatableRead' });
  }

  /** For a read that is one statement, and so needs no transaction. */
  readOnce<T>(work: (runner: SqlRunner) => Promise<T>): Promise<T> {
    return work(this.direct);
  }

  /** All or nothing. `work` runs again after a deadlock. */
  write<T>(work: (tx: Transaction) => Promise<T>): Promise<T> {
    return retrying(() => this.prisma.$transaction(work, { maxWait: CONNECT_TIMEOUT_MS, timeout: MAX_INT32 }));
  }

  /** Like `write`, for work that has no time limit. Aborting `signal` rolls it back. */
  bulk<T>(work: (session: Session) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return retrying(() => this.inSession('BEGIN', work, signal));
  }

  /** Like `read`, for work that has no time limit. */
  snapshot<T>(work: (session: Session) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.inSession('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY', work, signal);
  }

  /** For statements that no transaction may hold. */
  outsideTransaction<T>(work: (session: Session) => Promise<T>): Promise<T> {
    return this.inSession(undefined, work);
  }

  private async inSession<T>(
    begin: string | undefined,
    work: (session: Session) => Promise<T>,
    signal?: AbortSignal,
  ): Promise<T> {
    const client = await this.bulkPool.connect();
    // The server notices the closed socket, even in the middle of a statement, and rolls back.
    const hangUp = (): void => void (client as unknown as pg.Client).end();
    signal?.addEventListener('abort', hangUp);
    try {
      signal?.throwIfAborted();
      await client.query('SET client_connection_check_interval = 500').catch(ignore);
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

  async onApplicationShutdown(): Promise<void> {
    await this.prisma.$disconnect();
    await Promise.all([this.pool.end(), this.bulkPool.end()]);
  }
}

const runnerOf = (pool: pg.Pool): SqlRunner => ({
  $queryRaw: async <Rows>({ text, values }: Sql) => (await pool.query(text, values)).rows as Rows,
  $executeRaw: async ({ text, values }) => (await pool.query(text, values)).rowCount ?? 0,
});

function createPool(config: pg.PoolConfig): pg.Pool {
  // A lost connection also fails whatever uses it. Unheard, the event would end the process.
  return new pg.Pool(config).on('error', ignore).on('connect', (client) => client.on('error', ignore));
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
