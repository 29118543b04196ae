import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from '../support/client.js';
import { queryOnce } from '../support/database.js';
import { runCli, scratchFolder, startServer, until } from '../support/processes.js';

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
  expect(facts).toEqual({
    version: expect.stringContaining('PostgreSQL 18'),
    host: '127.0.0.1',
    collates: true,
  });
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
  expect([
    (await api.get('/products/MINE')).status,
    (await api.get('/products/BOOK-001')).status,
  ]).toEqual([200, 404]);
});

it.each([false, true])(
  'recovers after kill -9 of the server (and of PostgreSQL: %s)',
  async (both) => {
    await api.ok('PUT', `/products/${both}`, { name: 'x' });
    await server.stop('SIGKILL');
    if (both) killPostgres();
    await start();
    expect((await api.product(String(both))).name).toBe('x');
  },
);

it('is restarted by a running server after a crash', async () => {
  const url = (await runCli(['url'], env)).stdout.trim();
  const startTime = async () =>
    (await queryOnce(url, 'SELECT pg_postmaster_start_time()::text AS at'))[0].at;
  const before = await startTime();
  killPostgres();
  // The old server's other processes may answer a little longer, but take no new connection.
  await until(async () => (await startTime().catch(() => before)) !== before);
  await until(async () => (await api.get('/products/MINE')).status === 200);
  expect((await server.stop()).code).toBe(0);
  expect(existsSync(pidFile)).toBe(false);
});

it('opens from a copy of its folder', async () => {
  const copy = join(scratchFolder(), 'backup');
  execFileSync('cp', ['-a', env.DATA_DIR, copy]);
  const { stdout } = await runCli(['search', '--json', '{"where":{"sku":"MINE"}}'], {
    DATA_DIR: copy,
  });
  expect(JSON.parse(stdout).total).toBe(1);
});

describe('while its server runs', () => {
  const copy = { DATA_DIR: join(scratchFolder(), 'copy') };
  const copiedPidFile = join(copy.DATA_DIR, 'postgres/postmaster.pid');
  const importInto = (target, sku: string) =>
    runCli(['import', '-'], target, { input: JSON.stringify({ sku }) });
  async function totalIn(target, sku: string) {
    const { stdout } = await runCli(
      ['search', '--json', JSON.stringify({ where: { sku } })],
      target,
    );
    return JSON.parse(stdout).total;
  }

  beforeAll(() => start());

  it('a copy of the folder gets a server of its own', async () => {
    execFileSync('cp', ['-a', env.DATA_DIR, copy.DATA_DIR]);
    expect((await importInto(copy, 'COPY')).code).toBe(0);
    expect((await api.get('/products/COPY')).status).toBe(404);
    expect(await totalIn(copy, 'COPY')).toBe(1);
  });

  it("another folder whose dead server had this one's process id starts all the same", async () => {
    const [pid] = readFileSync(pidFile, 'utf8').split('\n');
    writeFileSync(copiedPidFile, `${pid}\n${join(copy.DATA_DIR, 'postgres')}\n`);
    expect((await importInto(copy, 'LATER')).code).toBe(0);
    expect((await api.get('/products/LATER')).status).toBe(404);
  });
});
