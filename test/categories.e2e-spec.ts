import { useCatalog } from './support/catalog.js';
import { problem, skusOf } from './support/client.js';

const api = useCatalog();
const needs = (key: string, type = 'string') => ({
  required: [key],
  properties: { [key]: { type } },
});
const post = (category: string, properties: unknown) =>
  api.post('/products', { name: 'x', category, properties });

describe('the category tree', () => {
  it('is written, read, paged and deleted', async () => {
    expect((await api.put('/categories/b', { name: 'B' })).status).toBe(201);
    await api.put('/categories/a', { name: 'A', parent: 'b', schema: needs('k') });
    const { body } = await api.get('/categories/a');
    expect(body).toEqual({
      code: 'a',
      name: 'A',
      parent: 'b',
      schema: needs('k'),
      properties: null,
    });
    expect((await api.put('/categories/a', body)).status).toBe(200);
    expect((await api.all('/categories?take=1')).map(({ code }) => code)).toEqual(['a', 'b']);
    expect(await api.delete('/categories/b')).toMatchObject(problem(409, 'in_use'));
    await post('a', { k: 'v' });
    expect(await api.delete('/categories/a')).toMatchObject(problem(409, 'in_use'));
    await api.put('/categories/c', {});
    expect((await api.delete('/categories/c')).status).toBe(204);
    expect((await api.get('/categories/c')).status).toBe(404);
  });

  it('refuses a loop and an unknown parent', async () => {
    await api.put('/categories/a', {});
    await api.put('/categories/b', { parent: 'a' });
    expect(await api.put('/categories/a', { parent: 'b' })).toMatchObject({
      status: 409,
      body: { cycle: ['a', 'b', 'a'] },
    });
    expect(await api.put('/categories/c', { parent: 'c' })).toMatchObject(problem(409, 'cycle'));
    expect(await api.put('/categories/c', { parent: 'none' })).toMatchObject(
      problem(422, 'invalid', '/parent'),
    );
    expect((await api.get('/categories/c')).status).toBe(404);
  });
});

describe('schemas', () => {
  it('are inherited, and checked on every write', async () => {
    await api.put('/categories/goods', { schema: needs('price', 'number') });
    await api.put('/categories/cars', { parent: 'goods', schema: needs('brand') });
    expect(await post('cars', { brand: 'Audi', price: '1' })).toMatchObject(
      problem(422, 'schema_violation', '/properties/price'),
    );
    expect(await post('cars', null)).toMatchObject(
      problem(422, 'schema_violation', '/properties/brand'),
    );

    await api.ok('PUT', '/products/A', { name: 'x', category: 'goods', properties: { price: 1 } });
    expect((await api.patch('/products/A', { category: 'cars' })).status).toBe(422);
    expect((await api.patch('/products/A', { properties: {} })).status).toBe(422);
    expect((await api.put('/products/A', { name: 'x', category: 'goods' })).status).toBe(422);
    expect((await api.post('/imports', [{ sku: 'A', price: 'free' }])).body.errors).toMatchObject([
      { row: 1, column: 'price' },
    ]);
    expect((await api.product('A')).version).toBe(1);
  });

  it('cannot be changed, or moved under, so that stored products break, unless forced', async () => {
    await api.put('/categories/strict', { schema: needs('k') });
    await api.put('/categories/top', {});
    await api.put('/categories/leaf', { parent: 'top' });
    await api.import([{ sku: 'A' }, { sku: 'B', k: 'v' }, { sku: 'C', k: 1 }], 'category=leaf');
    const conflict = { status: 409, body: { code: 'schema_conflict', count: 2, skus: ['A', 'C'] } };
    expect(await api.put('/categories/top', { schema: needs('k') })).toMatchObject(conflict);
    expect(await api.put('/categories/top?force=false', { parent: 'strict' })).toMatchObject(
      conflict,
    );
    expect((await api.get('/categories/top')).body).toMatchObject({ parent: null, schema: null });

    expect((await api.put('/categories/top?force=true', { parent: 'strict' })).status).toBe(200);
    expect(skusOf({ items: await api.all('/categories/strict/violations?take=1') })).toEqual([
      'A',
      'C',
    ]);
    expect((await api.put('/categories/top', { name: 'Renamed', parent: 'strict' })).status).toBe(
      200,
    );
  });

  it('let no write slip past a change made at the same moment', async () => {
    for (let round = 0; round < 10; round++) {
      await api.put(`/categories/c${round}`, {});
      await Promise.all([
        post(`c${round}`, {}),
        api.put(`/categories/c${round}`, { schema: needs('k') }),
        post(`c${round}`, {}),
      ]);
      expect((await api.get(`/categories/c${round}/violations`)).body.items).toEqual([]);
    }
  });

  it.each([
    [{ $ref: 'https://example.com/schema.json' }, /never fetched/],
    [{ type: 'nothing' }, /type/],
    [{ pattern: '(' }, /regular expression/],
    [{ $ref: '#' }, /cannot be used/],
    [{ $schema: 'http://json-schema.org/draft-04/schema#' }, /2020-12/],
    [[], /JSON Schema/],
  ])('refuse %j', async (schema, detail) => {
    expect(await api.put('/categories/a', { schema })).toMatchObject({
      status: 422,
      body: { detail: expect.stringMatching(detail) },
    });
  });

  it.each([
    ['^(a+)+$', 'schema_violation'],
    ['^(?=a)(a+)+$', 'limit_exceeded'],
  ])('cannot hang the server with the pattern %s', async (pattern, code) => {
    await api.ok('PUT', '/categories/a', { schema: { properties: { k: { pattern } } } });
    expect(await post('a', { k: `${'a'.repeat(100)}!` })).toMatchObject(problem(422, code));
    expect((await post('a', { k: 'aaa' })).status).toBe(201);
  });

  it('can be replaced after SQL has stored a broken one', async () => {
    await api.sql(`INSERT INTO "Category" (code, name, schema) VALUES ('a', 'A', '{"type": 5}')`);
    expect(await post('a', {})).toMatchObject(problem(409, 'schema_conflict'));
    await api.ok('PUT', '/categories/a', { schema: true });
    expect((await post('a', {})).status).toBe(201);
  });
});
