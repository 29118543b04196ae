import fc from 'fast-check';
import { useComparedCatalog } from './support/compared-catalog.js';
import { scaled, SEED } from './support/seed.js';
import { bodyOf, searchInModel } from './support/seen-model.js';

// Every search also goes to a server with the column cache, which must give the same answer itself.
const api = useComparedCatalog({ keep: true });

const ABOVE = { all: [], hats: ['all'], caps: ['hats', 'all'], shoes: ['all'] };
const SKUS = [...'ABCDEFGHIJ'];

const maybe = (...values) => fc.constantFrom(undefined, ...values);
const some = (members) => fc.record(members, { requiredKeys: [], noNullPrototype: true });
const translation = some({
  name: fc.constantFrom('Kappe', 'Haube'),
  description: fc.constant('Wolle'),
  color: fc.constantFrom('rot', 'blau'),
});
const content = fc.record({
  name: fc.constantFrom('Cap', 'Hat'),
  description: fc.constantFrom(null, '', 'Wool', 'Linen'),
  category: fc.constantFrom(null, null, ...Object.keys(ABOVE)),
  collections: fc.shuffledSubarray(['new', 'sale']),
  media: fc.constantFrom([], [], [{ kind: 'image', url: 'u' }]),
  properties: fc.option(
    some({
      color: fc.constantFrom('red', 'red', 'blue', ['red', 'green'], null),
      price: fc.constantFrom(1, 2, 3, null),
      translations: some({ de: translation, de_AT: translation }),
    }),
  ),
});
const write = fc.record({
  at: fc.nat(SKUS.length - 1),
  parentAt: fc.option(fc.nat(SKUS.length - 1), { freq: 3 }),
  content,
  way: fc.constantFrom('put', 'put', 'put', 'put', 'sql', 'sql', 'delete'),
});
const request = fc.record({
  inherit: fc.boolean(),
  groupVariants: fc.boolean(),
  locale: maybe('de', 'DE-at'),
  colors: maybe(undefined, ['red'], ['rot', 'blue']),
  maxPrice: maybe(undefined, 2),
  word: maybe(undefined, undefined, 'wool', 'kappe'),
  direction: fc.constantFrom('asc', 'desc'),
});

const stored = async () =>
  (await api.sql('SELECT to_jsonb(product) AS product FROM "Product" product')).map(
    ({ product }) => product,
  );

async function apply({ at, parentAt, content, way }) {
  const sku = SKUS[at];
  // A parent comes earlier in the list, so no loop can form.
  const wanted = parentAt === null || at === 0 ? null : SKUS[parentAt % at];
  const parent = (await stored()).some((product) => product.sku === wanted) ? wanted : null;
  if (way === 'delete') await api.request('DELETE', `/products/${sku}?cascade`);
  else if (way === 'put') await api.ok('PUT', `/products/${sku}`, { ...content, parent });
  else {
    const properties = content.properties && JSON.stringify(content.properties);
    await api.sql('UPDATE "Product" SET properties = $1 WHERE sku = $2', [properties, sku]);
  }
}

const FIELDS = ['sku', 'name', 'description', 'category', 'collections', 'media', 'properties'];
const shown = (item) => ({
  ...Object.fromEntries(FIELDS.map((field) => [field, item[field]])),
  ...(item.group && { group: { ...item.group, best: shown(item.group.best) } }),
});

async function allPages(body) {
  const first = await api.ok('POST', '/search', { ...body, take: 3 });
  const items = [...first.items];
  for (let page = first; page.next; items.push(...page.items))
    page = await api.ok('POST', '/search', { ...body, take: 3, after: page.next });
  return { items: items.map(shown), total: first.total, facets: first.facets };
}

it('pages, totals, facets and summaries agree with a model while products change', async () => {
  for (const [code, [parent]] of Object.entries(ABOVE))
    await api.ok('PUT', `/categories/${code}`, { parent });
  for (const code of ['new', 'sale']) await api.ok('PUT', `/collections/${code}`, {});

  const step = async (writes, asked) => {
    for (const one of writes) await apply(one);
    if (!asked.groupVariants && !asked.locale) asked.inherit = true;
    const expected = searchInModel(await stored(), asked, ABOVE);
    expect(await allPages(bodyOf(asked))).toEqual({
      ...expected,
      items: expected.items.map(shown),
    });
  };
  // The catalog carries over from run to run, so a failure cannot be shrunk.
  await fc.assert(
    fc.asyncProperty(fc.array(write, { minLength: 1, maxLength: 4 }), request, step),
    {
      seed: SEED,
      numRuns: scaled(50),
      endOnFailure: true,
    },
  );
});
