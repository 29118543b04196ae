import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { identifier, sql, type Sql, type SqlRunner } from './sql.js';

const COPY_ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };

export type CopyValue = string | number | boolean | null | undefined;

/** One row in COPY's text format. */
export function copyLine(values: readonly CopyValue[]): string {
  const cells = values.map((value) =>
    typeof value === 'string' ? value.replace(/[\\\n\r\t]/g, (char) => COPY_ESCAPES[char] ?? char) : (value ?? '\\N'),
  );
  return `${cells.join('\t')}\n`;
}

/** A transaction on one connection, for what Prisma Client cannot do: COPY and cursors. */
export class Session implements SqlRunner {
  private cursors = 0;
  private last: Promise<unknown> = Promise.resolve();

  constructor(private readonly client: pg.ClientBase) {}

  /** A connection runs one statement at a time, and callers may overlap. */
  private inTurn<T>(statement: () => Promise<T>): Promise<T> {
    const result = this.last.then(statement);
    this.last = result.catch(() => undefined);
    return result;
  }

  private query(text: string, values?: unknown[]): Promise<pg.QueryResult> {
    return this.inTurn(() => this.client.query(text, values));
  }

  async $queryRaw<Rows>(query: Sql): Promise<Rows> {
    return (await this.query(query.text, query.values)).rows as Rows;
  }

  async $executeRaw(query: Sql): Promise<number> {
    return (await this.query(query.text, query.values)).rowCount ?? 0;
  }

  /** Runs `work`. If it fails in a way that `recognise` makes something of, it is undone and that is returned. */
  async attempt<Failure>(
    work: () => Promise<unknown>,
    recognise: (error: unknown) => Failure | undefined,
  ): Promise<Failure | undefined> {
    await this.query('SAVEPOINT attempt');
    try {
      await work();
      await this.query('RELEASE attempt');
      return undefined;
    } catch (error) {
      const failure = recognise(error);
      if (failure === undefined) throw error;
      await this.query('ROLLBACK TO attempt');
      return failure;
    }
  }

  /** Appends `copyLine`s to a table. */
  async copyInto(table: string, lines: string): Promise<void> {
    const statement = sql`COPY ${identifier(table)} FROM STDIN`.text;
    await this.inTurn(() => pipeline(Readable.from([lines]), this.client.query(copyFrom(statement))));
  }

  /** Reads any number of rows in bounded memory. Other statements may run between batches. */
  async *batches<Row>(query: Sql, size = 200): AsyncGenerator<Row[]> {
    const cursor = identifier(`batches_${++this.cursors}`);
    await this.$executeRaw(sql`DECLARE ${cursor} NO SCROLL CURSOR FOR ${query}`);
    for (;;) {
      const { rows } = await this.query(`FETCH ${size} FROM ${cursor.text}`);
      if (rows.length > 0) yield rows as Row[];
      if (rows.length < size) break;
    }
    await this.$executeRaw(sql`CLOSE ${cursor}`);
  }
}
