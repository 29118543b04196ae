import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';
import { useComparedCatalog } from './support/compared-catalog.js';
import { withLimits } from './support/limits.js';

const api = useComparedCatalog();
const search = (body) => api.ok('POST', '/search', body);
const skusOf = ({ items }) => items.map(({ sku }) => sku);
const where = (key, value) => ({ properties: { path: [key], equals: value } });

beforeEach(() =>
  api.ok('POST', '/imports', [
    {
      sku: 'cap',
      name: 'Cap',
      description: 'Woven from merino',
      properties: { color: 'red', price: 9, translations: { de: { name: 'Kappe', color: 'rot' } } },
    },
    { sku: 'CAP-S', name: 'Cap', parent: 'cap', properties: { size: 'S' } },
    {
      sku: 'CAP-M',
      name: 'Cap',
      parent: 'cap',
      properties: { size: 'M', color: 'blue', price: 11 },
    },
    { sku: 'MUG', name: 'Mug' },
  ]),
);

it('one offer must meet every condition', async () => {
  const redIn = (size) => ({
    groupVariants: true,
    where: { AND: [where('color', 'red'), where('size', size)] },
  });
  expect(skusOf(await search(redIn('S')))).toEqual(['cap']);
  expect(skusOf(await search(redIn('M')))).toEqual([]);
});

it('a blue variant of a red parent is never "rot"', async () => {
  const { items } = await search({ inherit: true, locale: 'de_AT', where: { parent: 'cap' } });
  expect(items.map(({ name, properties }) => [name, properties])).toEqual([
    ['Kappe', { color: 'rot', price: 9, size: 'S' }],
    ['Kappe', { color: 'blue', price: 11, size: 'M' }],
  ]);
});

it('select applies to the style and to its best offer, in a URL too', async () => {
  const url =
    '/products?groupVariants&sort=-properties.price&select=properties.price&summarize=properties.color';
  expect((await api.ok('GET', url)).items).toEqual([
    {
      sku: 'cap',
      'properties.price': 9,
      group: {
        count: 2,
        best: { sku: 'CAP-M', 'properties.price': 11 },
        summary: { 'properties.color': { min: null, max: null, values: ['blue', 'red'] } },
      },
    },
    expect.objectContaining({ sku: 'MUG', group: expect.objectContaining({ count: 1 }) }),
  ]);
});

it('pages by a field with a cursor, and by skip', async () => {
  const body = { groupVariants: true, orderBy: { field: 'createdAt', direction: 'desc' }, take: 1 };
  const first = await search(body);
  const second = await search({ ...body, after: first.next });
  expect([...skusOf(first), ...skusOf(second)].sort()).toEqual(['MUG', 'cap']);
  expect([second.next, second.total]).toEqual([null, 2]);
  expect(skusOf(await search({ ...body, skip: 1 }))).toEqual(skusOf(second));
});

it('an offer is related if its parent is', async () => {
  await api.ok('PUT', '/products/MUG/relationships/GOES_WITH/cap', {});
  const { items } = await search({ groupVariants: true, where: { related: { from: 'MUG' } } });
  expect(items).toMatchObject([{ sku: 'cap', group: { count: 2 } }]);
});

it('a parent becomes an offer when its last variant goes', async () => {
  const body = { groupVariants: true, where: where('color', 'red') };
  expect((await search(body)).items[0].group.best.sku).toBe('CAP-S');
  await api.sql(`DELETE FROM "Product" WHERE parent = 'cap'`);
  expect((await search(body)).items[0].group.best.sku).toBe('cap');
});

it('a tree facet names its nodes in the locale, and a PUT keeps their properties', async () => {
  const properties = { translations: { DE: { name: 'Hüte' } } };
  await api.ok('PUT', '/categories/hats', { name: 'Hats', properties });
  expect(await api.ok('PUT', '/categories/hats', { name: 'Hats' })).toMatchObject({ properties });
  await api.ok('PUT', '/categories/caps', { name: 'Caps', parent: 'hats' });
  await api.ok('PATCH', '/products/cap', { category: 'caps' });
  const { facets } = await api.ok('GET', '/products?inherit&locale=de-CH&facets=category&tree');
  expect(facets.category.values).toEqual([
    { value: 'caps', count: 3, name: 'Caps', parent: 'hats' },
    { value: 'hats', count: 3, name: 'Hüte', parent: null },
  ]);
});

it.each(['jsonl', 'csv'])("a category's properties survive an export as %s", async (format) => {
  const properties = { rank: 2, translations: { de: { name: 'Hüte' } } };
  await api.ok('PUT', '/categories/hats', { properties });
  const file = await api.ok('POST', '/exports', { kind: 'categories', format });
  await api.ok('PUT', '/categories/hats', { properties: null });
  expect(await api.ok('POST', '/imports', file)).toMatchObject({ updated: 1, warnings: [] });
  expect(await api.ok('POST', '/imports', file)).toMatchObject({ unchanged: 1 });
  await api.ok('POST', '/imports?mode=replace', [
    { code: 'hats', name: 'Hats', parent: null, schema: null },
  ]);
  expect(await api.ok('GET', '/categories/hats')).toMatchObject({ name: 'Hats', properties });
});

it('a facet is searched whatever the case and the accents', async () => {
  await api.ok('PUT', '/products/MUG', {
    name: 'Mug',
    properties: { color: ['Off Écru', 'Secret'] },
  });
  const { facets } = await api.ok('GET', '/products?facets=properties.color&facetQ=EC');
  expect(facets['properties.color'].values).toEqual([{ value: 'Off Écru', count: 1 }]);
});

it('a facet of numbers is searched as the numbers are shown', async () => {
  await api.sql(`UPDATE "Product" SET properties = '{"size": 10.50}' WHERE sku = 'MUG'`);
  const found = async (q) =>
    (await search({ facets: { f: { path: ['size'], q } } })).facets.f.values;
  expect([await found('50'), await found('10.5')]).toEqual([[], [{ value: 10.5, count: 1 }]]);
});

it('translations of any shape are ignored where they do not fit', async () => {
  for (const translations of [
    null,
    'de',
    ['de'],
    { de: 'x' },
    { de: { name: 5, description: null } },
  ]) {
    await api.ok('PUT', '/products/MUG', { name: 'Mug', properties: { translations } });
    const { items } = await search({ locale: 'de', inherit: true, where: { sku: 'MUG' } });
    expect([items[0].name, items[0].description, items[0].properties]).toEqual(['Mug', null, {}]);
  }
});

it.each([
  [{ summarize: { a: { path: ['a'] } } }, '/summarize'],
  [{ locale: 'de AT' }, '/locale'],
  [{ highlight: true }, '/highlight'],
  [{ groupVariants: true, select: { group: { path: ['a'] } } }, '/select/group'],
  [{ facets: { a: { path: ['a'], ranges: [1], q: 'x' } } }, '/facets/a/q'],
])('refuses %j', async (body, pointer) => {
  expect(await api.post('/search', body)).toMatchObject(problem(422, 'invalid', pointer));
});

describe('in a catalog too large to scan for each search', () => {
  const env = { COLUMN_CACHE_MB: '64', ...withLimits({ productsScannedInView: -1 }) };
  const large = useCatalog({ env });

  it('the first searches wait for their columns', async () => {
    await large.ok('POST', '/imports', [
      { sku: 'A', name: 'a' },
      { sku: 'B', name: 'b', parent: 'A' },
    ]);
    const body = { groupVariants: true, orderBy: { field: 'name' }, explain: true };
    const answers = await Promise.all(
      Array.from({ length: 10 }, () => large.ok('POST', '/search', body)),
    );
    for (const answer of answers)
      expect(answer).toMatchObject({ total: 1, plan: { engine: 'columns' } });
  });

  it('so does the first search after a write that is too large to apply at once', async () => {
    await large.ok('PUT', '/products/A', { name: 'a', properties: { color: 'red' } });
    const body = { groupVariants: true, where: where('color', 'red'), explain: true };
    await large.ok('POST', '/search', body);
    await large.sql(`
      INSERT INTO "Product" (sku, name, parent) SELECT n, 'a', 'A' FROM generate_series(1, 2100) n`);
    expect(await large.ok('POST', '/search', body)).toMatchObject({
      items: [{ group: { count: 2100 } }],
      plan: { engine: 'columns' },
    });
  });

  it('a stream of made-up locales gets columns for only a few', async () => {
    const engines = [];
    for (let n = 0; n < 16; n++) {
      const url = `/products?locale=de-x${n}&facets=properties.color&explain`;
      engines.push((await large.ok('GET', url)).plan.engine);
    }
    expect(engines).toEqual([...Array(12).fill('columns'), ...Array(4).fill('sql')]);
  });
});
