import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fillCodeCache, writeBundle } from './bundle.js';

/** One PostgreSQL for the run, with a migrated template that each test file clones. */
export default async function setUp() {
  // An editor starts Jest without the npm scripts, so dist may be missing or out of date.
  execFileSync(process.execPath, ['scripts/build.mjs'], { stdio: 'inherit' });
  const { connect } = await import('../../dist/database/connection.js');
  const { EmbeddedDatabase } = await import('../../dist/database/embedded/embedded-database.js');
  const { migrate } = await import('../../dist/database/migrate.js');

  const folder = mkdtempSync(join(tmpdir(), 'shelfmark-test-'));
  const bundle = join(folder, 'shelfmark.cjs');
  await writeBundle(bundle);

  const embedded = process.env.TEST_DATABASE_URL
    ? undefined
    : await EmbeddedDatabase.open(join(folder, 'data'));
  const adminUrl = embedded?.url ?? process.env.TEST_DATABASE_URL;
  const admin = await connect(adminUrl);
  if (embedded) await tuneForTests(admin, new URL(adminUrl).password);

  const template = `shelfmark_test_${randomBytes(4).toString('hex')}`;
  const urlOf = (database) => Object.assign(new URL(adminUrl), { pathname: database }).href;
  await admin.query(`CREATE DATABASE ${template}`);
  await migrate(urlOf(template));

  // The server that fills the code cache also leaves a second template, with the sample catalog.
  await admin.query(`CREATE DATABASE ${template}_demo TEMPLATE ${template}`);
  await fillCodeCache(bundle, urlOf(`${template}_demo`));

  Object.assign(process.env, {
    TEST_ADMIN_URL: adminUrl,
    TEST_TEMPLATE: template,
    TEST_FOLDER: folder,
    TEST_BUNDLE: bundle,
  });
  globalThis.testCluster = { embedded, admin };
}

/** Gives up safety for speed. The tests that crash a database bring their own. */
async function tuneForTests(admin, password) {
  await admin.query('ALTER SYSTEM SET fsync = off');
  await admin.query('ALTER SYSTEM SET full_page_writes = off');
  // The tests open thousands of connections, and each would hash the password 4,096 times.
  await admin.query('SET scram_iterations = 1');
  await admin.query(`ALTER ROLE CURRENT_USER PASSWORD ${admin.escapeLiteral(password)}`);
  await admin.query('SELECT pg_reload_conf()');
}
