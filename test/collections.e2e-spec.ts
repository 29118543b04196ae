import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';

const api = useCatalog();

it('a collection is put, read and deleted once it is empty', async () => {
  expect(
    (await api.put('/collections/a', { name: 'A', properties: { constructor: 1 } })).status,
  ).toBe(201);
  expect((await api.get('/collections/a')).body).toEqual({
    code: 'a',
    name: 'A',
    parent: null,
    properties: { constructor: 1 },
  });
  await api.ok('PUT', '/products/P', { name: 'p', collections: ['a', ' a'] });
  expect(await api.delete('/collections/a')).toMatchObject(problem(409, 'in_use'));
  expect((await api.patch('/products/P', { collections: [] })).body.version).toBe(2);
  expect((await api.delete('/collections/a')).status).toBe(204);
});

it('is a filter and a facet', async () => {
  await api.import([
    { sku: 'A', collections: ['x', 'y'] },
    { sku: 'B', collections: ['y'] },
    { sku: 'C' },
  ]);
  expect(await api.skus({ where: { collection: 'x' } })).toEqual(['A']);
  expect(await api.skus({ where: { NOT: { collection: 'x' } } })).toEqual(['B', 'C']);
  expect((await api.get('/products?facets=collection')).body.facets.collection.values).toEqual([
    { value: 'y', count: 2 },
    { value: 'x', count: 1 },
  ]);
});

it("a new name for a product's parent or collection raises its version", async () => {
  await api.import([{ sku: 'P' }, { sku: 'V', parent: 'P', collections: ['x'] }]);
  await api.patch('/products/P', { sku: 'Q' });
  await api.sql(`UPDATE "Collection" SET code = 'y'`);
  expect(await api.product('V')).toMatchObject({ parent: 'Q', collections: ['y'], version: 3 });
});
