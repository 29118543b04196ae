import { randomBytes } from 'node:crypto';
import type pg from 'pg';
import type { Sql } from './sql.js';

const MAX_STATEMENTS = 50;
/** A plan that was made for a small table must not outlast the table's growth for long. */
const MAX_AGE_MS = 30_000;

/**
 * The statements that one connection has prepared. PostgreSQL then parses and plans each only at
 * its first few runs, which is most of the time that a lookup by key takes. They are all forgotten
 * now and then, so that searches of ever new shapes cannot fill the server's memory.
 */
export class PreparedStatements {
  private readonly names = new Map<string, string>();
  private since = performance.now();

  constructor(private readonly client: pg.Client) {}

  async run<Row extends pg.QueryResultRow>({ text, values }: Sql): Promise<pg.QueryResult<Row>> {
    const isFull = this.names.size >= MAX_STATEMENTS && !this.names.has(text);
    if (isFull || performance.now() - this.since > MAX_AGE_MS) await this.forgetAll();
    // A pooler may hand on a session that still has another client's statements.
    const name = this.names.get(text) ?? `shelfmark_${randomBytes(8).toString('hex')}`;
    this.names.set(text, name);
    return this.client.query<Row>({ name, text, values });
  }

  private async forgetAll(): Promise<void> {
    await this.client.query('DEALLOCATE ALL');
    this.names.clear();
    this.since = performance.now();
    // `pg` keeps the text of each name for good, and has no method to drop them.
    Object.assign(this.client.connection, { parsedStatements: {} });
  }
}
