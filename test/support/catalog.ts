import type pg from 'pg';
import { Client } from './client.js';
import { connectTo, createDatabase } from './database.js';
import { runCli, startServer } from './processes.js';

/** The built server on a database of its own. The cache is off unless asked for, so that a test knows which engine it meets. */
export class Catalog extends Client {
  databaseUrl = '';
  server: Awaited<ReturnType<typeof startServer>>;
  private connection: pg.Client;
  private drop: () => Promise<void>;

  async start(env = {}, args: string[] = []) {
    // With the sample already there, `--demo` finds nothing left to load.
    const template = process.env.TEST_TEMPLATE + (args.includes('--demo') ? '_demo' : '');
    ({ url: this.databaseUrl, drop: this.drop } = await createDatabase(template));
    this.server = await startServer(
      { DATABASE_URL: this.databaseUrl, COLUMN_CACHE_MB: '0', ...env },
      args,
    );
    this.connection = await connectTo(this.databaseUrl);
    return this.connect(this.server.origin);
  }

  async stop() {
    await this.connection?.end();
    await this.server?.stop();
    await this.drop?.();
  }

  sql = async (text: string, values?: unknown[]) =>
    (await this.connection.query(text, values)).rows;
  /** How many statements wait for a lock. A write's first try, which soon gives up, is not counted. */
  waiting = async () =>
    (
      await this.sql(
        `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'
        AND clock_timestamp() - query_start > interval '100 ms'`,
      )
    ).length;
  cli = (args: string[], options?) => runCli(args, { DATABASE_URL: this.databaseUrl }, options);
  empty = () =>
    this.sql(
      'TRUNCATE "Product", "Category", "Collection", "RelationshipType", "Storefront" CASCADE',
    );
}

/** A catalog for this file or `describe`, emptied before each test unless told to `keep` its data. */
export const useCatalog = (options = {}) => useInTests(new Catalog(), options);

export function useInTests<Kind extends Catalog>(
  catalog: Kind,
  { keep = false, env = {}, args = [] as string[] },
) {
  beforeAll(() => catalog.start(env, args));
  afterAll(() => catalog.stop());
  if (!keep) beforeEach(() => catalog.empty());
  return catalog;
}
