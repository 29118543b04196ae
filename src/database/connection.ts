import pg from 'pg';
import { messageOf } from '../problem.js';

export const CONNECT_TIMEOUT_MS = 10_000;

/** Prisma's `?schema=` parameter. */
export const schemaOf = (url: string): string | undefined => new URL(url).searchParams.get('schema') ?? undefined;

export function withSchema(url: string, schema: string | undefined): string {
  if (!schema) return url;
  const target = new URL(url);
  target.searchParams.set('schema', schema);
  return target.href;
}

export function connectionConfig(url: string, statementTimeoutMs = 0): pg.ClientConfig {
  const target = new URL(url);
  const schema = schemaOf(url);
  const options = [
    target.searchParams.get('options'),
    // Prisma's adapter takes every time for UTC, whatever offset the server prints.
    '-c TimeZone=UTC -c DateStyle=ISO',
    // Compiling a long filter takes longer than running it.
    '-c jit=off',
    '-c default_transaction_isolation=read\\ committed',
    `-c statement_timeout=${statementTimeoutMs}`,
    schema && `-c search_path=${pg.escapeIdentifier(schema).replace(/[\\\s]/g, '\\$&')}`,
  ];
  target.searchParams.delete('options');
  return {
    connectionString: target.href,
    options: options.filter(Boolean).join(' '),
    application_name: 'shelfmark',
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
  };
}

/** A connection outside the pool, with no time limit. */
export async function connect(url: string): Promise<pg.Client> {
  const client = new pg.Client(connectionConfig(url));
  // A lost connection also fails the next query, which is where it is handled.
  client.on('error', () => undefined);
  try {
    await client.connect();
    return client;
  } catch (error) {
    const { host, pathname } = new URL(url);
    const reason = messageOf(error) || (error as NodeJS.ErrnoException).code;
    throw new Error(`Cannot connect to the database at ${host}${pathname}: ${reason}. Check DATABASE_URL.`, {
      cause: error,
    });
  }
}
