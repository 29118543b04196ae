import { execFileSync, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { closeSync, existsSync, openSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Catalog } from '../support/catalog.js';
import { Client, problem } from '../support/client.js';
import { queryOnce } from '../support/database.js';
import { runCli, scratchFolder, startServer, until } from '../support/processes.js';
import { workbook } from '../support/workbook.js';

const MIB = 1024 ** 2;

/** Only root may mount, and not in every container. */
function mountDisk(mebibytes: number) {
  const folder = scratchFolder();
  const { status } = spawnSync('mount', [
    '-t',
    'tmpfs',
    '-o',
    `size=${mebibytes}m`,
    'tmpfs',
    folder,
  ]);
  if (status !== 0) return undefined;
  const ballast = join(folder, 'ballast');
  return {
    folder,
    fill(spareBytes = 0) {
      const { bavail, bsize } = statfsSync(folder);
      writeFileSync(ballast, Buffer.alloc(bavail * bsize - spareBytes));
    },
    free: () => rmSync(ballast),
    unmount: () => execFileSync('umount', ['--lazy', folder]),
  };
}

const probe = mountDisk(1);
probe?.unmount();
const describeIfMountable = probe ? describe : describe.skip;

const incompressible = (count: number) =>
  Array.from({ length: count }, (_, n) => ({
    sku: `P${n}`,
    noise: randomBytes(15_000).toString('base64'),
  }));

function expectDiskFull(answer, status: number, code: string) {
  expect(answer).toMatchObject(problem(status, code));
  expect(answer.body.detail).toContain('disk is full');
}

function expectPlainFailure({ code, stderr }) {
  expect([code, stderr]).toEqual([1, expect.stringMatching(/disk.* is full/)]);
  expect(stderr).not.toMatch(/^\s+at /m);
}

describeIfMountable('a full temporary folder', () => {
  const api = new Catalog();
  let disk;

  beforeAll(async () => {
    disk = mountDisk(1);
    await api.start({ TMPDIR: disk.folder });
    await api.import(incompressible(20));
    disk.fill(160 * 1024);
  });
  afterAll(async () => {
    await api.stop();
    disk.unmount();
  });

  it('is named in the answer and in the log', async () => {
    expectDiskFull(await api.post('/exports', { format: 'xlsx' }), 503, 'disk_full');
    expectDiskFull(await api.post('/imports', incompressible(20)), 413, 'too_large');
    await api.server.waitFor(/("level":"error".*disk is full[^]*){2}/);
    expect((await api.post('/exports', { format: 'csv' })).status).toBe(200);
  });

  it('is not taken for a damaged workbook', async () => {
    // More text than a reader keeps in memory, in a file that is small enough to be received.
    const rows = Array.from({ length: 1500 }, (_, n) => [`W${n}`, 'x'.repeat(30_000)]);
    const file = await workbook({ products: [['sku', 'description'], ...rows] });
    expectDiskFull(await api.post('/imports', file), 503, 'disk_full');
  });

  it('is named by the commands, as is a full disk under their output', async () => {
    const env = { DATABASE_URL: api.databaseUrl };
    const spooling = { ...env, TMPDIR: disk.folder };
    expectPlainFailure(await runCli(['export', 'all.xlsx'], spooling));
    expectPlainFailure(
      await runCli(['import', '-'], spooling, { input: JSON.stringify(incompressible(20)) }),
    );

    const output = join(disk.folder, 'all.csv');
    expectPlainFailure(await runCli(['export', output], env));
    expect(existsSync(output)).toBe(false);

    const stdout = openSync(output, 'w');
    const { status, stderr } = spawnSync(process.execPath, [resolve('dist/main.js'), 'export'], {
      cwd: scratchFolder(),
      env,
      stdio: ['ignore', stdout, 'pipe'],
      encoding: 'utf8',
    });
    closeSync(stdout);
    expectPlainFailure({ code: status, stderr });
  });
});

describeIfMountable('a full disk under the embedded database', () => {
  const api = new Client();
  let disk, env, server;

  beforeAll(async () => {
    disk = mountDisk(120);
    env = { DATA_DIR: join(disk.folder, 'data') };
    server = await startServer(env);
    await api.connect(server.origin);
    await api.seed({ KEPT: {} });
  });
  afterAll(async () => {
    await server.stop();
    disk.unmount();
  });

  it('is named in the answer and in the log, and writes go on once there is room', async () => {
    disk.fill();
    for (let round = 0; round < 2; round++) {
      expectDiskFull(await api.post('/imports', incompressible(100)), 503, 'database_unavailable');
    }
    await server.waitFor(/"level":"error".*disk is full/);
    disk.free();
    await until(async () => (await api.post('/imports', incompressible(100))).status === 200);
  });

  it('is named when PostgreSQL stops for want of room for its log', async () => {
    // Room for the rows, but not for another file of write-ahead log.
    disk.fill(12 * MIB);
    const url = (await runCli(['url'], env)).stdout.trim();
    const flood = `SELECT pg_logical_emit_message(TRUE, 'x', repeat('x', ${100 * MIB}))`;
    await expect(queryOnce(url, flood)).rejects.toThrow();
    expectDiskFull(await api.post('/imports', incompressible(1000)), 503, 'database_unavailable');
    disk.free();
    await until(async () => (await api.get('/products/KEPT')).status === 200, 60_000);
  });

  it('is named when it keeps a command from starting', async () => {
    await server.stop();
    disk.fill();
    expectPlainFailure(await runCli(['search'], env));
    disk.free();
    expect((await runCli(['search', 'KEPT'], env)).stdout).toContain('1 of 1');
  });
});
