import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import type { Connection } from './connection.js';
import { asConnection } from './pool.js';
import { identifier, sql, type Sql, type SqlRunner } from './sql.js';

const BATCH_BYTES = 4 * 1024 ** 2;

/** A transaction on one connection, for what Prisma Client cannot do: COPY and cursors. */
export class Session implements SqlRunner {
  private cursors = 0;
  private last: Promise<unknown> = Promise.resolve();

  constructor(private readonly client: Connection) {}

  get backendPid(): number {
    return this.client.backendPid;
  }

  /** A connection runs one statement at a time, and callers may overlap. */
  private inTurn<T>(statement: () => Promise<T>): Promise<T> {
    const result = this.last.then(statement);
    this.last = result.catch(() => undefined);
    return result;
  }

  private send(text: string, values?: unknown[]): Promise<pg.QueryResult> {
    return this.inTurn(() => this.client.query(text, values));
  }

  async query<Row>(query: Sql): Promise<Row[]> {
    return (await this.send(query.text, query.values)).rows as Row[];
  }

  async execute(query: Sql): Promise<number> {
    return (await this.send(query.text, query.values)).rowCount ?? 0;
  }

  /**
   * Runs `work` under a savepoint. If it throws an error for which `recognise` returns a value, the
   * work is undone and that value is returned. Any other error is thrown on.
   */
  async attempt<Failure>(
    work: () => Promise<unknown>,
    recognise: (error: unknown) => Failure | undefined,
  ): Promise<Failure | undefined> {
    await this.send('SAVEPOINT attempt');
    try {
      await work();
      await this.send('RELEASE attempt');
      return undefined;
    } catch (error) {
      const failure = recognise(error);
      if (failure === undefined) throw error;
      await this.send('ROLLBACK TO attempt');
      return failure;
    }
  }

  /** Appends `copyLine`s to a table. */
  async copyInto(table: string, lines: string): Promise<void> {
    const statement = sql`COPY ${identifier(table)} FROM STDIN`.text;
    await this.inTurn(() =>
      pipeline(Readable.from([lines]), this.client.query(copyFrom(statement))),
    );
  }

  /**
   * Reads any number of rows in bounded memory: a batch has at most `size` rows, and about
   * `BATCH_BYTES` besides its last row. Other statements may run between batches.
   */
  async *batches<Row>(query: Sql, size = 500): AsyncGenerator<Row[]> {
    const cursor = identifier(`batches_${++this.cursors}`);
    const padded = withPadding(query, Math.ceil(BATCH_BYTES / size));
    await this.execute(sql`DECLARE ${cursor} NO SCROLL CURSOR FOR ${padded}`);
    for (;;) {
      const fetched = await this.fetch(`FETCH ${size} FROM ${cursor.text}`);
      const rows = withoutPadding(fetched);
      if (rows.length > 0) yield rows as Row[];
      if (fetched.rows.length < size) break;
    }
    await this.execute(sql`CLOSE ${cursor}`);
  }

  private fetch(text: string): Promise<pg.QueryArrayResult<unknown[]>> {
    return this.inTurn(() => this.client.query({ text, rowMode: 'array' }));
  }
}

/**
 * FETCH counts rows, not bytes, and the rows so far say nothing of the size of the next. So a large
 * row is made to count as many: it is followed by one empty row for each `bytesPerRow` of its text.
 * A first column numbers them, with 0 for the row itself.
 *
 * `LIMIT NULL` limits nothing, but the subquery hides that from the planner. It therefore favours a
 * plan that gives its first rows at once, as it does for a plain cursor, over sorting everything.
 */
const withPadding = (query: Sql, bytesPerRow: number): Sql => sql`
  SELECT padding.number, kept.*
  FROM (SELECT * FROM (${query}) original LIMIT (SELECT NULL::bigint)) batched_row
  CROSS JOIN LATERAL (
    SELECT generate_series(0, octet_length(batched_row::text) / ${bytesPerRow}::int) AS number
  ) padding
  LEFT JOIN LATERAL (SELECT batched_row.* WHERE padding.number = 0 OFFSET 0) kept ON TRUE`;

function withoutPadding({ fields, rows }: pg.QueryArrayResult<unknown[]>): object[] {
  const names = fields.slice(1).map(({ name }) => name);
  return rows
    .filter(([number]) => number === 0)
    .map((values) => {
      const row: Record<string, unknown> = {};
      names.forEach((name, index) => {
        row[name] = values[index + 1];
      });
      return row;
    });
}

/**
 * Runs `work` on a connection of its own, in a transaction if `begin` opens one. `signal` stops it
 * even in the middle of a statement, and it then throws the signal's reason.
 */
export async function inSession<T>(
  pool: pg.Pool,
  { begin, signal }: { begin?: string; signal?: AbortSignal },
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const client = await pool.connect();
  const connection = asConnection(client);
  // The server notices the closed socket, and rolls back.
  const hangUp = (): void => {
    void connection.end();
  };
  signal?.addEventListener('abort', hangUp);
  try {
    signal?.throwIfAborted();
    if (begin) await connection.query(begin);
    const result = await work(new Session(connection));
    if (begin) await connection.query('COMMIT');
    return result;
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  } finally {
    signal?.removeEventListener('abort', hangUp);
    // Closing rolls back what is not committed. It also drops temporary tables, and plans that
    // were made for the data as it was.
    client.release(true);
  }
}
