import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from './support/client.js';
import { queryOnce } from './support/database.js';
import { runCli, scratchFolder, startServer, until } from './support/processes.js';

// One story, in order. The folder is private to this user, which for root is the hard case.
const env = { DATA_DIR: join(scratchFolder(), 'my data'), LANG: 'C', TZ: 'Asia/Kolkata' };
const pidFile = join(env.DATA_DIR, 'postgres/postmaster.pid');
const killPostgres = () => process.kill(parseInt(readFileSync(pidFile, 'utf8')), 'SIGKILL');
const api = new Client();
let server;

async function start(...args: string[]) {
  server = await startServer(env, args);
  await api.connect(server.origin);
}

afterAll(() => server?.stop());

it('is made by whichever commands come first, and stopped after them', async () => {
  const [first, second] = await Promise.all([runCli(['migrate'], env), runCli(['url'], env)]);
  expect([first.code, second.code, existsSync(pidFile)]).toEqual([0, 0, false]);
  expect(statSync(join(env.DATA_DIR, 'connection.json')).mode & 0o077).toBe(0);
});

it('is PostgreSQL 18 on loopback, behind a password, with the root collation', async () => {
  await start('--demo');
  const url = (await runCli(['url'], env)).stdout.trim();
  const [facts] = await queryOnce(
    url,
    `SELECT version(), current_setting('listen_addresses') AS host, 'a' < 'B' AND 'é' < 'f' AS collates`,
  );
  expect(facts).toEqual({ version: expect.stringContaining('PostgreSQL 18'), host: '127.0.0.1', collates: true });
  await expect(queryOnce(url.replace(/:\w+@/, ':guess@'), 'SELECT')).rejects.toThrow(/password/);
  const { total, items } = await api.search();
  expect(total).toBeGreaterThan(200);
  expect(Math.abs(Date.parse(items[0].createdAt) - Date.now())).toBeLessThan(600_000);
});

it('is shared with other commands', async () => {
  expect((await runCli(['import', '-'], env, { input: '{"sku": "MINE"}' })).code).toBe(0);
  expect((await api.product('MINE')).version).toBe(1);
});

it('stops cleanly on Ctrl-C, keeps its data, and takes no second sample', async () => {
  await api.ok('DELETE', '/products/BOOK-001');
  expect((await server.stop('SIGINT')).code).toBe(0);
  expect(existsSync(pidFile)).toBe(false);
  await start('--demo');
  expect([(await api.get('/products/MINE')).status, (await api.get('/products/BOOK-001')).status]).toEqual([200, 404]);
});

it.each([false, true])('recovers after kill -9 of the server (and of PostgreSQL: %s)', async (both) => {
  await api.ok('PUT', `/products/${both}`, { name: 'x' });
  await server.stop('SIGKILL');
  if (both) killPostgres();
  await start();
  expect((await api.product(String(both))).name).toBe('x');
});

it('is restarted by a running server after a crash', async () => {
  killPostgres();
  await until(async () => (await api.get('/ready')).status === 503, 3000).catch(() => undefined);
  await until(async () => (await api.get('/products/MINE')).status === 200);
  expect((await server.stop()).code).toBe(0);
  expect(existsSync(pidFile)).toBe(false);
});

it('opens from a copy of its folder', async () => {
  const copy = join(scratchFolder(), 'backup');
  execFileSync('cp', ['-a', env.DATA_DIR, copy]);
  const { stdout } = await runCli(['search', '--json', '{"where":{"sku":"MINE"}}'], { DATA_DIR: copy });
  expect(JSON.parse(stdout).total).toBe(1);
});
