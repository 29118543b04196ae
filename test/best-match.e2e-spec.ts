import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';
import { until } from './support/processes.js';

const api = useCatalog({ env: { COLUMN_CACHE_MB: '64' } });
const skusOf = ({ items }) => items.map(({ sku }) => sku);

/** SQL finishes a search whose columns are missing, and the cache must then say the same. */
async function search(q, body = {}) {
  const ask = () => api.ok('POST', '/search', { q, match: 'best', explain: true, ...body });
  const comparable = ({ plan, next, ...answer }) => answer;
  const first = await ask();
  await until(async () => {
    const again = await ask();
    expect(comparable(again)).toEqual(comparable(first));
    return again.plan.engine === 'columns';
  });
  return first;
}

beforeEach(() =>
  api.ok('POST', '/imports', [
    { sku: 'BAG', name: 'Bag for a helmet and gloves', properties: { price: 5, color: 'red' } },
    {
      sku: 'H',
      name: 'Road Helmet',
      properties: { price: 50, translations: { de: { name: 'Fahrradhelm' } } },
    },
    { sku: 'H-RED', name: 'Road Helmet', parent: 'H', properties: { color: 'red' } },
    { sku: 'H-BLUE', name: 'Road Helmet', parent: 'H', properties: { color: 'blue', price: 40 } },
    { sku: 'LAMP', name: 'Lamp', properties: { price: 9 } },
  ]),
);

it('gives a listing page for a misspelt word', async () => {
  const page = await search('helmt', {
    groupVariants: true,
    highlight: true,
    summarize: { price: { path: ['price'] } },
    facets: { color: { path: ['color'] } },
  });
  expect(page).toMatchObject({
    total: 2,
    match: { words: 'all', corrections: { helmt: ['helmet'] } },
    items: [
      {
        sku: 'H',
        highlights: { name: [[5, 11]] },
        group: {
          count: 2,
          best: { highlights: { name: [[5, 11]] } },
          summary: { price: { min: 40 } },
        },
      },
      { sku: 'BAG', highlights: { name: [[10, 16]] } },
    ],
    facets: {
      color: {
        values: [
          { value: 'red', count: 2 },
          { value: 'blue', count: 1 },
        ],
      },
    },
  });
});

it('combines with filters that only SQL knows, and with an order', async () => {
  const where = { properties: { has_key: 'price' } };
  const page = await search('helmets', { where, orderBy: { path: ['price'] } });
  expect(skusOf(page)).toEqual(['BAG', 'H-BLUE', 'H']);
  const facets = { color: { path: ['color'] } };
  expect(skusOf(await search('helmets', { where, facets })).at(-1)).toBe('BAG');
});

it('a filter never changes whether all words must match', async () => {
  const where = { properties: { path: ['price'], gt: 10 } };
  expect(await search('helmet gloves', { where })).toMatchObject({
    total: 0,
    match: { words: 'all' },
  });
  expect(await search('helmet lamp')).toMatchObject({ total: 5, match: { words: 'some' } });
});

it('lists everything for an empty search box', async () => {
  const page = await search(' ', { highlight: true });
  expect(page).toMatchObject({ total: 5, match: { words: 'all', corrections: {} } });
  expect(page.items[0].highlights).toEqual({ name: [] });
});

it('puts a style first for its exact SKU, though its offers have SKUs of their own', async () => {
  await api.ok('POST', '/imports', [
    { sku: 'RIVAL', name: 'Charlie' },
    { sku: 'charlie', name: 'City bicycle' },
    { sku: 'C-1', name: 'City bicycle', parent: 'charlie' },
  ]);
  expect(skusOf(await search('charlie', { groupVariants: true }))).toEqual(['charlie', 'RIVAL']);
});

it('pages by relevance', async () => {
  const whole = skusOf(await search('road helmet lamp'));
  const paged = [];
  let after = null;
  do {
    const page = await search('road helmet lamp', { take: 2, after });
    paged.push(...skusOf(page));
    after = page.next;
  } while (after);
  expect([paged.length, paged]).toEqual([5, whole]);
});

it("sees a parent's new words at once, in a locale and from ten searches at a time", async () => {
  const body = { locale: 'de', groupVariants: true };
  expect(skusOf(await search('helme', body))).toContain('H');
  await api.sql(`UPDATE "Product" SET description = 'Mit Visier' WHERE sku = 'H'`);
  const pages = await Promise.all(Array.from({ length: 10 }, () => search('visier', body)));
  for (const page of pages)
    expect(page.items).toMatchObject([{ name: 'Fahrradhelm', group: { count: 2 } }]);
});

it('works in a URL and on the command line', async () => {
  const url = '/products?q=helmt&match=best&groupVariants&highlight&select=name';
  expect((await api.ok('GET', url)).items[0]).toMatchObject({
    sku: 'H',
    highlights: { name: [[5, 11]] },
  });
  const { stdout } = await api.cli(['search', '--match', 'best', '--group-variants', 'helmt']);
  expect(stdout).toContain('2 of 2 style(s)\n"helmt" was read as helmet.');
});

describe('without the cache', () => {
  const plain = useCatalog();

  it('is refused, with the name of the setting', async () => {
    const answer = await plain.post('/search', { q: 'a', match: 'best' });
    expect(answer).toMatchObject(problem(503, 'cache_too_small'));
    expect(answer.body.detail).toContain('COLUMN_CACHE_MB');
  });
});
