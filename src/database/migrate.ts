import { createHash, randomUUID } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import pg from 'pg';
import { messageOf } from '../problem.js';
import { connect } from './connection.js';
import { checkPooler } from './pooler.js';
import { schemaOf } from './url.js';

const MIGRATIONS = new URL('../../prisma/migrations/', import.meta.url);
const PRISMA_MIGRATE_LOCK = 72707369;

const CREATE_LEDGER = `
  CREATE TABLE _prisma_migrations (
    id varchar(36) PRIMARY KEY,
    checksum varchar(64) NOT NULL,
    finished_at timestamptz,
    migration_name varchar(255) NOT NULL,
    logs text,
    rolled_back_at timestamptz,
    started_at timestamptz NOT NULL DEFAULT now(),
    applied_steps_count integer NOT NULL DEFAULT 0
  )`;

/**
 * Applies the pending Prisma migrations, and returns their names and the schema of the tables. It
 * keeps Prisma's own ledger and lock, so Prisma's CLI agrees with it. Unlike `migrate deploy` it
 * needs no downloaded engine and uses one transaction, so a start that is killed halfway leaves
 * nothing to repair.
 */
export async function migrate(url: string): Promise<{ applied: string[]; schema: string }> {
  await checkPooler(url);
  const entries = await readdir(MIGRATIONS, { withFileTypes: true });
  const known = entries.filter((entry) => entry.isDirectory()).map((entry) => entry.name);
  const client = await connect(url);
  try {
    await checkServer(client);
    await client.query('BEGIN');
    await client.query('SELECT pg_advisory_xact_lock($1)', [PRISMA_MIGRATE_LOCK]);
    const schema = await enterSchema(client, schemaOf(url));
    const applied = await readLedger(client);
    const newer = applied.find((name) => !known.includes(name));
    if (newer) {
      throw new Error(
        `The database has the migration ${newer}, which this release does not know. ` +
          'A newer Shelfmark, or another application, has migrated it: ' +
          'upgrade Shelfmark, or give it a database or a ?schema= of its own.',
      );
    }
    const pending = known.filter((name) => !applied.includes(name)).sort();
    for (const name of pending) await apply(client, name);
    await client.query('COMMIT');
    return { applied: pending, schema };
  } finally {
    await client.end();
  }
}

async function checkServer(client: pg.Client): Promise<void> {
  const { rows } = await client.query<{ fault: string | null }>(`
    SELECT CASE
      WHEN current_setting('server_version_num')::int < 150000 THEN 'PostgreSQL 15 or later'
      WHEN getdatabaseencoding() <> 'UTF8' THEN 'a database whose encoding is UTF8'
      WHEN NOT EXISTS (SELECT FROM pg_collation WHERE collname = 'und-x-icu')
        THEN 'a PostgreSQL built with ICU'
    END AS fault`);
  if (rows[0]?.fault) throw new Error(`DATABASE_URL must name ${rows[0].fault}.`);
}

/**
 * Without a name, the schema is the one on the role's search path that has the tables, or else the
 * first there. That is the role's own, if it has one, and not `public`. The search path is then
 * narrowed to it, since the migrations' functions keep that path for whoever calls them.
 */
async function enterSchema(client: pg.Client, named: string | undefined): Promise<string> {
  const { rows } = await client.query<{ schema: string | null }>(`
    SELECT coalesce(
      (SELECT nspname FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
        WHERE pg_class.oid = to_regclass('"CycleGuard"')),
      current_schema()
    ) AS schema`);
  const existing = rows[0]?.schema;
  const schema = existing ?? named;
  if (!schema)
    throw new Error(
      "The role's search_path names no schema that it may use. " +
        'Add ?schema=NAME to DATABASE_URL.',
    );
  if (!existing) await client.query(`CREATE SCHEMA ${pg.escapeIdentifier(schema)}`);
  await client.query(`SET LOCAL search_path = ${pg.escapeIdentifier(schema)}`);
  return schema;
}

async function readLedger(client: pg.Client): Promise<string[]> {
  const { rows: found } = await client.query<{ ledger: string | null }>(
    "SELECT to_regclass('_prisma_migrations') AS ledger",
  );
  if (!found[0]?.ledger) await client.query(CREATE_LEDGER);
  const { rows } = await client.query<{ name: string }>(
    `SELECT migration_name AS name FROM _prisma_migrations
      WHERE finished_at IS NOT NULL AND rolled_back_at IS NULL`,
  );
  return rows.map((row) => row.name);
}

async function apply(client: pg.Client, name: string): Promise<void> {
  const script = await readFile(new URL(`${name}/migration.sql`, MIGRATIONS), 'utf8');
  try {
    await client.query(script);
  } catch (error) {
    throw new Error(`The migration ${name} failed, and nothing was changed: ${messageOf(error)}`, {
      cause: error,
    });
  }
  await client.query(
    `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
     VALUES ($1, $2, $3, clock_timestamp(), 1)`,
    [randomUUID(), createHash('sha256').update(script).digest('hex'), name],
  );
}
