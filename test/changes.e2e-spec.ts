import fc from 'fast-check';
import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';
import { connectTo } from './support/database.js';
import { startServer, until } from './support/processes.js';
import { SEED } from './support/seed.js';

const api = useCatalog();
const feed = (after: string, take = 100) => api.ok('GET', `/changes?after=${after}&take=${take}`);
const brief = ({ items }) =>
  items.map(({ change, sku, previousSku, version }) =>
    [change, sku, version, previousSku].join(' ').trim(),
  );

it('history holds whole products, newest first, whoever wrote them', async () => {
  const versions = [
    await api.ok('PUT', '/products/A', {
      name: 'one',
      properties: null,
      propertiesNull: 'JsonNull',
    }),
  ];
  await api.import([{ sku: 'A', n: 2 }]);
  versions.unshift(await api.product('A'));
  await api.sql(`UPDATE "Product" SET sku = 'B'`);
  versions.unshift(await api.product('B'));
  expect(await api.all('/products/B/versions?take=2')).toEqual(versions);
  expect((await api.get('/products/B/versions/2')).body).toEqual(versions[1]);
  for (const version of [0, 4, 'x', 1e20])
    expect((await api.get(`/products/B/versions/${version}`)).status).toBe(404);
  await api.delete('/products/B');
  expect((await api.get('/products/B/versions')).status).toBe(404);
});

it('the feed has every change once, and nothing that changed nothing', async () => {
  const { next } = await feed('now');
  await api.import([{ sku: 'A' }, { sku: 'V', parent: 'A' }]);
  await api.import([{ sku: 'A' }]);
  await api.patch('/products/A', { sku: 'B' });
  await api.sql(`DELETE FROM "Product" WHERE sku = 'V'`);
  await api.empty();
  const page = await feed(next);
  expect(brief(page)).toEqual([
    'created A 1',
    'created V 1',
    'updated B 2 A',
    'updated V 2',
    'deleted V 2',
    'deleted B 2',
  ]);
  expect(await feed(page.next)).toEqual({ items: [], next: expect.any(String) });
  expect(await api.get('/changes?after=nonsense')).toMatchObject(problem(422, 'invalid', '/after'));
});

it('a transaction that commits late neither holds the feed up nor is missed', async () => {
  const start = await feed('now');
  const slow = await connectTo(api.databaseUrl);
  await slow.query(`BEGIN; INSERT INTO "Product" (sku, name) VALUES ('slow', 's')`);
  await api.seed({ quick: {} });
  const first = await feed(start.next);
  await slow
    .query(`UPDATE "Product" SET name = 'x' WHERE sku = 'quick'; COMMIT`)
    .finally(() => slow.end());
  expect([brief(first), brief(await feed(first.next))]).toEqual([
    ['created quick 1'],
    ['created slow 1', 'updated quick 2'],
  ]);
});

it('the feed alone rebuilds the catalog, under many writers, long transactions and rollbacks', async () => {
  let { next } = await feed('now');
  const mirror = new Map();
  async function follow() {
    const page = await feed(next, 7);
    for (const { productId, sku, change, version } of page.items) {
      // Each product's changes come once and in order.
      expect(mirror.get(productId)?.version).toBe(
        { created: undefined, updated: version - 1, deleted: version }[change],
      );
      if (change === 'deleted') mirror.delete(productId);
      else mirror.set(productId, { id: productId, sku, version });
    }
    next = page.next;
    return page.items.length;
  }

  const sku = fc.integer({ min: 0, max: 25 }).map((n) => `'S${n}'`);
  const statement = fc.oneof(
    {
      weight: 4,
      arbitrary: sku.map(
        (one) =>
          `INSERT INTO "Product" (sku, name) VALUES (${one}, 'n') ON CONFLICT (sku) DO UPDATE SET name = gen_random_uuid()`,
      ),
    },
    sku.map((one) => `DELETE FROM "Product" WHERE sku = ${one}`),
    sku.map((one) => `UPDATE "Product" SET sku = gen_random_uuid() WHERE sku = ${one}`),
    fc.constantFrom('SELECT pg_sleep(0.02)', 'SELECT pg_sleep(0.15)', 'SAVEPOINT s'),
  );
  const transaction = fc.tuple(
    fc.array(statement, { minLength: 1, maxLength: 4 }),
    fc.constantFrom('COMMIT', 'COMMIT', 'COMMIT', 'ROLLBACK'),
  );
  async function write(writer: number) {
    const client = await connectTo(api.databaseUrl);
    for (const [statements, end] of fc.sample(transaction, { seed: SEED + writer, numRuns: 40 })) {
      await client
        .query(`BEGIN; SET LOCAL lock_timeout = 200; ${statements.join('; ')}; ${end}`)
        .catch((error) => {
          // The writers may run into each other's locks, and into nothing else.
          expect(error.message).toMatch(/lock timeout|deadlock/);
          return client.query('ROLLBACK');
        });
      await api.put(`/products/api${writer}`, { name: statements[0] });
    }
    await client.end();
  }

  let isWriting = true;
  const writers = Promise.all([1, 2, 3, 4, 5, 6, 7, 8].map(write)).finally(
    () => (isWriting = false),
  );
  let count = 0;
  while (isWriting) count += await follow();
  await writers;
  while (await follow());
  expect(count).toBeGreaterThan(100);
  expect([...mirror.values()].sort((a, b) => a.id - b.id)).toEqual(
    await api.sql('SELECT id, sku, version FROM "Product" ORDER BY id'),
  );
});

it('pruning voids the cursors that were behind, and only those', async () => {
  const behind = (await feed('now')).next;
  await api.seed({ A: { n: 1 } });
  await api.seed({ A: { n: 2 } });
  // Until no transaction of another test, older than these changes, is running.
  await until(
    async () =>
      (
        await api.sql(
          'SELECT max(txid) < pg_snapshot_xmin(pg_current_snapshot())::text::bigint AS past FROM "ProductChange"',
        )
      )[0].past,
    60_000,
  );
  await api.import('sku,name\nGONE,Gone');
  await api.ok('PUT', '/products/A/relationships/FITS/GONE');
  const deletion = (await api.delete('/products/GONE?cascade=true')).headers.get('changeset');
  const level = (await feed(behind)).next;
  const pruner = await startServer({
    DATABASE_URL: api.databaseUrl,
    CHANGE_RETENTION_DAYS: '0.000001',
  });
  const history = ['ProductChange', 'ProductVersion', 'RelationshipChange', 'Changeset'];
  const everyRow = history.map((table) => `SELECT FROM "${table}"`).join(' UNION ALL ');
  await until(async () => (await api.sql(everyRow)).length === 0).finally(pruner.stop);
  expect(await api.post(`/changesets/${deletion}/undo`)).toMatchObject(
    problem(410, 'changeset_gone'),
  );

  expect(await api.get(`/changes?after=${behind}`)).toMatchObject(problem(410, 'cursor_gone'));
  await api.seed({ B: {} });
  expect(brief(await feed(level))).toEqual(['created B 1']);
  expect(await api.all('/products/A/versions')).toMatchObject([{ version: 2 }]);
});

it('a log that has been set back voids the cursors from after that', async () => {
  const start = (await feed('now')).next;
  await api.seed({ A: {} });
  const { next } = await feed(start);
  await api.sql('DELETE FROM "ProductChange" WHERE seq = (SELECT max(seq) FROM "ProductChange")');
  expect(await api.get(`/changes?after=${next}`)).toMatchObject(problem(410, 'cursor_gone'));
});
