import { Client, problem } from '../support/client.js';
import { startServer, until } from '../support/processes.js';
import { runPostgresTool, SystemPostgres } from '../support/system-postgres.js';

const cleanUps = [];
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

async function cluster(primary?) {
  const created = await SystemPostgres.create(primary);
  cleanUps.push(() => created.remove());
  return created;
}

async function serve(env, args?) {
  const server = await startServer(env, args);
  cleanUps.push(() => server.stop());
  return new Client().connect(server.origin);
}

it('a replica serves reads, and is passed over while it lags, is frozen or is down', async () => {
  const primary = await cluster();
  const replica = await cluster(primary);
  const api = await serve({
    DATABASE_URL: primary.url,
    DATABASE_REPLICA_URL: replica.url,
    COLUMN_CACHE_MB: '0',
  });
  let written = 0;
  async function expectFreshReads() {
    for (let round = 0; round < 10; round++) {
      await api.ok('POST', '/products', { name: 'p', properties: { n: ++written } });
      expect([
        (await api.search()).total,
        (await api.matching({ path: ['n'], equals: written })).length,
      ]).toEqual([written, 1]);
    }
  }
  async function expectReplicaInUse() {
    const before = await api.metric('replica_reads_total');
    await until(
      async () => (await api.search()) && (await api.metric('replica_reads_total')) > before,
    );
    await expectFreshReads();
  }

  await expectReplicaInUse();
  const faults = [
    [
      () => replica.psql('SELECT pg_wal_replay_pause()'),
      () => replica.psql('SELECT pg_wal_replay_resume()'),
    ],
    [() => replica.signal('SIGSTOP'), () => replica.signal('SIGCONT')],
    [() => replica.stop(), () => replica.start()],
  ];
  for (const [strike, mend] of faults) {
    strike();
    await expectFreshReads();
    mend();
    await expectReplicaInUse();
  }
});

it('a database that is frozen or down is 503, and is used again once it is back', async () => {
  const postgres = await cluster();
  const api = await serve({ DATABASE_URL: postgres.url, READ_TIMEOUT_MS: '500' });
  await api.seed({ A: {} });
  for (const [strike, mend] of [
    [() => postgres.signal('SIGSTOP'), () => postgres.signal('SIGCONT')],
    [() => postgres.stop(), () => postgres.start()],
  ]) {
    strike();
    const answers = await Promise.all([
      api.get('/ready'),
      api.get('/products/A'),
      api.put('/products/B', { name: 'b' }),
      api.post('/search', {}),
      api.get('/health'),
    ]);
    expect(answers.map(({ status }) => status)).toEqual([503, 503, 503, 503, 200]);
    mend();
    await until(async () => (await api.get('/products/A')).status === 200);
  }
});

it('after a dump and a restore into a new cluster, search, the cache, history and writes are right', async () => {
  const [old, fresh] = [await cluster(), await cluster()];
  // The old log then holds transaction ids that lie in the new cluster's future.
  old.psql(
    'DO $$ BEGIN FOR n IN 1..5000 LOOP PERFORM pg_current_xact_id(); COMMIT; END LOOP; END $$',
  );
  const before = await serve({ DATABASE_URL: old.url }, ['--demo']);
  await before.merge('BIKE', { properties: { price: 1 } });
  await before.ok('PUT', '/indexes/year', { path: ['publicationYear'], cast: 'number' });
  const { next, items: changes } = await before.ok('GET', '/changes?take=1000');

  const dump = runPostgresTool('pg_dump', ['--format=custom', old.url]);
  runPostgresTool('pg_restore', ['--no-owner', '--exit-on-error', '-d', fresh.url], {
    input: dump,
  });
  const after = await serve({ DATABASE_URL: fresh.url });

  const search = {
    q: 'spokewright',
    orderBy: [{ path: ['price'] }],
    facets: { all: { field: 'category' } },
  };
  await until(
    async () => (await after.search({ ...search, explain: true })).plan.engine === 'columns',
  );
  expect(await after.search(search)).toEqual(await before.search(search));
  for (const list of ['/products/BIKE/versions', '/indexes', '/relationships'])
    expect(await after.all(list)).toEqual(await before.all(list));
  expect(await after.get(`/changes?after=${next}`)).toMatchObject(problem(410, 'cursor_gone'));
  const feed = await after.ok('GET', '/changes?take=1000');
  expect(feed.items).toEqual(changes);

  await after.ok('POST', '/products', {
    sku: 'NEW',
    name: 'Spokewright',
    properties: { price: 0 },
  });
  expect((await after.merge('BIKE', { name: 'x' })).body.version).toBe(3);
  expect((await after.put('/products/BIKE-SPOKE/relationships/CONTAINS/BIKE')).status).toBe(409);
  expect(await after.search({ ...search, take: 1, explain: true })).toMatchObject({
    items: [{ sku: 'NEW' }],
    plan: { engine: 'columns' },
  });
  expect(
    (await after.ok('GET', `/changes?after=${feed.next}`)).items.map(({ sku }) => sku),
  ).toEqual(['NEW', 'BIKE']);
});
