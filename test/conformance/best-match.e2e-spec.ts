import { useCatalog } from '../support/catalog.js';
import { dataFile, dataJson } from './data.js';

const options = { keep: true, env: { COLUMN_CACHE_MB: '128' } };
const skusOf = ({ items }) => items.map(({ sku }) => sku);

describe('the searches that shoppers type', () => {
  const api = useCatalog(options);
  const { products, searches } = dataJson('../cases/search.json');
  beforeAll(() => api.ok('POST', '/imports', products));

  it.each(searches)('%j', async ({ q, locale, first, finds, misses }) => {
    const skus = skusOf(await api.search({ q, locale, match: 'best', take: 100 }));
    if (first) expect(skus[0]).toBe(first);
    else if (finds) expect(skus).toContain(finds);
    else expect([misses, skus.includes(misses)]).toEqual([expect.any(String), false]);
  });
});

describe("a bicycle shop's export", () => {
  const api = useCatalog(options);
  const search = (q, body = {}) =>
    api.search({ q, match: 'best', groupVariants: true, take: 1000, ...body });
  beforeAll(() => api.import(dataFile('shopify/bicycles.csv')));

  it('gives a listing page whose counts are the totals after a click', async () => {
    const page = await search(undefined, {
      orderBy: { path: ['price'] },
      summarize: { price: { path: ['price'] }, colors: { path: ['color'] } },
      facets: {
        size: { path: ['size'] },
        color: { path: ['color'] },
        menu: { field: 'category', tree: true },
      },
    });
    expect(page.total).toBe((await api.search({ where: { parent: null } })).total);
    expect(page.items.filter(({ group }) => group.summary.price.min === null)).toEqual([]);
    expect(page.items.some(({ group }) => group.summary.colors.values.length > 3)).toBe(true);

    const clicks = [
      ...['size', 'color'].flatMap((key) =>
        page.facets[key].values.map(({ value, count }) => [
          { properties: { path: [key], in: [value] } },
          count,
        ]),
      ),
      ...page.facets.menu.values.map(({ value, count }) => [{ category: { under: value } }, count]),
    ];
    expect(clicks.length).toBeGreaterThan(40);
    for (const [where, count] of clicks)
      expect([where, (await search(undefined, { where, take: 0 })).total]).toEqual([where, count]);
  });

  it('finds each helmet once for "helmt"', async () => {
    const found = skusOf(await search('helmt'));
    const where = { parent: null, name: { contains: 'helmet', mode: 'insensitive' } };
    const helmets = skusOf(await api.search({ where }));
    expect(helmets.length).toBeGreaterThan(3);
    expect(found).toEqual(expect.arrayContaining(helmets));
    expect(new Set(found).size).toBe(found.length);
  });

  it.each(['href', 'deny'])('does not find "%s" in markup or bookkeeping', async (q) => {
    expect((await api.search({ q })).total).toBeGreaterThan(200);
    // One description has "deny" in its own text.
    expect((await search(q)).total).toBeLessThanOrEqual(1);
  });
});
