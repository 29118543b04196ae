import { randomBytes } from 'node:crypto';
import pg from 'pg';

export async function connectTo(url: string) {
  const client = new pg.Client(url);
  client.on('error', () => undefined);
  await client.connect();
  return client;
}

export async function queryOnce(url: string, text: string, values?: unknown[]) {
  const client = await connectTo(url);
  return client
    .query(text, values)
    .then(({ rows }) => rows)
    .finally(() => client.end());
}

/** A migrated, empty database of its own, or with `template0` one without any table. */
export async function createDatabase(template = process.env.TEST_TEMPLATE) {
  const adminUrl = process.env.TEST_ADMIN_URL!;
  const name = `shelfmark_test_${randomBytes(6).toString('hex')}`;
  await queryOnce(adminUrl, `CREATE DATABASE ${name} TEMPLATE ${template}`);
  return {
    url: Object.assign(new URL(adminUrl), { pathname: name }).href,
    async drop() {
      // FORCE is refused to an ordinary user while autovacuum is at work, and a plain DROP stops that itself.
      await queryOnce(adminUrl, `DROP DATABASE ${name} WITH (FORCE)`).catch(() =>
        queryOnce(adminUrl, `DROP DATABASE ${name}`),
      );
    },
  };
}
