import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';

const api = useCatalog({ keep: true });

const URL = 'P?variants=true';
const valuesOf = async (key: string) =>
  Object.fromEntries((await api.contents()).map(({ sku, properties }) => [sku, properties?.[key]]));

const PRODUCTS = [
  { sku: 'P', name: 'P', category: 'a', collections: ['x', 'y'], properties: { price: 9 } },
  {
    sku: 'same',
    name: 'V',
    parent: 'P',
    category: 'a',
    collections: ['y', 'x'],
    properties: { price: 9 },
  },
  {
    sku: 'own',
    name: 'V',
    parent: 'P',
    category: 'b',
    collections: ['x'],
    properties: { price: 11, fit: 'slim' },
  },
  { sku: 'deep', name: 'V', parent: 'own', properties: { price: 9 } },
  { sku: 'bare', name: 'V', parent: 'P' },
  { sku: 'other', name: 'O', properties: { price: 9 } },
];
beforeEach(async () => {
  await api.sql('DELETE FROM "Product"');
  await api.import(PRODUCTS);
});

it.each([
  ['plain fields', () => api.patch(`/products/${URL}`, { properties: { price: 10 } })],
  ['a merge patch', () => api.merge(URL, { properties: { price: 10 } })],
  ['a JSON Patch', () => api.edit(URL, [{ op: 'add', path: '/properties/price', value: 10 }])],
])('variants that had the old value follow %s, in one changeset', async (_, patch) => {
  const { headers } = await patch();
  expect(await valuesOf('price')).toEqual({ P: 10, same: 10, own: 11, deep: 10, other: 9 });
  expect(await api.ok('GET', `/changesets/${headers.get('changeset')}`)).toMatchObject({
    updated: 3,
  });
});

it('variants stay as they are unless asked', async () => {
  await api.merge('P?variants=false', { properties: { price: 10 } });
  expect(await valuesOf('price')).toMatchObject({ P: 10, same: 9 });
});

it('a key goes with that of the parent, and a new one hides no inherited value', async () => {
  await api.merge(URL, { properties: { price: null, fit: 'wide' } });
  expect(await valuesOf('price')).toEqual({ own: 11, other: 9 });
  expect(await valuesOf('fit')).toEqual({ P: 'wide', same: 'wide', bare: 'wide', own: 'slim' });
});

it('the category and the collections follow, through a rename too', async () => {
  await api.merge(URL, { sku: 'Q', category: 'b', collections: ['y'] });
  expect(await api.product('same')).toMatchObject({
    parent: 'Q',
    category: 'b',
    collections: ['y'],
  });
  expect(await api.product('own')).toMatchObject({ collections: ['x'] });
  expect(await api.product('bare')).toMatchObject({ category: null, collections: [] });
});

it("nothing changes if a variant's schema refuses the value", async () => {
  await api.ok('PUT', '/categories/cheap', {
    name: 'C',
    schema: { properties: { price: { maximum: 9 } } },
  });
  await api.merge('deep', { category: 'cheap' });
  const answer = await api.merge(URL, { properties: { price: 10 } });
  expect(answer).toMatchObject(problem(422, 'schema_violation'));
  expect(answer.body.detail).toContain('"deep"');
  expect(await valuesOf('price')).toMatchObject({ P: 9, same: 9 });
});

it('variants keep up with ten patches at once', async () => {
  await Promise.all(
    [...Array(10).keys()].map((n) => api.merge(URL, { properties: { price: 20 + n } })),
  );
  const { P, same, deep } = await valuesOf('price');
  expect(P).toBeGreaterThanOrEqual(20);
  expect([same, deep]).toEqual([P, P]);
});
