import { createRequire } from 'node:module';
import { idsOf, READ_KEY, useShop } from './instantsearch-shop.js';
import { problem } from './support/client.js';

const require = createRequire(import.meta.url);
const { liteClient } = require('algoliasearch/lite');
const createHelper = require('algoliasearch-helper');
const { escapeFacets, TAG_PLACEHOLDER } = require('instantsearch.js/cjs/lib/utils');

const { api, post, ask } = useShop();

function stockClient(code = 'web', key = 'any', options = {}) {
  const url = `${new URL(api.origin).host}/storefronts/${code}`;
  const hosts = [{ url, protocol: 'http', accept: 'readWrite' }];
  const timeouts = { connect: 60_000, read: 60_000, write: 60_000 };
  return liteClient('shelfmark', key, { hosts, timeouts, ...options });
}

describe('the body', () => {
  it.each(['text/plain;charset=UTF-8', 'application/json', 'application/x-www-form-urlencoded'])(
    'may be %s, with the parameters in a query string',
    async (type) => {
      const params = new URLSearchParams({
        ...{ query: 'straw hat', page: '0', hitsPerPage: '3', facets: '["color"]' },
        ...{ facetFilters: '[["color:red"]]', tagFilters: '', analytics: 'false' },
      }).toString();
      const { body } = await post({ requests: [{ indexName: 'products', params }] }, type);
      expect(body.results).toMatchObject([
        { hits: [{ objectID: 'hat' }], hitsPerPage: 3, facets: { color: { red: 1 } } },
      ]);
    },
  );

  const manyRanges = Array.from({ length: 201 }, (_, index) => `price>${index}`);
  it.each([
    [{ indexName: 'articles' }, 'invalid', '/indexName'],
    [{ indexName: 'products/sort/price' }, 'invalid', '/indexName'],
    [{ indexName: `products/sort/${Array(6).fill('price:asc')}` }, 'limit_exceeded', '/indexName'],
    [{ page: -1 }, 'invalid', '/page'],
    [{ hitsPerPage: 101 }, 'limit_exceeded', '/hitsPerPage'],
    [{ query: 'a'.repeat(1001) }, 'limit_exceeded', '/query'],
    [{ locale: 'fr' }, 'invalid', '/locale'],
    [{ params: 'query=%ff' }, 'invalid', '/params'],
    [{ params: 'facets=["a' }, 'invalid', '/facets'],
    [{ facets: ['objectID'] }, 'invalid', '/facets'],
    [{ type: 'facet' }, 'invalid', '/facet'],
    [{ facetFilters: [['color:red', 'red']] }, 'invalid', '/facetFilters/0/1'],
    [{ facetFilters: [[['color:red']]] }, 'invalid', '/facetFilters/0/0'],
    [{ numericFilters: ['price>=cheap'] }, 'invalid', '/numericFilters/0'],
    [{ numericFilters: ['category.lvl0>1'] }, 'invalid', '/numericFilters/0'],
    [{ numericFilters: manyRanges }, 'limit_exceeded', ''],
    [
      { filters: `${'(size:1 OR price>1 AND '.repeat(9)}price>2${')'.repeat(9)}` },
      'limit_exceeded',
      '',
    ],
    [{ attributesToSnippet: Array(101).fill('name') }, 'limit_exceeded', '/attributesToSnippet'],
    [{ highlightPreTag: 'x'.repeat(101) }, 'invalid', '/highlightPreTag'],
    [{ filters: 'brand:Élan Nord' }, 'invalid', '/filters'],
    [{ filters: 'brand:"Nike' }, 'invalid', '/filters'],
    [{ filters: '(brand:Nike AND' }, 'invalid', '/filters'],
    [{ filters: 'price:1 TO' }, 'invalid', '/filters'],
    [{ filters: 'NOT '.repeat(50_000) }, 'invalid', '/filters'],
    [{ filters: '('.repeat(100_000) }, 'limit_exceeded', '/filters'],
  ])('names the place of a fault (%#)', async (parameters, code, pointer) => {
    const answer = await ask(parameters);
    expect(answer).toMatchObject(problem(422, code, `/requests/0${pointer}`));
    expect(answer.body.message).toBe(answer.body.detail);
  });

  it('holds up to 20 requests', async () => {
    const requests = Array(20).fill({ indexName: 'products' });
    expect((await post({ requests })).body.results).toHaveLength(20);
    expect(await post({ requests: [...requests, requests[0]] })).toMatchObject(
      problem(422, 'limit_exceeded', '/requests'),
    );
    expect(await post({})).toMatchObject(problem(422, 'invalid', '/requests'));
    expect(await post('{')).toMatchObject({ status: 400, body: { message: expect.any(String) } });
  });

  it.each([
    (key) => ({ facets: [key] }),
    (key) => ({ facetFilters: [`${key}:1`] }),
    (key) => ({ numericFilters: [`${key}.x>0`] }),
    (key) => ({ filters: `NOT ${key}:0 TO 5` }),
    (key) => ({ indexName: `products/sort/${key}:asc`, hitsPerPage: 0 }),
    (key) => ({ attributesToSnippet: [key] }),
    (key) => ({ type: 'facet', facet: key }),
  ])('refuses a hidden key just as one that does not exist (%#)', async (naming) => {
    const hidden = await ask(naming('cost'));
    expect(hidden.status).toBe(422);
    expect(hidden.body).toEqual((await ask(naming('nothing'))).body);
  });
});

describe('the stock client', () => {
  const levels = ['category.lvl0', 'category.lvl1', 'category.lvl2'];
  const helperWith = (state = {}) =>
    createHelper(stockClient(), 'products', {
      disjunctiveFacets: ['brand', 'color', 'price'],
      hierarchicalFacets: [{ name: 'tree', attributes: levels }],
      ...state,
    });
  const resultsOf = async (helper) => (await helper.searchOnce()).content;
  const countsOf = (values) => Object.fromEntries(values.map(({ name, count }) => [name, count]));

  it('keeps the counts of the choices not made, and the bounds of a range', async () => {
    const helper = helperWith()
      .addDisjunctiveFacetRefinement('color', 'red')
      .addNumericRefinement('price', '<=', 15);
    const results = await resultsOf(helper);
    expect(idsOf(results)).toEqual(['cap']);
    expect(countsOf(results.getFacetValues('color'))).toEqual({ red: 1, blue: 1 });
    expect(results.getFacetStats('price')).toEqual({ min: 9, max: 20 });
  });

  it.each([[[]], [['*']]])('walks down a tree, with the further facets %j', async (facets) => {
    const path = 'Clothing > Shoes > Boots › Tall';
    const helper = helperWith({ facets }).toggleFacetRefinement('tree', path);
    const results = await resultsOf(helper);
    expect(idsOf(results)).toEqual(['boot']);
    const clothing = results.getFacetValues('tree').data.find(({ isRefined }) => isRefined);
    expect(countsOf(clothing.data)).toEqual({ Hats: 2, Shoes: 1 });
    const shoes = clothing.data.find(({ isRefined }) => isRefined);
    expect(shoes.data).toMatchObject([{ name: 'Boots › Tall', count: 1, isRefined: true }]);
  });

  it('searches the values of a facet', async () => {
    const helper = helperWith().addDisjunctiveFacetRefinement('brand', 'Nike');
    const { facetHits } = await helper.searchForFacetValues('brand', 'nig', 5, TAG_PLACEHOLDER);
    expect(escapeFacets(facetHits)).toMatchObject([
      { highlighted: '&lt;img src=x&gt; <mark>Nig</mark>htly', count: 1, isRefined: false },
    ]);
  });

  it.each(['WithinHeaders', 'WithinQueryParameters'])('sends its key %s', async (authMode) => {
    const searchWith = (key: string) =>
      stockClient('staff', key, { authMode }).search([{ indexName: 'products', params: {} }]);
    expect((await searchWith(READ_KEY)).results[0].nbHits).toBe(5);
    const refusal = await searchWith('wrong').catch((error) => error);
    expect([refusal.status, refusal.message]).toEqual([401, expect.stringContaining('key')]);
  });

  it('reports what is wrong', async () => {
    const request = { requests: [{ indexName: 'products', filters: 'brand:' }] };
    const messageFrom = (code: string) =>
      stockClient(code)
        .search(request)
        .catch(({ message }) => message);
    expect(await messageFrom('web')).toBe('/requests/0/filters ends where it needs a value.');
    expect(await messageFrom('gone')).toBe('There is no storefront "gone".');
  });
});

it('answers all the requests of a body from one state of the data', async () => {
  let isWriting = true;
  const writing = (async () => {
    for (let turn = 0; isWriting || turn % 2 === 1; turn++) {
      const status = JSON.stringify(turn % 2 === 0 ? 'draft' : 'active');
      await api.sql(
        `UPDATE "Product" SET properties = jsonb_set(properties, '{status}', $1) WHERE sku = 'cap'`,
        [status],
      );
    }
  })();
  const requests = Array(5).fill({ indexName: 'products', facets: ['size'], hitsPerPage: 0 });
  const answers = await Promise.all(Array.from({ length: 10 }, () => post({ requests })));
  isWriting = false;
  await writing;
  for (const { body } of answers)
    expect(new Set(body.results.map(({ nbHits }) => nbHits)).size).toBe(1);
});
