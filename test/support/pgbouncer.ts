import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { until } from './processes.js';
import { account, freePort } from './system-postgres.js';

/** Debian's package pgbouncer puts it here. */
const PROGRAM = process.env.PGBOUNCER ?? '/usr/sbin/pgbouncer';

/** A PgBouncer on loopback, in front of a `SystemPostgres`. */
export async function startPgBouncer(postgres, settings: string[]) {
  const port = await freePort();
  const users = join(postgres.folder, 'pgbouncer-users');
  const configuration = join(postgres.folder, `pgbouncer-${port}.ini`);
  writeFileSync(users, '"shop" ""\n');
  const lines = [
    '[databases]',
    `* = host=127.0.0.1 port=${postgres.port}`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = trust',
    `auth_file = ${users}`,
    ...settings,
  ];
  writeFileSync(configuration, `${lines.join('\n')}\n`);

  const child = spawn(PROGRAM, [configuration], { ...account, cwd: '/' });
  const ended = once(child, 'close');
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  await until(() => log.includes('process up') || child.exitCode !== null);
  if (child.exitCode !== null) throw new Error(log);
  return {
    url: `postgresql://shop@127.0.0.1:${port}/shop`,
    async stop() {
      child.kill('SIGKILL');
      await ended;
    },
  };
}
