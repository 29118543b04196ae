import { userInfo } from 'node:os';
import pg from 'pg';
import { messageOf } from '../problem.js';
import { PreparedStatements } from './prepared-statements.js';
import { TLS_PARAMETERS, TlsNegotiation } from './tls.js';
import { describeUrl, parseUrl, schemaOf } from './url.js';

export const CONNECT_TIMEOUT_MS = 10_000;

const SESSION_SETTINGS = {
  // Prisma's adapter takes every time for UTC, whatever offset the server prints.
  TimeZone: 'UTC',
  DateStyle: 'ISO',
  // Compiling a long filter takes longer than running it.
  jit: 'off',
  default_transaction_isolation: 'read committed',
};

const negotiations = new Map<string, TlsNegotiation>();

function tlsFor(url: string): TlsNegotiation {
  const negotiation = negotiations.get(url) ?? new TlsNegotiation(parseUrl(url));
  negotiations.set(url, negotiation);
  return negotiation;
}

function clientConfig(url: string, tls: TlsNegotiation): pg.ClientConfig {
  const target = parseUrl(url);
  const { searchParams } = target;
  for (const name of TLS_PARAMETERS) searchParams.delete(name);
  // `pg` knows only these variables, which a service manager may not set. libpq asks the system.
  const hasUser =
    target.username || searchParams.has('user') || process.env.PGUSER || process.env.USER;
  if (!hasUser) searchParams.set('user', userInfo().username);
  const ssl = tls.options;
  return {
    connectionString: target.href,
    ssl,
    sslnegotiation: ssl && tls.isDirect ? 'direct' : undefined,
    application_name: 'shelfmark',
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
  };
}

/** A `pg` client that reads its URL as libpq and Prisma do, and has our session settings. */
export class Connection extends pg.Client {
  /** The server's process. Behind a pooler, `pg`'s own `processID` is a made-up one. */
  backendPid = 0;
  readonly statements = new PreparedStatements(this);
  private readonly schema: string | undefined;

  constructor(url: string) {
    const tls = tlsFor(url);
    super(clientConfig(url, tls));
    this.schema = schemaOf(url);
    const tried = tls.current;
    const noteFailure = (error: Error): void => tls.noteFailure(tried, error);
    this.connection.on('error', noteFailure).on('errorMessage', noteFailure);
    this.connection.once('readyForQuery', () => tls.settle());
    // A lost connection also fails whatever uses it. Without a listener, this event would end the
    // process.
    this.on('error', () => undefined);
  }

  /**
   * Applies our settings by statements, since a pooler refuses or drops settings that are sent with
   * the connection request.
   */
  async setUp(statementTimeoutMs = 0): Promise<void> {
    const settings = {
      ...SESSION_SETTINGS,
      statement_timeout: String(statementTimeoutMs),
      ...(this.schema && { search_path: pg.escapeIdentifier(this.schema) }),
    };
    const { rows } = await this.query<{ pid: number }>(
      'SELECT pg_backend_pid() AS pid, set_config(key, value, FALSE) FROM json_each_text($1)',
      [JSON.stringify(settings)],
    );
    this.backendPid = rows[0]?.pid ?? 0;
    // The server then notices a closed socket in the middle of a statement. Windows cannot.
    await this.query('SET client_connection_check_interval = 250').catch(() => undefined);
  }
}

/** A connection outside the pools, with no time limit. */
export async function connect(url: string): Promise<Connection> {
  const connection = await connectBare(url);
  try {
    await connection.setUp();
    return connection;
  } catch (error) {
    await connection.end();
    throw error;
  }
}

/** A connection that has changed no setting on the server. */
export async function connectBare(url: string): Promise<Connection> {
  const failures = new Map<string, unknown>();
  try {
    const tls = tlsFor(url);
    // A failure may move the negotiation on to another way.
    while (!failures.has(tls.current)) {
      const tried = tls.current;
      const connection = new Connection(url);
      try {
        await connection.connect();
        return connection;
      } catch (error) {
        connection.connection.stream.destroy();
        failures.set(tried, error);
      }
    }
  } catch (error) {
    throw cannotConnect(url, [error]);
  }
  throw cannotConnect(url, [...failures.values()]);
}

function cannotConnect(url: string, errors: unknown[]): Error {
  const reasons = errors.map((error) => messageOf(error) || (error as NodeJS.ErrnoException).code);
  const place = describeUrl(parseUrl(url));
  return new Error(
    `Cannot connect to the database at ${place}: ${reasons.join('; ')}. Check DATABASE_URL.`,
    {
      cause: errors.at(-1),
    },
  );
}
