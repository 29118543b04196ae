import { Client, problem } from '../support/client.js';
import { queryOnce } from '../support/database.js';
import { cachedColours, follow } from '../support/feed.js';
import { runCli, startServer, until } from '../support/processes.js';
import { runPostgresTool, SystemPostgres } from '../support/system-postgres.js';

let postgres;
const servers = [];

beforeAll(async () => {
  postgres = await SystemPostgres.create();
  postgres.psql('ALTER SYSTEM SET wal_level = logical');
  postgres.stop();
  postgres.start();
});
afterEach(() => Promise.all(servers.splice(0).map((server) => server.stop())));
afterAll(() => postgres.remove());

/** An empty database, with the URLs of its owner and of the superuser. */
function createDatabase(name: string) {
  postgres.psql(`CREATE DATABASE ${name} OWNER shop`);
  const [url, superuserUrl] = [postgres.url, postgres.superuserUrl].map(
    (base) => Object.assign(new URL(base), { pathname: name }).href,
  );
  return {
    url,
    superuserUrl,
    asSuperuser: (statement: string) => queryOnce(superuserUrl, statement),
  };
}

async function serve(url: string, env = {}) {
  const server = await startServer({ DATABASE_URL: url, ...env });
  servers.push(server);
  return new Client().connect(server.origin);
}

it.each(['pg_control_system', 'pg_current_wal_lsn', 'pg_current_wal_flush_lsn'])(
  'the feed, the cache and reads work where %s() is forbidden, and cursors outlive a change of rights',
  async (name) => {
    const { url, asSuperuser } = createDatabase(`without_${name}`);
    const forbid = () => asSuperuser(`REVOKE EXECUTE ON FUNCTION ${name} FROM PUBLIC`);
    await forbid();
    const api = await serve(url, { DATABASE_REPLICA_URL: url });
    const news = await follow(api);
    await api.seed({ A: { colour: 'red' } });
    expect([await news(), await cachedColours(api)]).toEqual([['created A 1'], { red: 1 }]);

    await asSuperuser(`GRANT EXECUTE ON FUNCTION ${name} TO PUBLIC`);
    expect(await news()).toEqual([]);
    await queryOnce(url, 'TRUNCATE "ProductChange"');
    await expect(news()).rejects.toThrow('410');
    const later = await follow(api);
    await forbid();
    expect(await later()).toEqual([]);
  },
);

it.each([
  ['products', 'TABLE "Product", "Relationship"'],
  ['everything', 'ALL TABLES'],
])('logical replication of %s reaches the feed, the cache and history', async (name, tables) => {
  const [from, to] = [createDatabase(`${name}_from`), createDatabase(`${name}_to`)];
  const [source, copy] = [await serve(from.url), await serve(to.url)];
  await follow(source);
  await source.seed({ A: { colour: 'white' } });
  await source.seed({ A: { colour: 'red' } });
  const news = await follow(copy);
  await cachedColours(copy);

  await from.asSuperuser(`CREATE PUBLICATION catalog FOR ${tables}`);
  // Within one cluster, a subscription that makes its own slot waits for itself.
  await from.asSuperuser(`SELECT pg_create_logical_replication_slot('${name}', 'pgoutput')`);
  await to.asSuperuser(`
    CREATE SUBSCRIPTION ${name} CONNECTION '${from.superuserUrl}' PUBLICATION catalog
    WITH (create_slot = false)`);
  const unready = `SELECT FROM pg_subscription_rel WHERE srsubstate NOT IN ('s', 'r')`;
  await until(async () => (await to.asSuperuser(unready)).length === 0, 60_000);

  async function expectToArrive(changes: string[], colours: object) {
    const arrived = [];
    await until(async () => arrived.push(...(await news())) >= changes.length);
    expect([arrived, await cachedColours(copy)]).toEqual([changes, colours]);
  }
  await expectToArrive(['created A 2'], { red: 1 });
  await source.seed({ A: { colour: 'blue' }, B: { colour: 'blue' } });
  await expectToArrive(['created B 1', 'updated A 3'], { blue: 2 });
  const versions = await source.all('/products/A/versions');
  expect(await copy.all('/products/A/versions')).toEqual(
    versions.slice(0, name === 'products' ? 2 : 3),
  );

  // The source's pruning is not the copy's.
  await queryOnce(from.url, 'DELETE FROM "ProductChange"');
  await source.delete('/products/A');
  await expectToArrive(['deleted A 3'], { blue: 1 });
  expect((await copy.ok('GET', '/changes')).items).toHaveLength(4);
  await queryOnce(from.url, 'TRUNCATE "Product" CASCADE');
  await expectToArrive(['deleted B 1'], {});
  await to.asSuperuser(`DROP SUBSCRIPTION ${name}`);
});

it('the data of a dump can be loaded into migrated tables under the replica role', async () => {
  const [from, to] = [createDatabase('dumped'), createDatabase('loaded')];
  const source = await serve(from.url);
  await follow(source);
  await source.seed({ A: { colour: 'white' } });
  await source.seed({ A: { colour: 'red' } });
  const { next } = await source.ok('GET', '/changes');

  await runCli(['migrate'], { DATABASE_URL: to.url });
  const dump = runPostgresTool('pg_dump', ['--data-only', '-T', '_prisma_migrations', from.url], {
    stdio: 'pipe',
  });
  runPostgresTool('psql', [to.superuserUrl, '-v', 'ON_ERROR_STOP=1'], {
    input: `SET session_replication_role = replica;\n${dump}`,
  });
  const copy = await serve(to.url);
  expect(await copy.all('/products/A/versions')).toEqual(await source.all('/products/A/versions'));
  expect(await copy.get(`/changes?after=${next}`)).toMatchObject(problem(410, 'cursor_gone'));
  const news = await follow(copy);
  await copy.seed({ B: { colour: 'red' } });
  expect([await news(), await cachedColours(copy)]).toEqual([['created B 1'], { red: 2 }]);
});
