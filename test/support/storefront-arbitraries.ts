// Products and requests for a storefront that lists `color` and `price`, and hides drafts.

import fc from 'fast-check';

export const SKUS = [...'ABCDEFGHIJKLMN'];

const maybe = (...values) => fc.constantFrom(undefined, ...values);
const some = (members) => fc.record(members, { requiredKeys: [], noNullPrototype: true });
/** Several are one typo apart, so that a hidden one could sway a correction. */
const WORDS = ['wool', 'woolen', 'wood', 'helmet', 'helmut', 'cap', 'linen', 'sombrero'];
const text = fc.shuffledSubarray(WORDS, { minLength: 1, maxLength: 2 }).map((w) => w.join(' '));

const content = fc.record({
  name: text,
  description: fc.option(text),
  category: fc.constantFrom(null, 'hats', 'caps'),
  properties: fc.record({
    color: maybe('red', 'blue', 'green'),
    price: maybe(0, 1, 2, 2.5, 3, 4),
    status: fc.constantFrom('active', 'active', undefined, undefined, undefined, 'draft'),
    translations: maybe({ de: { name: 'Kappe', color: 'rot' } }),
  }),
});
const at = fc.nat(SKUS.length - 1);

export const write = fc.record({
  at,
  otherAt: at,
  content,
  way: fc.constantFrom('alone', 'alone', 'alone', 'variant', 'variant', 'link', 'delete'),
});

export const hiddenWrite = fc.record({
  at: fc.nat(),
  otherAt: fc.nat(),
  content: fc.tuple(content, maybe(['red', 'gold'], 'gold', { a: 1 })).map(([given, color]) => ({
    ...given,
    properties: { ...given.properties, ...(color && { color }) },
  })),
  secret: fc.record({ cost: fc.option(fc.nat(5)), supplier: fc.option(text) }),
  way: fc.constantFrom('keys', 'keys', 'add', 'rewrite', 'link', 'delete'),
});

const q = maybe(undefined, 'wool', 'wooll', 'helmt', 'woo', 'cap linen', 'sombrera', 'B', 'gold');
const key = fc.constantFrom('price', 'price', 'price', 'color', 'color', 'color', 'color', 'cost');
const sku = fc.constantFrom(...SKUS, 'HIDDEN-1');
const locale = maybe('de');

const condition = fc.oneof(
  fc.record({ properties: fc.record({ path: fc.tuple(key), gte: fc.nat(3) }) }),
  fc.constant({ properties: { path: ['color'], in: ['red', 'rot', 'gold'] } }),
  fc.constant({ name: { contains: 'o' } }),
  fc.constant({ category: { under: 'all' } }),
  fc.record({ related: fc.record({ from: sku, direction: fc.constant('both') }) }),
  fc.record({ parent: sku }),
);

const search = fc.record({
  q,
  locale,
  highlight: fc.boolean(),
  groupVariants: fc.boolean(),
  take: fc.integer({ min: 1, max: 3 }),
  where: fc.oneof(fc.constant({}), fc.constant({}), condition, fc.record({ NOT: condition })),
  orderBy: fc.oneof(fc.constant([]), fc.record({ path: fc.tuple(key) })),
  facets: some({
    values: fc.record({ path: fc.tuple(key), q: maybe('g') }),
    ranges: fc.constant({ path: ['price'], ranges: [2] }),
    menu: fc.constant({ field: 'category', tree: true }),
  }),
});

const instantSearch = fc.record({
  indexName: fc.constantFrom('products', 'products/sort/price:desc'),
  query: q,
  facets: fc.subarray(['color', 'price', 'category.lvl0', 'category.lvl1']),
  facetFilters: maybe([['color:red', 'color:gold']], ['category.lvl1:All > hats'], ['cost:1']),
  numericFilters: maybe(['price>=2']),
  attributesToSnippet: maybe(['description:5']),
});
const facetSearch = fc.constant({
  indexName: 'products',
  type: 'facet',
  facet: 'color',
  facetQuery: 'g',
});

export const request = fc.oneof(
  { weight: 4, arbitrary: search.map((body) => ({ method: 'POST', path: 'search', body })) },
  { weight: 1, arbitrary: sku.map((one) => ({ method: 'GET', path: `products/${one}` })) },
  {
    weight: 2,
    arbitrary: fc.tuple(instantSearch, fc.oneof(instantSearch, facetSearch)).map((requests) => ({
      method: 'POST',
      path: '1/indexes/*/queries',
      body: { requests },
    })),
  },
);
