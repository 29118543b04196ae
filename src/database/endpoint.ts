import { PrismaPg } from '@prisma/adapter-pg';
import type pg from 'pg';
import { MAX_INT32 } from '../limits.js';
import { CONNECT_TIMEOUT_MS, type Connection } from './connection.js';
import { PrismaClient } from './generated/client.js';
import { asConnection, createPool } from './pool.js';
import { queryRow, sql, type Sql, type SqlRunner } from './sql.js';
import { Transaction } from './transaction.js';

export interface EndpointOptions {
  /** Where the tables are. Prisma names it in every statement, and would guess `public`. */
  schema?: string | undefined;
  poolSize: number;
  readTimeoutMs: number;
}

/** Finishing a quick statement costs less than opening a new connection. */
const HANG_UP_DELAY_MS = 50;

/**
 * A write starts out unwilling to wait for a lock (see `Writer`), while a read waits as usual.
 * Prisma has no option for that, and a statement of our own would cost every write a round trip,
 * so the setting is sent along with the statements that Prisma opens a transaction with.
 */
const OPENING_SETTINGS = new Map([
  ['BEGIN', 'SET LOCAL lock_timeout = 15'],
  ['SET TRANSACTION ISOLATION LEVEL REPEATABLE READ', 'SET LOCAL lock_timeout TO DEFAULT'],
]);

/** One PostgreSQL server, primary or replica, for requests that have a time limit. */
export class Endpoint {
  readonly pool: pg.Pool;
  readonly prisma: PrismaClient;
  /** Single statements on the same pool, where Prisma's own time would be most of the total. */
  readonly direct: SqlRunner;
  /** Like `direct`, for lookups that run often, and whose best plan is the same for any values. */
  readonly prepared: SqlRunner;
  private readonly connections = new Set<Connection>();
  private readonly timeoutMs: number;

  constructor(url: string, { schema, poolSize, readTimeoutMs }: EndpointOptions) {
    this.timeoutMs = readTimeoutMs;
    this.pool = createPool(url, poolSize, readTimeoutMs);
    this.pool.on('connect', (client) => {
      addOpeningSettings(asConnection(client));
      this.connections.add(asConnection(client));
    });
    this.pool.on('remove', (client) => this.connections.delete(asConnection(client)));
    this.prisma = new PrismaClient({ adapter: new PrismaPg(this.pool, { schema }) });
    this.direct = runnerOn(this.pool);
    this.prepared = runnerOf((statement) => this.runPrepared(statement));
  }

  read<T>(work: (tx: Transaction) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.prisma.$transaction(
      async (prisma) => {
        const tx = new Transaction(prisma);
        if (!signal) return work(tx);
        return hangingUpOnAbort(await this.connectionOf(tx), signal, () => work(tx));
      },
      { maxWait: CONNECT_TIMEOUT_MS, timeout: this.timeoutMs, isolationLevel: 'RepeatableRead' },
    );
  }

  async readOnce<T>(work: (runner: SqlRunner) => Promise<T>, signal?: AbortSignal): Promise<T> {
    if (!signal) return work(this.direct);
    const client = await this.pool.connect();
    try {
      return await hangingUpOnAbort(asConnection(client), signal, () => work(runnerOn(client)));
    } finally {
      client.release();
    }
  }

  write<T>(work: (tx: Transaction) => Promise<T>): Promise<T> {
    return this.prisma.$transaction((prisma) => work(new Transaction(prisma)), {
      maxWait: CONNECT_TIMEOUT_MS,
      timeout: MAX_INT32,
    });
  }

  /** Like `write`, with plain `pg`, and with every statement prepared. */
  async writePrepared<T>(work: (tx: SqlRunner) => Promise<T>): Promise<T> {
    const client = await this.pool.connect();
    const { statements } = asConnection(client);
    let isBroken = false;
    try {
      await client.query('BEGIN');
      const result = await work(runnerOf((statement) => statements.run(statement)));
      await client.query('COMMIT');
      return result;
    } catch (error) {
      await client.query('ROLLBACK').catch(() => (isBroken = true));
      throw error;
    } finally {
      client.release(isBroken);
    }
  }

  async close(): Promise<void> {
    await this.prisma.$disconnect();
    await this.pool.end();
  }

  private async runPrepared(statement: Sql): Promise<pg.QueryResult> {
    const client = await this.pool.connect();
    try {
      const result = await asConnection(client).statements.run(statement);
      client.release();
      return result;
    } catch (error) {
      // As in `pool.query`, a connection that has failed is not used again.
      client.release(true);
      throw error;
    }
  }

  /** Prisma does not say which connection it gave to a transaction. */
  private async connectionOf(tx: SqlRunner): Promise<Connection> {
    const { pid } = await queryRow<{ pid: number }>(tx, sql`SELECT pg_backend_pid() AS pid`);
    const found = [...this.connections].find(({ backendPid }) => backendPid === pid);
    if (!found) throw new Error('Connection terminated');
    return found;
  }
}

const runnerOf = (run: (statement: Sql) => Promise<pg.QueryResult>): SqlRunner => ({
  query: async <Row>(statement: Sql) => (await run(statement)).rows as Row[],
  execute: async (statement) => (await run(statement)).rowCount ?? 0,
});

const runnerOn = (target: pg.Pool | pg.ClientBase): SqlRunner =>
  runnerOf(({ text, values }) => target.query(text, values));

function addOpeningSettings({ connection: wire }: Connection): void {
  const send = wire.query.bind(wire);
  wire.query = (text) => {
    const setting = OPENING_SETTINGS.get(text);
    send(setting ? `${text}; ${setting}` : text);
  };
}

/**
 * Runs `work`, and closes its connection if `signal` is aborted meanwhile. Unlike a cancel
 * request, which may arrive late, that cannot hit the connection's next user.
 */
async function hangingUpOnAbort<T>(
  connection: Connection,
  signal: AbortSignal,
  work: () => Promise<T>,
): Promise<T> {
  signal.throwIfAborted();
  let timer: NodeJS.Timeout | undefined;
  const hangUpSoon = (): void => {
    timer = setTimeout(() => void connection.end(), HANG_UP_DELAY_MS);
  };
  signal.addEventListener('abort', hangUpSoon);
  try {
    return await work();
  } catch (error) {
    signal.throwIfAborted();
    throw error;
  } finally {
    signal.removeEventListener('abort', hangUpSoon);
    clearTimeout(timer);
  }
}
