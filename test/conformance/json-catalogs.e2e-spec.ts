import { useCatalog } from '../support/catalog.js';
import { dataFile, dataJson } from './data.js';

const api = useCatalog();
const on = (key: string, test: object) => ({ properties: { path: [key], ...test } });
const total = async (...AND: object[]) => (await api.search({ where: { AND }, take: 0 })).total;
const top = async (key: string, where = {}) =>
  (await api.search({ where, facets: { top: { path: [key] } } })).facets.top.values[0];

it('DummyJSON', async () => {
  expect(await api.import(dataFile('dummyjson/products.json'))).toMatchObject({
    created: 194,
    rejected: 0,
  });
  expect(await api.all('/categories')).toHaveLength(24);
  expect(await total(on('price', { lt: 10 }))).toBe(46);
  expect(await total(on('brand', { is: 'DbNull' }))).toBe(92);
  expect(await top('brand')).toEqual({ value: 'Apple', count: 14 });
  expect(await total(on('reviews', { some: { path: ['rating'], equals: 1 } }))).toBe(56);
  expect(await api.skus({ orderBy: [{ path: ['price'], direction: 'desc' }], take: 1 })).toEqual([
    'VEH-DOD-DUR-170',
  ]);

  const stored = (await api.all('/products?take=1000')).map(
    ({ sku, name, description, category, properties }) => ({
      sku,
      title: name,
      description,
      category,
      ...properties,
    }),
  );
  expect(stored).toEqual(dataJson('dummyjson/products.json'));
  expect(await api.import(dataFile('dummyjson/products.json'))).toMatchObject({ unchanged: 194 });
});

it('PC parts', async () => {
  const sizes = {
    cpu: 1413,
    memory: 13_553,
    monitor: 5074,
    'video-card': 6636,
    case: 6626,
    motherboard: 4973,
  };
  for (const [category, size] of Object.entries(sizes)) {
    const file = `pc-parts/${category}.json`;
    expect(await api.import(dataFile(file), `category=${category}`)).toMatchObject({
      created: size,
      rejected: 0,
    });
    expect(await api.import(dataFile(file), `category=${category}`)).toMatchObject({
      unchanged: size,
    });
    const stored = await api.all(`/products?category=${category}&take=1000`);
    expect(stored.map(({ name, properties }) => ({ name, ...properties }))).toEqual(dataJson(file));
    const schema = await api.ok('GET', `/categories/${category}/inferred-schema`);
    expect([
      schema.required.length > 0,
      (await api.put(`/categories/${category}`, { schema })).status,
    ]).toEqual([true, 200]);
  }
  const cpu = { category: 'cpu' };
  expect(await total(cpu, on('price', { is: 'JsonNull' }))).toBe(866);
  expect(await total(cpu, on('core_count', { gte: 16 }), on('price', { lt: 500 }))).toBe(31);
  expect(await top('microarchitecture', cpu)).toEqual({ value: 'K10', count: 121 });
});
