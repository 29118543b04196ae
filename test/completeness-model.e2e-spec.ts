import fc from 'fast-check';
import { skusOf } from './support/client.js';
import { useComparedCatalog } from './support/compared-catalog.js';
import { scaled, SEED } from './support/seed.js';
import { seen } from './support/seen-model.js';

// Every search also goes to a server with the column cache, which must give the same answer itself.
const api = useComparedCatalog({ keep: true });

const ABOVE = { all: [], hats: ['all'], caps: ['hats', 'all'], shoes: [] };
const SKUS = [...'ABCDEFGH'];
const POINTERS = [
  '/description',
  '/media',
  '/collections',
  '/properties/color',
  '/properties/color/0',
];

const color = fc.constantFrom('red', '', ' \n\u00a0', null, 0, false, [], [''], [[]], ['red'], {});
const some = (members) => fc.record(members, { requiredKeys: [], noNullPrototype: true });
const write = fc.record({
  at: fc.nat(SKUS.length - 1),
  parentAt: fc.option(fc.nat(SKUS.length - 1), { freq: 2 }),
  content: fc.record({
    name: fc.constant('Cap'),
    description: fc.constantFrom(null, '', '\t\u3000', '\nWool\n'),
    category: fc.constantFrom(null, ...Object.keys(ABOVE)),
    collections: fc.subarray(['new']),
    media: fc.subarray([{ kind: 'image', url: 'u' }]),
    properties: fc.option(some({ color, translations: some({ de: some({ color }) }) })),
  }),
});
const schemaChange = fc.tuple(
  fc.constantFrom(...Object.keys(ABOVE)),
  fc.subarray(POINTERS, { maxLength: 2 }),
);
const condition = fc.oneof(
  fc.record({ complete: fc.boolean() }),
  fc.record({ filled: fc.constantFrom(...POINTERS) }),
);
const negatable = fc.oneof(condition, fc.record({ NOT: condition }));
const either = fc.record({ OR: fc.tuple(negatable, negatable) });
const search = fc.record({
  where: fc.oneof(negatable, either, fc.record({ NOT: either })),
  inherit: fc.boolean(),
  locale: fc.constantFrom(undefined, 'de'),
});

const recommended: Record<string, string[]> = {};
const lineageOf = (category) => (category ? [category, ...ABOVE[category]] : []);

function isFilled(product, pointer: string) {
  let value = product;
  for (const key of pointer.split('/').slice(1))
    value = typeof value === 'object' ? value?.[key] : undefined;
  if (typeof value === 'string') return value.trim() !== '';
  return Array.isArray(value) ? value.length > 0 : value !== undefined && value !== null;
}

const lackedBy = (product) =>
  POINTERS.filter(
    (pointer) =>
      lineageOf(product.category).some((code) => recommended[code]?.includes(pointer)) &&
      !isFilled(product, pointer),
  );

function passes(product, where) {
  if (where.NOT) return !passes(product, where.NOT);
  if (where.OR) return where.OR.some((part) => passes(product, part));
  if (where.filled) return isFilled(product, where.filled);
  return (lackedBy(product).length === 0) === where.complete;
}

function reportOn(all, category) {
  const lacks = all
    .filter(({ sku }) => !all.some(({ parent }) => parent === sku))
    .map((offer) => seen(offer, all, { inherit: true }))
    .filter((offer) => !category || lineageOf(offer.category).includes(category))
    .map(lackedBy);
  const missing = POINTERS.toSorted()
    .map((pointer) => ({ pointer, count: lacks.filter((list) => list.includes(pointer)).length }))
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count);
  const complete = lacks.filter((list) => list.length === 0).length;
  return { total: lacks.length, complete, missing };
}

it('searches and the report agree with a model while products and schemas change', async () => {
  for (const [code, [parent]] of Object.entries(ABOVE))
    await api.ok('PUT', `/categories/${code}`, { parent });
  await api.ok('PUT', '/collections/new', {});
  for (const sku of SKUS) await api.ok('PUT', `/products/${sku}`, { name: 'Cap' });

  const step = async (writes, [code, list], body, category) => {
    for (const { at, parentAt, content } of writes) {
      // A parent comes earlier in the list, so no loop can form.
      const parent = parentAt === null || at === 0 ? null : SKUS[parentAt % at];
      await api.ok('PUT', `/products/${SKUS[at]}`, { ...content, parent });
    }
    recommended[code] = list;
    const schema = { 'x-recommended': list };
    await api.ok('PUT', `/categories/${code}`, { parent: ABOVE[code][0], schema });

    const all = await api.sql('SELECT * FROM "Product" ORDER BY id');
    const items = all.filter((product) => passes(seen(product, all, body), body.where));
    expect(skusOf(await api.ok('POST', '/search', body))).toEqual(skusOf({ items }));
    const url = category ? `/completeness?category=${category}` : '/completeness';
    expect(await api.ok('GET', url)).toEqual(reportOn(all, category));
  };
  const writes = fc.array(write, { minLength: 1, maxLength: 3 });
  const category = fc.constantFrom(undefined, 'hats');
  // The catalog carries over from run to run, so a failure cannot be shrunk.
  await fc.assert(fc.asyncProperty(writes, schemaChange, search, category, step), {
    seed: SEED,
    numRuns: scaled(20),
    endOnFailure: true,
  });
});
