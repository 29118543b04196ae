// Runs the e2e tests on a throwaway PostgreSQL 15, as a user who is no superuser. Arguments choose
// test files, which may also be fault tests.
import { spawnSync } from 'node:child_process';
import { SystemPostgres } from '../test/support/system-postgres.js';

// These run every migration and most kinds of statement. All files would take CI past its time.
const USUAL = ['best-match', 'changes', 'filters', 'graph', 'undo', 'upgrade', 'weekly-imports'];

const chosen = process.argv.slice(2);
const args =
  chosen.length > 0 ? ['e2e,faults', ...chosen] : ['e2e', `/(${USUAL.join('|')})\\.e2e-spec`];

const postgres = await SystemPostgres.create();
try {
  postgres.psql('ALTER SYSTEM SET fsync = off', 'SELECT pg_reload_conf()');
  const { status } = spawnSync(process.execPath, ['scripts/test.mjs', ...args], {
    env: { ...process.env, TEST_DATABASE_URL: postgres.url },
    stdio: 'inherit',
  });
  process.exitCode = status ?? 1;
} finally {
  postgres.remove();
}
