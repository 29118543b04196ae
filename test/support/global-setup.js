import { randomBytes } from 'node:crypto';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect } from '../../dist/database/connection.js';
import { EmbeddedDatabase } from '../../dist/database/embedded/embedded-database.js';
import { migrate } from '../../dist/database/migrate.js';

/** One PostgreSQL for the run, with a migrated template that each test file clones. */
export default async function setUp() {
  const folder = mkdtempSync(join(tmpdir(), 'shelfmark-test-'));
  const embedded = process.env.TEST_DATABASE_URL
    ? undefined
    : await EmbeddedDatabase.open(join(folder, 'data'));
  const adminUrl = embedded?.url ?? process.env.TEST_DATABASE_URL;
  const template = `shelfmark_test_${randomBytes(4).toString('hex')}`;
  const admin = await connect(adminUrl);
  // The tests that crash a database bring their own.
  for (const statement of embedded
    ? ['ALTER SYSTEM SET fsync = off', 'SELECT pg_reload_conf()']
    : [])
    await admin.query(statement);
  await admin.query(`CREATE DATABASE ${template}`);
  await migrate(Object.assign(new URL(adminUrl), { pathname: template }).href);
  Object.assign(process.env, {
    TEST_ADMIN_URL: adminUrl,
    TEST_TEMPLATE: template,
    TEST_FOLDER: folder,
  });
  globalThis.testCluster = { embedded, admin };
}
