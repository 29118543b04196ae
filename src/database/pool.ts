import type { Socket } from 'node:net';
import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';
import { MAX_INT32 } from '../limits.js';
import { connectionConfig, schemaOf } from './connection.js';
import { PrismaClient } from './generated/client.js';
import type { Sql, SqlRunner } from './sql.js';

/** How long past its own time limit a silent server is waited for. */
const SILENCE_MARGIN_MS = 3000;

const ignore = (): void => undefined;
const socketOf = (client: pg.ClientBase): Socket => (client as pg.Client).connection.stream as Socket;

export function createPool(url: string, max: number, timeoutMs = 0): pg.Pool {
  const pool = new pg.Pool({ ...connectionConfig(url, timeoutMs), max });
  // A lost connection also fails whatever uses it. Unheard, the event would end the process.
  pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
  if (timeoutMs === 0) return pool;
  // statement_timeout is kept by the server, so it is of no help when the server is frozen or cut off.
  return pool
    .on('connect', (client) => socketOf(client).on('timeout', () => socketOf(client).destroy()))
    .on('acquire', (client) => socketOf(client).setTimeout(Math.min(timeoutMs + SILENCE_MARGIN_MS, MAX_INT32)))
    .on('release', (_, client) => socketOf(client).setTimeout(0));
}

/** One PostgreSQL server, primary or replica, for requests that have a time limit. */
export class Endpoint {
  readonly pool: pg.Pool;
  readonly prisma: PrismaClient;
  /** Single statements on the same pool, for the paths where Prisma's own time would be most of the total. */
  readonly direct: SqlRunner;

  constructor(url: string, poolSize: number, timeoutMs: number) {
    const pool = (this.pool = createPool(url, poolSize, timeoutMs));
    this.prisma = new PrismaClient({ adapter: new PrismaPg(pool, { schema: schemaOf(url) }) });
    this.direct = {
      $queryRaw: async <Rows>({ text, values }: Sql) => (await pool.query(text, values)).rows as Rows,
      $executeRaw: async ({ text, values }) => (await pool.query(text, values)).rowCount ?? 0,
    };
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
