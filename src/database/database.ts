import { setTimeout as sleep } from 'node:timers/promises';
import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';
import { MAX_INT32 } from '../limits.js';
import { CONNECT_TIMEOUT_MS, connectionConfig, schemaOf } from './connection.js';
import { isTransient } from './database-errors.js';
import { PrismaClient, type Prisma } from './generated/client.js';
import { Session } from './session.js';

export type Transaction = Prisma.TransactionClient;

export interface DatabaseOptions {
  url: string;
  poolSize: number;
  readTimeoutMs: number;
}

const ATTEMPTS = 5;
const ignore = (): void => undefined;

/** Prisma Client and COPY, on one pool. */
export class Database {
  readonly prisma: PrismaClient;
  private readonly pool: pg.Pool;

  constructor(private readonly options: DatabaseOptions) {
    this.pool = new pg.Pool({ ...connectionConfig(options.url, options.readTimeoutMs), max: options.poolSize });
    // A lost connection also fails whatever uses it. Unheard, the event would end the process.
    this.pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
    this.prisma = new PrismaClient({ adapter: new PrismaPg(this.pool, { schema: schemaOf(options.url) }) });
  }

  /** Every query of `work` sees one state of the data. */
  read<T>(work: (tx: Transaction) => Promise<T>): Promise<T> {
    const limits = { maxWait: CONNECT_TIMEOUT_MS, timeout: this.options.readTimeoutMs };
    return this.prisma.$transaction(work, { ...limits, isolationLevel: 'RepeatableRead' });
  }

  /** All or nothing. `work` runs again after a deadlock. */
  write<T>(work: (tx: Transaction) => Promise<T>): Promise<T> {
    return retrying(() => this.prisma.$transaction(work, { maxWait: CONNECT_TIMEOUT_MS, timeout: MAX_INT32 }));
  }

  /** Like `write`, for work that has no time limit. Aborting `signal` rolls it back. */
  bulk<T>(work: (session: Session) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return retrying(async () => {
      const client = await this.pool.connect();
      // The server notices the closed socket, even in the middle of a statement, and rolls back.
      const hangUp = (): void => void (client as unknown as pg.Client).end();
      signal?.addEventListener('abort', hangUp);
      try {
        signal?.throwIfAborted();
        await client.query('SET client_connection_check_interval = 500').catch(ignore);
        await client.query('BEGIN; SET LOCAL statement_timeout = 0');
        const result = await work(new Session(client));
        await client.query('COMMIT');
        return result;
      } catch (error) {
        await client.query('ROLLBACK').catch(ignore);
        throw error;
      } finally {
        signal?.removeEventListener('abort', hangUp);
        // Closed, not reused: it holds temporary tables, and plans made for the data as it was.
        client.release(true);
      }
    });
  }

  async onApplicationShutdown(): Promise<void> {
    await this.prisma.$disconnect();
    await this.pool.end();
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
