import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';

const api = useCatalog({ keep: true, env: { COLUMN_CACHE_MB: '64' } });

const translations = { de: { name: 'Fahrradhelm' } };
const PRODUCTS = [
  { sku: 'H', name: 'Helmet', properties: { brand: 'Acme', translations } },
  { sku: 'H1', name: 'Small', parent: 'H', properties: { stock: 1 } },
  { sku: 'H2', name: 'Large', parent: 'H', properties: { brand: 'Other' } },
  { sku: 'M', name: 'Mug', properties: { brand: 'Acme' } },
];
beforeEach(async () => {
  await api.sql('DELETE FROM "Product"');
  await api.import(PRODUCTS);
});

const where = { properties: { path: ['brand'], equals: 'Acme' } };
const merge = { properties: { seen: true } };
const exported = async (body: object) =>
  JSON.parse((await api.export({ ...body, format: 'json' })).toString());

it.each([
  [{ q: 'helmet' }, ['H']],
  [{ q: 'helmet', inherit: true, where }, ['H']],
  [{ q: 'helmt', match: 'best' }, ['H', 'H1', 'H2']],
  [{ q: 'helmt', match: 'best', groupVariants: true, where }, ['H1']],
  [{ q: '?!', match: 'best' }, []],
  [{ where, inherit: true }, ['H', 'H1', 'M']],
  [{ where, groupVariants: true }, ['H1', 'M']],
  [{ where: { name: 'Fahrradhelm' }, locale: 'de-AT' }, ['H']],
])('%j exports and edits the stored %j', async (choice, skus) => {
  const stored = (await exported({})).filter(({ sku }) => skus.includes(sku));
  expect(await exported(choice)).toEqual(stored);

  expect((await api.ok('POST', '/bulk/update', { ...choice, merge })).count).toBe(skus.length);
  const edited = await exported({ where: { properties: { has_key: 'seen' } } });
  expect(edited.map(({ properties }) => properties)).toEqual(
    stored.map(({ properties }) => ({ ...properties, seen: true })),
  );
});

it('deletes offers, and not the parents that this leaves without variants', async () => {
  await api.ok('POST', '/bulk/delete', { q: 'helmet', match: 'best', groupVariants: true });
  expect(await api.skus()).toEqual(['H', 'M']);
});

it('refuses a choice without a condition, and members that do not apply', async () => {
  for (const choice of [{ q: ' ' }, { where: {}, groupVariants: true }, { all: true }])
    expect(await api.post('/bulk/delete', choice)).toMatchObject(problem(422, 'invalid', '/where'));
  expect(await api.post('/bulk/delete', { q: 'mug', take: 1 })).toMatchObject(
    problem(422, 'invalid', '/take'),
  );
  expect(await api.post('/exports', { kind: 'categories', q: 'a' })).toMatchObject(
    problem(422, 'invalid', '/q'),
  );
});

it.each([[{ where: { name: 'Mug' }, inherit: true }], [{ q: 'mug', match: 'best' }]])(
  'with %j, only one of several edits at once finds what the first changes',
  async (choice) => {
    const edit = () => api.ok('POST', '/bulk/update', { ...choice, merge: { name: 'Cup' } });
    await api.sql('BEGIN');
    await api.sql(`SELECT FROM "Product" WHERE sku = 'M' FOR UPDATE`);
    const edits = Promise.all([edit(), edit()]);
    while ((await api.waiting()) < 2)
      await api.sql('SELECT pg_stat_clear_snapshot(), pg_sleep(0.02)');
    await api.sql('COMMIT');
    expect((await edits).map(({ count }) => count).sort()).toEqual([0, 1]);
  },
);

it('has the same choices on the command line', async () => {
  const { stdout } = await api.cli([
    'export',
    '--q',
    'helmt',
    '--match',
    'best',
    '--group-variants',
    '--format',
    'json',
  ]);
  expect(JSON.parse(stdout).map(({ sku }) => sku)).toEqual(['H1', 'H2']);
});

it('waits for an index that is catching up', async () => {
  await api.search({ q: 'mug', match: 'best' });
  await api.sql(
    `INSERT INTO "Product" (sku, name) SELECT 'N' || n, 'Bowl' FROM generate_series(1, 10100) n`,
  );
  await api.sql(`UPDATE "Product" SET name = 'Mug' WHERE sku = 'N10100'`);
  const { count } = await api.ok('POST', '/bulk/delete', { q: 'mug', match: 'best' });
  expect(count).toBe(2);
});
