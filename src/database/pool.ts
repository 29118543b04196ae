import type { Socket } from 'node:net';
import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';
import { MAX_INT32 } from '../limits.js';
import { CONNECT_TIMEOUT_MS, connectionConfig, schemaOf } from './connection.js';
import { PrismaClient, type Prisma } from './generated/client.js';
import { queryRow, sql, type Sql, type SqlRunner } from './sql.js';

/** How long past its own time limit a silent server is waited for. */
const SILENCE_MARGIN_MS = 3000;

/** Finishing a quick statement costs less than opening a new connection. */
const HANG_UP_DELAY_MS = 50;

const ignore = (): void => undefined;
const socketOf = (client: pg.ClientBase): Socket => (client as pg.Client).connection.stream as Socket;

const backendPids = new WeakMap<pg.ClientBase, number>();

async function setUp(client: pg.ClientBase): Promise<void> {
  client.on('error', ignore);
  // The server then notices a closed socket in the middle of a statement. Windows cannot.
  await client.query('SET client_connection_check_interval = 250').catch(ignore);
  const { rows } = await client.query<{ pid: number }>('SELECT pg_backend_pid() AS pid');
  backendPids.set(client, rows[0]?.pid ?? 0);
}

/**
 * Runs `work`, and closes its connection if `signal` is aborted meanwhile. Unlike a cancel
 * request, which may arrive late, that cannot hit the connection's next user.
 */
async function hangingUpOnAbort<T>(client: pg.Client, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
  signal.throwIfAborted();
  let timer: NodeJS.Timeout | undefined;
  const hangUpSoon = (): void => {
    timer = setTimeout(() => void client.end(), HANG_UP_DELAY_MS);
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

export function createPool(url: string, max: number, timeoutMs = 0): pg.Pool {
  const pool = new pg.Pool({ ...connectionConfig(url, timeoutMs), max, onConnect: setUp });
  // A lost connection also fails whatever uses it. Unheard, the event would end the process.
  pool.on('error', ignore);
  if (timeoutMs === 0) return pool;
  // statement_timeout is kept by the server, so it is of no help when the server is frozen or cut off.
  return pool
    .on('connect', (client) => socketOf(client).on('timeout', () => socketOf(client).destroy()))
    .on('acquire', (client) => socketOf(client).setTimeout(Math.min(timeoutMs + SILENCE_MARGIN_MS, MAX_INT32)))
    .on('release', (_, client) => socketOf(client).setTimeout(0));
}

const runnerOn = (target: pg.Pool | pg.ClientBase): SqlRunner => ({
  $queryRaw: async <Rows>({ text, values }: Sql) => (await target.query(text, values)).rows as Rows,
  $executeRaw: async ({ text, values }) => (await target.query(text, values)).rowCount ?? 0,
});

/** One PostgreSQL server, primary or replica, for requests that have a time limit. */
export class Endpoint {
  readonly pool: pg.Pool;
  readonly prisma: PrismaClient;
  /** Single statements on the same pool, for the paths where Prisma's own time would be most of the total. */
  readonly direct: SqlRunner;
  private readonly clients = new Set<pg.ClientBase>();

  constructor(
    url: string,
    poolSize: number,
    private readonly timeoutMs: number,
  ) {
    this.pool = createPool(url, poolSize, timeoutMs)
      .on('connect', (client) => this.clients.add(client))
      .on('remove', (client) => this.clients.delete(client));
    this.prisma = new PrismaClient({ adapter: new PrismaPg(this.pool, { schema: schemaOf(url) }) });
    this.direct = runnerOn(this.pool);
  }

  read<T>(work: (tx: Prisma.TransactionClient) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.prisma.$transaction(
      async (tx) => {
        if (!signal) return work(tx);
        return hangingUpOnAbort(await this.clientOf(tx), signal, () => work(tx));
      },
      { maxWait: CONNECT_TIMEOUT_MS, timeout: this.timeoutMs, isolationLevel: 'RepeatableRead' },
    );
  }

  async readOnce<T>(work: (runner: SqlRunner) => Promise<T>, signal?: AbortSignal): Promise<T> {
    if (!signal) return work(this.direct);
    const client = await this.pool.connect();
    try {
      return await hangingUpOnAbort(client as unknown as pg.Client, signal, () => work(runnerOn(client)));
    } finally {
      client.release();
    }
  }

  /** Prisma does not say which connection it gave to a transaction. */
  private async clientOf(tx: SqlRunner): Promise<pg.Client> {
    const { pid } = await queryRow<{ pid: number }>(tx, sql`SELECT pg_backend_pid() AS pid`);
    const client = [...this.clients].find((candidate) => backendPids.get(candidate) === pid);
    if (!client) throw new Error('Connection terminated');
    return client as pg.Client;
  }

  async close(): Promise<void> {
    await this.prisma.$disconnect();
    await this.pool.end();
  }
}

/** Gives `fallback` if the promise has not settled in time. What it was waiting for goes on. */
export async function orAfter<T>(milliseconds: number, fallback: T, promise: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<T>((resolve) => (timer = setTimeout(resolve, milliseconds, fallback)));
  return Promise.race([promise, late]).finally(() => clearTimeout(timer));
}
