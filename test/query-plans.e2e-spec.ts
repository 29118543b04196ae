import { useCatalog } from './support/catalog.js';

const api = useCatalog({ keep: true });

beforeAll(async () => {
  const product = (n: number) => ({
    sku: `P${n}`,
    name: `Item w${n}x`,
    code: `c${n}`,
    size: { mm: n },
    tags: [`t${n}`, 'all'],
    parts: [{ id: n }],
  });
  await api.import([...Array(30_000).keys()].map(product));
});

it.each([
  [
    'equality at a path',
    { where: { properties: { path: ['size', 'mm'], equals: 777 } } },
    'properties',
  ],
  [
    'equality at an array index',
    { where: { properties: { path: ['tags', '0'], equals: 't777' } } },
    'properties',
  ],
  ['in', { where: { properties: { path: ['code'], in: ['c777', 'none'] } } }, 'properties'],
  ['contains', { where: { properties: { contains: { code: 'c777' } } } }, 'properties'],
  [
    'array_contains',
    { where: { properties: { path: ['tags'], array_contains: ['t777'] } } },
    'properties',
  ],
  [
    'some',
    { where: { properties: { path: ['parts'], some: { path: ['id'], equals: 777 } } } },
    'properties',
  ],
  ['q', { q: 'item w777x' }, 'words'],
])('%s uses the index', async (_, query, column) => {
  const { items, plan } = await api.search({
    ...query,
    explain: true,
    facets: { code: { path: ['code'], narrow: true } },
  });
  expect([items.length, plan.engine, plan.statements.length]).toEqual([1, 'sql', 2]);
  for (const statement of plan.statements) {
    expect(statement.plan.join('\n')).toContain(`Bitmap Index Scan on "Product_${column}_idx"`);
    expect(statement.plan.join('\n')).not.toContain('Seq Scan');
  }
  expect((await api.search({ ...query, explain: true })).plan.engine).toBe('sql');
});

it('what no index would speed up goes through Prisma Client', async () => {
  const where = { properties: { path: ['size', 'mm'], gte: 29_990 } };
  expect(await api.search({ where, explain: true })).toMatchObject({
    total: 10,
    plan: { engine: 'prisma' },
  });
});
