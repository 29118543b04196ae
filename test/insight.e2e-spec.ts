import fc from 'fast-check';
import { awkwardObject } from './support/arbitraries.js';
import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';
import { connectTo } from './support/database.js';
import { runPrisma, until } from './support/processes.js';
import { SEED } from './support/seed.js';

const api = useCatalog();
const relations = () =>
  api.sql(`SELECT indisvalid FROM pg_index WHERE indexrelid::regclass::text LIKE '"Product_path%'`);
afterEach(async () =>
  Promise.all(
    (await api.all('/indexes')).map(({ name }) =>
      api.delete(`/indexes/${encodeURIComponent(name)}`),
    ),
  ),
);

it('the paths in use are listed with their types', async () => {
  await api.import([
    { sku: 'A', category: 'c', a: { b: 1 }, 'a.b': [{ x: 1 }] },
    { sku: 'B', a: null },
    { sku: 'C' },
  ]);
  expect(await api.all('/properties?take=2')).toEqual([
    { path: ['a'], count: 2, types: { null: 1, object: 1 } },
    { path: ['a', 'b'], count: 1, types: { number: 1 } },
    { path: ['a.b'], count: 1, types: { array: 1 } },
  ]);
  expect((await api.all('/properties?category=c'))[0].count).toBe(1);
});

it('an inferred schema fits the stored products, and says something', async () => {
  await api.import(
    [
      { sku: 'A', n: 1, tags: ['x'] },
      { sku: 'B', n: null },
    ],
    'category=c',
  );
  expect((await api.get('/categories/c/inferred-schema')).body).toEqual({
    type: 'object',
    properties: {
      n: { type: ['null', 'number'] },
      tags: { type: 'array', items: { type: 'string' } },
    },
    required: ['n'],
  });
  const deep = JSON.parse(`${'{"a":'.repeat(32)}1${'}'.repeat(32)}`);
  await api.import(
    [deep, null, ...fc.sample(awkwardObject, { seed: SEED, numRuns: 200 })].map(
      (properties, sku) => ({
        sku,
        properties,
      }),
    ),
    'category=c',
  );
  expect(
    (
      await api.put('/categories/c', {
        schema: await api.ok('GET', '/categories/c/inferred-schema'),
      })
    ).status,
  ).toBe(200);
});

describe('an index on a path', () => {
  it('serves ranges and both orders, and shows no drift', async () => {
    const path = ["it's \\ $1"];
    await api.import(
      [...Array(10_000).keys()].map((n) => ({ sku: n, [path[0]]: n, year: String(n) })),
    );
    expect((await api.put('/indexes/my%20size', { path })).status).toBe(201);
    expect((await api.put('/indexes/my%20size', { path })).status).toBe(200);
    await api.ok('PUT', '/indexes/year', { path: ['year'], cast: 'number' });
    for (const [query, index] of [
      [{ where: { properties: { path, gte: 10, lt: 12 } } }, 'my_size'],
      [{ orderBy: [{ path }] }, 'my_size_\\w+_asc'],
      [{ orderBy: [{ path, direction: 'desc' }] }, 'my_size_\\w+_desc'],
      [{ where: { properties: { path: ['year'], cast: 'number', gt: 10, lt: 12 } } }, 'year'],
    ]) {
      expect(
        (await api.search({ ...query, explain: true })).plan.statements[0].plan.join(),
      ).toMatch(new RegExp(`Product_path_${index}`));
    }
    expect((await api.cli(['migrate'])).code).toBe(0);
    expect(
      await runPrisma(
        api.databaseUrl,
        'migrate',
        'diff',
        '--from-config-datasource',
        '--to-schema',
        'prisma/schema.prisma',
      ),
    ).toContain('No difference');
    expect(await api.all('/indexes?take=1')).toEqual([
      { name: 'my size', path, cast: null, unique: false },
      { name: 'year', path: ['year'], cast: 'number', unique: false },
    ]);
  });

  it('can be unique, and a failed build leaves what was there', async () => {
    await api.seed({ A: { ean: '1' }, B: { ean: '1' }, C: {}, D: { ean: null }, E: { ean: null } });
    await api.ok('PUT', '/indexes/ean', { path: ['ean'] });
    expect(await api.put('/indexes/ean', { path: ['ean'], unique: true })).toMatchObject(
      problem(409, 'duplicate_value'),
    );
    expect(await relations()).toEqual([{ indisvalid: true }, { indisvalid: true }]);
    await api.delete('/products/B');
    expect((await api.put('/indexes/ean', { path: ['ean'], unique: true })).status).toBe(200);
    expect(await api.merge('C', { properties: { ean: '1' } })).toMatchObject(
      problem(409, 'duplicate_value'),
    );
    expect((await api.delete('/indexes/ean')).status).toBe(204);
    expect([await relations(), (await api.delete('/indexes/ean')).status]).toEqual([[], 404]);
  });

  it('blocks no write while it is built', async () => {
    const older = await connectTo(api.databaseUrl);
    await older.query(`BEGIN; INSERT INTO "Product" (sku, name) VALUES ('A', 'a')`);
    const builds = Promise.all(
      ['a', 'b'].map((key) => api.put(`/indexes/${key}`, { path: [key] })),
    );
    await until(async () => (await relations()).length > 0);
    expect((await api.put('/products/B', { name: 'b' })).status).toBe(201);
    await older.end();
    expect((await builds).map(({ status }) => status)).toEqual([201, 201]);
  });
});

it('an import names the rows that a unique index would refuse', async () => {
  await api.seed({ A: { n: 1 } });
  await api.ok('PUT', '/indexes/n', { path: ['n'], unique: true });
  const { errors } = await api.import('sku,n,m\nA,1,1\nB,1,\nC,2,\nD,2,\nE,,\nF,,', 'onError=skip');
  expect(errors).toMatchObject([
    { row: 3, column: 'n', detail: expect.stringContaining('"A"') },
    { row: 5, column: 'n', detail: expect.stringContaining('"C"') },
  ]);
  expect(await api.skus()).toEqual(['A', 'C', 'E', 'F']);
});
