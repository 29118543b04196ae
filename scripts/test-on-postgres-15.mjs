// Runs the tests on a throwaway PostgreSQL 15, as a user who is no superuser. Arguments choose test files.
import { spawnSync } from 'node:child_process';
import { SystemPostgres } from '../test/support/system-postgres.js';

const postgres = await SystemPostgres.create();
try {
  const env = { ...process.env, TEST_DATABASE_URL: postgres.url };
  process.exitCode =
    spawnSync('npm', ['test', '--', ...process.argv.slice(2)], { env, stdio: 'inherit' }).status ??
    1;
} finally {
  postgres.remove();
}
