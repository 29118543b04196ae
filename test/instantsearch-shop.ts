// A small shop with awkward names and values, for the tests of Algolia's protocol.

import { useCatalog, type Catalog } from './support/catalog.js';
import { withLimits } from './support/limits.js';

const ADMIN_KEY = 'admin-0123456789abcdef0123456789';
export const READ_KEY = 'read-0123456789abcdef0123456789';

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
export const product = (sku: string, name: string, properties: object, fields = {}) => ({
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
export const STYLES = ['boot', 'cap', 'hat', 'lamp', 'odd'];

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

export const idsOf = ({ hits }) => hits.map((hit) => hit.objectID);

/** A server with the public storefront `web` and the private `staff`, and ways to ask `web`. */
export function useShop(limits?: Parameters<typeof withLimits>[0]) {
  const api = useCatalog({
    keep: true,
    env: {
      API_KEYS: `boss:admin:${ADMIN_KEY},clerk:read:${READ_KEY}`,
      COLUMN_CACHE_MB: '64',
      STOREFRONT_RATE_LIMIT_PER_MINUTE: '0',
      ...(limits && withLimits(limits)),
    },
  });
  beforeAll(() => fill(api));

  const post = (body: unknown, type = 'text/plain') =>
    api.post('/storefronts/web/1/indexes/*/queries', body, { 'content-type': type });
  const ask = (parameters: object) =>
    post({ requests: [{ indexName: 'products', ...parameters }] });
  async function search(parameters: object = {}) {
    const { status, body } = await ask(parameters);
    expect({ status, message: body.message }).toEqual({ status: 200 });
    return body.results[0];
  }
  const found = async (parameters: object) => idsOf(await search(parameters)).sort();
  return { api, post, ask, search, found };
}
