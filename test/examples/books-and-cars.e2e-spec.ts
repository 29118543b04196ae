import { useComparedCatalog } from '../support/compared-catalog.js';

const api = useComparedCatalog({ keep: true });
const book = { publicationYear: '1990', authors: ['Ada', 'Ben', 'Cleo', 'Dev'] };
const car = { brand: 'Audi', engine: { fuel: 'petrol', numberOfCylinders: 6 } };

beforeAll(async () => {
  for (const [category, properties] of Object.entries({ books: book, cars: car })) {
    await api.ok('PUT', `/categories/${category}`, {
      name: category,
      schema: { required: Object.keys(properties) },
    });
    await api.ok('POST', '/products', { sku: category, name: category, category, properties });
  }
});

it("each category refuses the other's shape", async () => {
  expect(
    (await api.post('/products', { name: 'x', category: 'books', properties: car })).status,
  ).toBe(422);
  expect(
    (await api.post('/products', { name: 'x', category: 'cars', properties: book })).status,
  ).toBe(422);
});

it('a year held as text is found only with a cast', async () => {
  expect(await api.matching({ path: ['publicationYear'], lt: 2000 })).toEqual([]);
  expect(await api.matching({ path: ['publicationYear'], lt: 2000, cast: 'number' })).toEqual([
    'books',
  ]);
});

it('the first author is selected', async () => {
  const { items } = await api.search({ select: { author: { path: ['authors', '0'] } } });
  expect(items).toEqual([
    { sku: 'books', author: 'Ada' },
    { sku: 'cars', author: null },
  ]);
});

it('the brand gets an index', async () => {
  expect((await api.put('/indexes/brand', { path: ['brand'] })).status).toBe(201);
  expect(await api.matching({ path: ['brand'], gte: 'A', lt: 'B' })).toEqual(['cars']);
});
