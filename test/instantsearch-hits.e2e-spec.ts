import { createRequire } from 'node:module';
import { idsOf, product, STYLES, useShop } from './instantsearch-shop.js';

const require = createRequire(import.meta.url);
const { escapeHits, TAG_PLACEHOLDER } = require('instantsearch.js/cjs/lib/utils');

const SKIP_LIMIT = 5;
const { api, search, found } = useShop({ skip: SKIP_LIMIT });

describe('hits', () => {
  it("are styles, with their best offer's properties and a price to start from", async () => {
    const result = await search({ query: 'wool', facetFilters: [['color:blue', 'color:red']] });
    expect(result).toMatchObject({ nbHits: 1, nbPages: 1, page: 0, hitsPerPage: 20 });
    expect(result).toMatchObject({ index: 'products', query: 'wool' });
    expect(result.processingTimeMS).toBeGreaterThan(0);
    expect(result.hits[0]).toMatchObject({
      ...{ objectID: 'cap', name: 'Wool cap', description: null, image: '/cap.png' },
      ...{ brand: 'Élan Nord', color: 'red', price: 9 },
      group: { count: 2, best: { sku: 'cap-red' }, summary: { price: { min: 9, max: 11 } } },
    });
    expect(JSON.stringify(result)).not.toMatch(/cost|status|gold|translations/);
  });

  it('keep their own members, whatever the properties are called', async () => {
    const [hit] = (await search({ query: 'odd' })).hits;
    expect(hit).toMatchObject({ objectID: 'odd', name: 'Odd one', image: null });
    expect(hit._highlightResult.name.value).toBe('<em>Odd</em> one');
    expect(hit).not.toHaveProperty('_snippetResult');
    expect(hit.group.best.properties.group).toBe('no');
  });

  it.each([
    ['price:asc', ['cap', 'hat', 'lamp', 'boot', 'odd']],
    ['price:desc', ['boot', 'lamp', 'hat', 'cap', 'odd']],
    ['spec.heel:asc,price:desc', ['boot', 'lamp', 'hat', 'cap', 'odd']],
  ])('are sorted by %s', async (order, skus) => {
    expect(idsOf(await search({ indexName: `products/sort/${order}` }))).toEqual(skus);
  });

  it('come in pages, of which only those that can be fetched are promised', async () => {
    const pages = await Promise.all([0, 1, 2, 3].map((page) => search({ page, hitsPerPage: 2 })));
    expect(pages.map(({ hits, nbPages }) => [hits.length, nbPages])).toEqual([
      [2, 3],
      [2, 3],
      [1, 3],
      [0, 3],
    ]);
    expect(pages.flatMap(idsOf).sort()).toEqual(STYLES);
    expect(await search({ hitsPerPage: 0 })).toMatchObject({ hits: [], nbHits: 5, nbPages: 0 });
    expect(await search({ page: 2 ** 31 - 1 })).toMatchObject({ hits: [], nbHits: 5 });

    const extras = ['x1', 'x2', 'x3'].map((sku) => product(sku, sku, {}));
    await api.sql(
      `INSERT INTO "Product" (sku, name, properties)
       SELECT sku, name, properties
       FROM jsonb_to_recordset($1) AS extra (sku text, name text, properties jsonb)`,
      [JSON.stringify(extras)],
    );
    const lastPage = await search({ page: SKIP_LIMIT, hitsPerPage: 1 });
    await api.sql(`DELETE FROM "Product" WHERE sku LIKE 'x_'`);
    expect(lastPage).toMatchObject({ hits: [{}], nbHits: 8, nbPages: SKIP_LIMIT + 1 });
  });

  it('are in the locale that is asked for, as are the names of the nodes', async () => {
    const facetFilters = ['category.lvl1:Kleidung > Mützen'];
    const result = await search({ locale: 'de', facetFilters, facets: 'category.lvl0' });
    expect(result.hits).toMatchObject([{ name: 'Wollmütze' }]);
    expect(result.facets).toEqual({ 'category.lvl0': { Kleidung: 1 } });
    expect(await found({ facetFilters })).toEqual([]);
  });
});

describe('highlights and snippets', () => {
  it('mark a corrected word, and cut a snippet from the text that HTML shows', async () => {
    const attributesToSnippet = ['description:5', '*:1'];
    const [hit] = (await search({ query: 'strwa airy', attributesToSnippet })).hits;
    expect(hit._highlightResult).toMatchObject({
      name: { value: '<em>Straw</em> hat', matchLevel: 'partial', fullyHighlighted: false },
      brand: { value: 'Nike', matchLevel: 'none', matchedWords: [] },
      tags: [{ value: 'sun' }, { value: 'a:b, c' }],
      price: { value: '20' },
    });
    expect(hit._snippetResult).toMatchObject({
      description: { value: '…Light &amp; <em>airy</em> brim, seven…', matchLevel: 'partial' },
      name: { value: '<em>Straw</em>…' },
    });
    expect(hit.description).toContain('<b>airy</b>');
  });

  it('begin a snippet at the start where nothing matches', async () => {
    const parameters = { attributesToSnippet: 'description:2', snippetEllipsisText: ' [more]' };
    const [hit] = (await search({ query: 'straw', ...parameters })).hits;
    expect(hit._snippetResult).toEqual({
      description: { value: 'One two [more]', matchLevel: 'none' },
    });
  });

  it("let none of a product's text become markup, whoever escapes it", async () => {
    const shown =
      '&lt;script&gt;alert(1)&lt;/script&gt; <mark>lamp</mark> __ais-highlight__ &lt;mark&gt;';
    const asShown = (value: string) => value.replaceAll('\u2060', '');
    const tags = { highlightPreTag: '<mark>', highlightPostTag: '</mark>' };
    const byServer = await search({ query: 'lamp', ...tags });
    expect(asShown(byServer.hits[0]._highlightResult.name.value)).toBe(shown);
    const unmarked = await search({ query: 'lamp', highlightPreTag: '', highlightPostTag: '' });
    expect(unmarked.hits[0]._highlightResult.name.value).not.toContain('<');
    const byWidget = escapeHits((await search({ query: 'lamp', ...TAG_PLACEHOLDER })).hits);
    expect(asShown(byWidget[0]._highlightResult.name.value)).toBe(shown);
    expect(byWidget[0]._highlightResult.name.value).not.toContain('&lt;mark&gt;');
  });

  it('have a shape that the widgets can escape, with nulls and objects too', async () => {
    const { hits } = await search({ query: 'boot', attributesToSnippet: '*', ...TAG_PLACEHOLDER });
    expect(escapeHits(hits)[0]._snippetResult.spec).toEqual({
      heel: { value: '3', matchLevel: 'none' },
    });
  });
});
