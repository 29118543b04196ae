import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from '../support/client.js';
import { queryOnce } from '../support/database.js';
import { runCli, scratchFolder, startServer, until } from '../support/processes.js';

const env = { DATA_DIR: scratchFolder() };
const api = new Client();
let server, url;

async function start() {
  server = await startServer(env);
  await api.connect(server.origin);
}

beforeAll(async () => {
  await start();
  url = (await runCli(['url'], env)).stdout.trim();
});
afterAll(() => server.stop());

const postmaster = () =>
  parseInt(readFileSync(join(env.DATA_DIR, 'postgres/postmaster.pid'), 'utf8'));
const childrenOf = (pid: number) =>
  readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim().split(' ').map(Number);

const FAULTS = {
  'the server': async () => {
    await server.stop('SIGKILL');
    await start();
  },
  'all of PostgreSQL': () => {
    for (const pid of [postmaster(), ...childrenOf(postmaster())]) {
      try {
        process.kill(pid, 'SIGKILL');
      } catch {
        // It has ended meanwhile.
      }
    }
  },
  "one of PostgreSQL's processes": () => process.kill(childrenOf(postmaster())[0], 'SIGKILL'),
};

it.each(Object.entries(FAULTS))(
  'kill -9 of %s loses no acknowledged write and leaves no half import',
  async (category, strike) => {
    await api.ok('PUT', `/categories/${encodeURIComponent(category)}`, {});
    const search = {
      where: { category },
      facets: { all: { field: 'category' } },
      take: 0,
      explain: true,
    };
    await until(async () => (await api.search(search)).plan.engine === 'columns');

    const acknowledged = [];
    let isWriting = true;
    const writers = [0, 1, 2].map(async (writer) => {
      for (let n = 0; isWriting && n < 5000; n++) {
        const sku = `${category} ${writer} ${n}`;
        // Only a server that is gone may fail to answer; fetch says so with a TypeError.
        const answer = await api
          .post('/products', { sku, name: 'w', category })
          .catch((error) => expect(error.name).toBe('TypeError'));
        if (answer?.status === 201) acknowledged.push(sku);
        else await new Promise((resolve) => setTimeout(resolve, 50));
      }
    });
    const upload = api
      .post(
        '/imports',
        [...Array(40_000).keys()].map((n) => `{"sku":"half ${n}","n":${n}}`).join('\n'),
      )
      .catch((error) => expect(error.name).toBe('TypeError'));
    await until(
      async () =>
        (
          await queryOnce(
            url,
            `SELECT FROM pg_stat_activity WHERE query ~ '^[[:space:]]*INSERT INTO "Product" [(]' AND state = 'active'`,
          )
        ).length,
      60_000,
    );
    const before = acknowledged.length;
    await strike();
    expect([undefined, 503]).toContain((await upload)?.status);
    await until(() => acknowledged.length > before + 30, 60_000).finally(() => (isWriting = false));
    await Promise.all(writers);

    const stored = (
      await queryOnce(url, 'SELECT sku FROM "Product" WHERE category = $1', [category])
    ).map(({ sku }) => sku);
    expect(before).toBeGreaterThan(0);
    expect(stored).toEqual(expect.arrayContaining(acknowledged));
    expect((await api.search({ where: { sku: { startsWith: 'half' } } })).total).toBe(0);
    expect((await api.search(search)).total).toBe(stored.length);
    await until(async () => (await api.search(search)).plan.engine === 'columns');
    expect((await api.search(search)).total).toBe(stored.length);
  },
);

it('shows a write that gets the id of a transaction which a crash has lost', async () => {
  const search = { facets: { all: { field: 'category' } }, take: 0, explain: true };
  const logWriter = async () => {
    const query = `SELECT pid FROM pg_stat_activity WHERE backend_type = 'walwriter'`;
    return (await queryOnce(url, query).catch(() => []))[0]?.pid;
  };
  await until(async () => (await api.search(search)).plan.engine === 'columns');

  // While this process stands still, transactions that roll back leave no trace on the disk.
  const crashed = await logWriter();
  process.kill(crashed, 'SIGSTOP');
  await queryOnce(
    url,
    'DO $$ BEGIN FOR n IN 1..50 LOOP PERFORM pg_current_xact_id(); ROLLBACK; END LOOP; END $$',
  );
  const { total } = await api.search(search).finally(() => process.kill(crashed, 'SIGKILL'));
  await until(async () => ![undefined, crashed].includes(await logWriter()), 60_000);

  await queryOnce(url, `INSERT INTO "Product" (sku, name) VALUES ('after the crash', 'x')`);
  expect((await api.search(search)).total).toBe(total + 1);
});
