import { useCatalog } from '../support/catalog.js';

// The heap has no room for all of these rows at once.
const COUNT = 40;
const LENGTH = 2_000_000;
const api = useCatalog({ env: { NODE_OPTIONS: '--max-old-space-size=118' } });

const TEXT = `repeat('.', ${LENGTH})`;
const NUMBERS = `generate_series(1, ${COUNT}) n`;

it.each([
  ['categories', 'Category', 'schema'],
  ['collections', 'Collection', 'properties'],
])('a page of large %s is sent whole', async (route, table, column) => {
  await api.sql(`
    INSERT INTO "${table}" (code, name, ${column})
    SELECT 100 + n, 'n', jsonb_build_object('title', ${TEXT}) FROM ${NUMBERS}`);
  const { items, next } = await api.ok('GET', `/${route}?take=${COUNT - 1}`);
  expect(items.map((item) => item[column].title.length)).toEqual(Array(COUNT - 1).fill(LENGTH));
  const rest = await api.ok('GET', `/${route}?after=${next}`);
  expect([rest.items.map(({ code }) => code), rest.next]).toEqual([[String(100 + COUNT)], null]);
});

it('large products are checked against a schema, and their long errors are listed', async () => {
  await api.put('/categories/big', {});
  await api.sql(`
    INSERT INTO "Product" (sku, name, category, properties)
    SELECT n, 'n', 'big', jsonb_build_object(${TEXT}, n) FROM ${NUMBERS}`);
  const closed = { schema: { additionalProperties: false } };
  expect(await api.put('/categories/big', closed)).toMatchObject({
    status: 409,
    body: { count: COUNT },
  });
  await api.ok('PUT', '/categories/big?force=true', closed);
  const violations = await api.all('/categories/big/violations');
  expect(violations.map(({ sku }) => Number(sku))).toEqual(
    [...Array(COUNT).keys()].map((n) => n + 1),
  );
});

it('products past the first batch are checked too', async () => {
  await api.put('/categories/many', {});
  await api.sql(
    `INSERT INTO "Product" (sku, name, category) SELECT n, 'n', 'many' FROM generate_series(1, 4001) n`,
  );
  expect((await api.put('/categories/many', { schema: false })).body.count).toBe(4001);
});
