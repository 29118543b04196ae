import fc from 'fast-check';
import { LONG_DOUBLES } from './support/arbitraries.js';
import { useComparedCatalog } from './support/compared-catalog.js';
import { SEED } from './support/seed.js';

const api = useComparedCatalog({ keep: true });

const anyDouble = fc.double({ noNaN: true, min: -1e300, max: 1e300 });
const shortDouble = anyDouble.map((value) => Number(value.toPrecision(15)));
const random = fc.sample(fc.oneof(anyDouble, shortDouble), { seed: SEED, numRuns: 10 });
// The set also turns -0 into 0, as JSON does.
const doubles = [...new Set([...LONG_DOUBLES, ...random])];
const holding = (value: number) => ({ value, list: [value], nested: { list: [{ value }] } });

beforeAll(async () => {
  for (const [index, value] of doubles.entries()) {
    await api.ok('POST', '/products', { sku: `P${index}`, name: 'p', properties: holding(value) });
  }
});

it.each(doubles)('every operator compares %d exactly', async (operand) => {
  const { list, nested } = holding(operand);
  const isEqual = (value: number) => value === operand;
  const cases: [object, (value: number) => boolean][] = [
    [{ path: ['value'], equals: operand }, isEqual],
    [{ path: ['value'], not: operand }, (value) => value !== operand],
    [{ path: ['value'], lt: operand }, (value) => value < operand],
    [{ path: ['value'], lte: operand }, (value) => value <= operand],
    [{ path: ['value'], gt: operand }, (value) => value > operand],
    [{ path: ['value'], gte: operand }, (value) => value >= operand],
    [{ path: ['list'], array_contains: list }, isEqual],
    [{ path: ['list'], array_starts_with: operand }, isEqual],
    [{ path: ['list'], array_ends_with: operand }, isEqual],
    [{ path: ['nested'], equals: nested }, isEqual],
    [{ path: ['nested', 'list'], array_ends_with: { value: operand } }, isEqual],
  ];
  for (const [test, passes] of cases) {
    const expected = doubles.flatMap((value, index) => (passes(value) ? [`P${index}`] : []));
    // With `orMissing` no index serves the search, so Prisma Client is asked first.
    const skus = await api.matching({ ...test, orMissing: true });
    expect({ test, skus }).toEqual({ test, skus: expected });
  }
});

it('whatever Prisma Client writes and reads keeps every digit', async () => {
  const properties = { doubles };
  const written = [
    ['/products/P0', { name: 'p', properties: { ...holding(doubles[0]), doubles } }],
    ['/collections/c', { properties }],
    ['/products/P0/relationships/HAS/P1', { properties }],
  ] as const;
  for (const [url, body] of written)
    expect(await api.ok('PUT', url, body)).toMatchObject({ properties });
  await api.ok('PUT', '/categories/c', { schema: { enum: doubles } });
  await api.merge('P0', { name: 'q' });

  expect((await api.ok('GET', '/categories/c')).schema).toEqual({ enum: doubles });
  expect(await api.ok('GET', '/collections/c')).toMatchObject({ properties });
  expect(await api.product('P0')).toMatchObject({ properties });
  expect(await api.ok('GET', '/products/P0/versions/2')).toMatchObject({ properties });
  expect(await api.all('/products?sku=P0')).toMatchObject([{ properties }]);
  expect(await api.all('/relationships')).toMatchObject([{ properties }]);
});
