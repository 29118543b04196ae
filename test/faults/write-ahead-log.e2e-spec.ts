import { copyFileSync, chownSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from '../support/client.js';
import { queryOnce } from '../support/database.js';
import { withLimits } from '../support/limits.js';
import { scratchFolder, startServer, until } from '../support/processes.js';

// One story, in order.
const dataDir = scratchFolder();
const logFolder = join(dataDir, 'postgres/pg_wal');
const segments = () =>
  readdirSync(logFolder)
    .filter((name) => /^[\dA-F]{24}$/.test(name))
    .sort();
const api = new Client();
let server: Awaited<ReturnType<typeof startServer>>;

async function start() {
  const limits = withLimits({ idleLogBytes: 16 * 1024 ** 2, logCheckIntervalMs: 100 });
  server = await startServer({ DATA_DIR: dataDir, ...limits });
  await api.connect(server.origin);
}

afterAll(() => server?.stop());

it('shrinks after a burst of writes, while the server runs', async () => {
  await start();
  await api.seed({ KEPT: { a: 1 } });
  const { port, password } = JSON.parse(readFileSync(join(dataDir, 'connection.json'), 'utf8'));
  const fillThreeFiles = `SELECT pg_logical_emit_message(TRUE, 'test', 'text'), pg_switch_wal()
    FROM generate_series(1, 3)`;
  const [first] = segments();
  await queryOnce(`postgresql://shelfmark:${password}@127.0.0.1:${port}/postgres`, fillThreeFiles);
  await until(() => !segments().includes(first) && segments().length <= 2);
});

it('loses the files that an earlier release kept for later use, and no data', async () => {
  await api.merge('KEPT', { properties: { b: 2 } });
  await server.stop();
  const inUse = segments();
  const last = inUse.at(-1)!;
  const { uid, gid } = statSync(logFolder);
  // PostgreSQL recycles a file by giving it a later name, and leaves its content as it is.
  for (const step of [1n, 2n, 3n]) {
    const name = (BigInt(`0x${last}`) + step).toString(16).toUpperCase().padStart(24, '0');
    copyFileSync(join(logFolder, inUse[0]), join(logFolder, name));
    chownSync(join(logFolder, name), uid, gid);
  }
  await start();
  expect(segments()).toEqual(inUse);
  expect((await api.product('KEPT')).properties).toEqual({ a: 1, b: 2 });
});
