import { createRequire } from 'node:module';
import { useCatalog, type Catalog } from './support/catalog.js';
import { problem } from './support/client.js';
import { withLimits } from './support/limits.js';

const require = createRequire(import.meta.url);
const { liteClient } = require('algoliasearch/lite');
const createHelper = require('algoliasearch-helper');
const { escapeHits, escapeFacets, TAG_PLACEHOLDER } = require('instantsearch.js/cjs/lib/utils');

const ADMIN_KEY = 'admin-0123456789abcdef0123456789';
const READ_KEY = 'read-0123456789abcdef0123456789';
const SKIP_LIMIT = 5;

const CATEGORIES = [
  ['wear', 'Clothing', null, 'Kleidung'],
  ['hats', 'Hats', 'wear', 'Hüte'],
  ['caps', 'Hats', 'wear', 'Mützen'],
  ['shoes', 'Shoes', 'wear'],
  ['boots', 'Boots > Tall', 'shoes'],
  ['home', '-Home', null],
  ['lamps', 'Lamps', 'home'],
  ['secret', 'Secret', null],
];
const COLLECTIONS = [
  ['sale-1', 'Sale', null],
  ['sale-2', 'Sale', null],
  ['last', 'Last chance', 'sale-2'],
];

const image = (url: string) => [{ kind: 'image', url }];
const product = (sku: string, name: string, properties: object, fields = {}) => ({
  sku,
  name,
  properties: { status: 'active', cost: 1, ...properties },
  ...fields,
});

const PRODUCTS = [
  product(
    'cap',
    'Wool cap',
    { brand: 'Élan Nord', translations: { de: { name: 'Wollmütze' } } },
    { category: 'caps', collections: ['sale-1', 'sale-2'], media: image('/cap.png') },
  ),
  product('cap-red', 'Red', { color: 'red', size: 42, price: 9 }, { parent: 'cap' }),
  product(
    'cap-blue',
    'Blue',
    { color: 'blue', size: '42', price: 11 },
    { parent: 'cap', category: 'hats' },
  ),
  product('cap-gold', 'Gold', { color: 'gold', price: 1, status: 'draft' }, { parent: 'cap' }),
  product(
    'hat',
    'Straw hat',
    { brand: 'Nike', color: 'red', size: '42', price: 20, inStock: true, tags: ['sun', 'a:b, c'] },
    {
      category: 'hats',
      collections: ['last'],
      description:
        '<style>p {}</style><p>One two three four five six.</p>' +
        '<p>Light &amp; <b>airy</b> brim, seven eight nine ten.</p>',
    },
  ),
  product('boot', 'Boot', { brand: 'Nike', spec: { heel: 3, note: null } }, { category: 'boots' }),
  product('boot-black', 'Black', { color: 'black' }, { parent: 'boot' }),
  product('boot-black-40', '40', { size: 40, price: 80, inStock: false }, { parent: 'boot-black' }),
  product(
    'lamp',
    '<script>alert(1)</script> lamp __ais-highlight__ <mark>',
    {
      brand: '<img src=x> Nightly',
      price: 35.5,
      size: -1,
      'a.b': 'dot',
      'g:id': 'x',
      tags: ['sun'],
    },
    { category: 'lamps' },
  ),
  product('odd', 'Odd one', {
    ...{ name: 'no', objectID: 'no', group: 'no', image: 'no' },
    ...{ _highlightResult: 'no', _snippetResult: 'no', size: '1.0' },
  }),
  product('draft', 'Secret hat', { status: 'draft', brand: 'Ninja' }, { category: 'secret' }),
];
const STYLES = ['boot', 'cap', 'hat', 'lamp', 'odd'];

const STOREFRONT = {
  public: true,
  locales: ['en', 'de'],
  where: { properties: { path: ['status'], equals: 'active' } },
  properties: [
    ...['brand', 'color', 'size', 'price', 'inStock', 'tags', 'spec', 'a.b', 'g:id'],
    ...['name', 'objectID', 'group', 'image', '_highlightResult', '_snippetResult'],
  ],
};

async function fill(api: Catalog) {
  api.headers = { authorization: `Bearer ${ADMIN_KEY}` };
  for (const [code, name, parent, german] of CATEGORIES) {
    const properties = german ? { translations: { de: { name: german } } } : {};
    await api.ok('PUT', `/categories/${code}`, { name, parent, properties });
  }
  for (const [code, name, parent] of COLLECTIONS)
    await api.ok('PUT', `/collections/${code}`, { name, parent });
  await api.import(PRODUCTS);
  await api.ok('PUT', '/storefronts/web', STOREFRONT);
  await api.ok('PUT', '/storefronts/staff', { ...STOREFRONT, public: false });
  api.headers = {};
}

const api = useCatalog({
  keep: true,
  env: {
    API_KEYS: `boss:admin:${ADMIN_KEY},clerk:read:${READ_KEY}`,
    COLUMN_CACHE_MB: '64',
    STOREFRONT_RATE_LIMIT_PER_MINUTE: '0',
    ...withLimits({ skip: SKIP_LIMIT }),
  },
});
beforeAll(() => fill(api));

const routeOf = (code: string) => `/storefronts/${code}/1/indexes/*/queries`;
const post = (body: unknown, type = 'text/plain') =>
  api.post(routeOf('web'), body, { 'content-type': type });
const ask = (parameters: object) => post({ requests: [{ indexName: 'products', ...parameters }] });

async function search(parameters: object = {}) {
  const { status, body } = await ask(parameters);
  expect({ status, message: body.message }).toEqual({ status: 200 });
  return body.results[0];
}

const idsOf = ({ hits }) => hits.map((hit) => hit.objectID);
const found = async (parameters: object) => idsOf(await search(parameters)).sort();
const allBut = (...skus: string[]) => STYLES.filter((sku) => !skus.includes(sku));

function stockClient(code = 'web', key = 'any', options = {}) {
  const url = `${new URL(api.origin).host}/storefronts/${code}`;
  const hosts = [{ url, protocol: 'http', accept: 'readWrite' }];
  const timeouts = { connect: 60_000, read: 60_000, write: 60_000 };
  return liteClient('shelfmark', key, { hosts, timeouts, ...options });
}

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

describe('filters', () => {
  it.each([
    [['color:red'], ['cap', 'hat']],
    ['color:red', ['cap', 'hat']],
    [['color:red', 'brand:Nike'], ['hat']],
    [[['color:blue', 'color:black', 'tags:sun']], allBut('odd')],
    [['color:blue', 'size:42', []], ['cap']],
    [['color:-red', 'color:-blue'], allBut('cap', 'hat')],
    [['inStock:true'], ['hat']],
    [['inStock:false'], ['boot']],
    [['size:\\-1'], ['lamp']],
    [['size:-\\-1'], allBut('lamp')],
    [['size:1'], []],
    [['tags:a:b, c'], ['hat']],
    [['a.b:dot', 'g:id:x'], ['lamp']],
    [['spec.heel:3'], ['boot']],
    [['category:hats'], ['cap', 'hat']],
    [['category:-lamps'], allBut('lamp')],
    [['collection:last'], ['hat']],
    [['category.lvl0:-Clothing'], ['lamp', 'odd']],
    [['category.lvl1:\\-Home > Lamps'], ['lamp']],
    [['category.lvl0:Clothing > Hats'], []],
    [[['category.lvl0:Nowhere', 'color:black']], ['boot']],
    [['category.lvl0:-Nowhere'], STYLES],
    [[['objectID:boot', 'objectID:cap', 'objectID:odd', 'objectID:draft']], ['boot', 'cap', 'odd']],
    [['objectID:-boot', 'objectID:-hat'], allBut('boot', 'hat')],
  ])('facetFilters %j', async (facetFilters, skus) => {
    expect(await found({ facetFilters })).toEqual(skus);
  });

  it.each([
    [
      ['price>=11', 'price<=20'],
      ['cap', 'hat'],
    ],
    [['price > 9', 'price < 11'], []],
    ['price>20,price<50', ['lamp']],
    [[['price=9', 'price=35.5']], ['cap', 'lamp']],
    [['price!=20'], ['boot', 'cap', 'lamp']],
    [['size:-1 TO 40'], ['boot', 'lamp']],
  ])('numericFilters %j', async (numericFilters, skus) => {
    expect(await found({ numericFilters })).toEqual(skus);
  });

  it.each([
    [' ', STYLES],
    ["brand:\"Élan Nord\" OR brand:'Ni\\'ke'", ['cap']],
    ['color:black OR color:red AND price > 10', ['boot', 'hat']],
    ['(color:black OR color:red) AND price < 50', ['cap', 'hat']],
    ['NOT (brand:Nike OR price:30 TO 40)', ['cap', 'odd']],
    ['NOT NOT inStock:true', ['hat']],
    ['NOT price != 20', ['hat', 'odd']],
    ['price:35.50 AND size:-1', ['lamp']],
    ['"category.lvl1":"Clothing > Hats" AND NOT objectID:hat', ['cap']],
  ])('filters %j', async (filters, skus) => {
    expect(await found({ filters })).toEqual(skus);
  });

  it('makes one condition of the values of one attribute', async () => {
    const colors = Array.from({ length: 600 }, (_, index) => `color:c${index}`);
    expect(await found({ facetFilters: [[...colors, 'color:black']] })).toEqual(['boot']);
    expect(await found({ filters: `NOT (${colors.join(' OR ')})` })).toEqual(STYLES);
  });

  it('answers for a node with only hidden products as for no node', async () => {
    const answerFor = async (value: string) => {
      const facetFilters = [`category.lvl0:${value}`];
      const { params, processingTimeMS, ...rest } = await search({ facetFilters, facets: '*' });
      return rest;
    };
    expect(await answerFor('Secret')).toEqual(await answerFor('Nowhere'));
    expect(await answerFor('-Secret')).toEqual(await answerFor('-Nowhere'));
  });
});

describe('facets', () => {
  it('count styles, once each, also where several stored values have one text', async () => {
    const facets = ['size', 'price', 'category.lvl1', 'category.lvl2', 'collection.lvl0'];
    const result = await search({ facets: [...facets, 'category.lvl7'] });
    expect(result.facets).toEqual({
      size: { '42': 2, '40': 1, '-1': 1, '1.0': 1 },
      price: { '9': 1, '11': 1, '20': 1, '35.5': 1, '80': 1 },
      'category.lvl1': { 'Clothing > Hats': 2, 'Clothing > Shoes': 1, '-Home > Lamps': 1 },
      'category.lvl2': { 'Clothing > Shoes > Boots › Tall': 1 },
      'category.lvl7': {},
      'collection.lvl0': { Sale: 2 },
    });
    expect(result.facets_stats).toEqual({ size: { min: -1, max: 42 }, price: { min: 9, max: 80 } });
    expect(result.exhaustiveFacetsCount).toBe(true);
  });

  it.each([{}, { query: 'hat' }, { locale: 'de', filters: 'price < 30' }])(
    'show for each value the total after the click, under %j',
    async (parameters) => {
      const { facets } = await search({ ...parameters, facets: ['*', 'spec.heel', 'collection'] });
      expect(Object.keys(facets)).toEqual(expect.arrayContaining(['tags', 'collection.lvl1']));
      for (const [attribute, counts] of Object.entries(facets)) {
        const requests = Object.keys(counts).map((value) => ({
          ...{ indexName: 'products', hitsPerPage: 0, ...parameters },
          facetFilters: [`${attribute}:${value.replace(/^-/, '\\-')}`],
        }));
        const { results } = (await post({ requests })).body;
        const totals = results.map(({ nbHits }) => nbHits);
        expect({ attribute, totals }).toEqual({ attribute, totals: Object.values(counts) });
      }
    },
  );

  it('are narrow, and keep the most frequent values', async () => {
    const narrowed = await search({ facets: 'color', facetFilters: ['color:black'] });
    expect(narrowed.facets).toEqual({ color: { black: 1 } });
    const cut = await search({ facets: ['size', 'category.lvl0'], maxValuesPerFacet: 1 });
    expect(cut.facets).toEqual({ size: { '42': 2 }, 'category.lvl0': { Clothing: 3 } });
  });

  it('may be more than one native search takes', async () => {
    const paths = Array.from({ length: 40 }, (_, index) => `spec.p${index}`);
    const result = await search({ facets: [...paths, 'price'] });
    expect(Object.keys(result.facets)).toHaveLength(41);
    expect(result.facets_stats).toEqual({ price: { min: 9, max: 80 } });
  });

  it.each([
    ['brand', 'ela no', [['Élan Nord', '<em>Éla</em>n <em>No</em>rd', 1]]],
    [
      'brand',
      'NI',
      [
        ['Nike', '<em>Ni</em>ke', 2],
        ['<img src=x> Nightly', '&lt;img src=x&gt; <em>Ni</em>ghtly', 1],
      ],
    ],
    ['size', '42', [['42', '<em>42</em>', 2]]],
    ['category.lvl1', 'ha', [['Clothing > Hats', 'Clothing &gt; <em>Ha</em>ts', 2]]],
    ['brand', 'ninja', []],
  ])('searches the values of %s for %j', async (facet, facetQuery, expected) => {
    const { facetHits } = await search({ type: 'facet', facet, facetQuery });
    expect(facetHits.map(Object.values)).toEqual(expected);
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
