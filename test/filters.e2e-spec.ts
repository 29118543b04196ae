import { problem } from './support/client.js';
import { useComparedCatalog } from './support/compared-catalog.js';

const api = useComparedCatalog();
const not = (properties: unknown) => api.skus({ where: { NOT: { properties } } });

describe('properties filters', () => {
  it('`not` leaves out a missing path, unless `orMissing`', async () => {
    await api.seed({ A: { t: 'x' }, B: { u: 1 } });
    expect(await api.matching({ path: ['t'], not: 'x' })).toEqual([]);
    expect(await api.matching({ path: ['t'], not: 'x', orMissing: true })).toEqual(['B']);
    expect(await not({ path: ['t'], not: 'x', orMissing: true })).toEqual(['A']);
  });

  it('key tests see false and null', async () => {
    await api.seed({ A: { k: false }, B: { k: null, l: 1 }, C: {}, D: null });
    expect(await api.matching({ has_key: 'k' })).toEqual(['A', 'B']);
    expect(await not({ has_key: 'k' })).toEqual(['C', 'D']);
    expect(await api.matching({ has_all_keys: ['k', 'l'] })).toEqual(['B']);
    expect(await api.matching({ has_any_key: ['l', 'm'] })).toEqual(['B']);
  });

  it('`some` needs one element to pass all of its filter', async () => {
    const drawer = (side, height) => ({ side, height });
    await api.seed({
      A: { d: [drawer('left', 30), drawer('right', 40)] },
      B: { d: [drawer('left', 40)] },
      C: { d: 'none' },
      D: { d: [{}] },
    });
    const filter = {
      AND: [
        { path: ['side'], equals: 'left' },
        { path: ['height'], gt: 35 },
      ],
    };
    expect(await api.matching({ path: ['d'], some: filter })).toEqual(['B']);
    expect(await api.matching({ path: ['d'], every: filter })).toEqual(['B', 'C']);
    expect(await api.matching({ path: ['d'], none: filter })).toEqual(['A', 'C', 'D']);
  });

  it.each([undefined, {}])('%%, _ and \\ are plain characters (facets: %j)', async (facets) => {
    await api.seed({
      A: { t: '100% cotton' },
      B: { t: '100 cotton' },
      'C_\\': { t: 'a_\\' },
      Cx: { t: 'ab\\' },
    });
    const find = (where) => api.skus({ where, facets });
    expect(await find({ properties: { path: ['t'], string_contains: '100%' } })).toEqual(['A']);
    expect(await find({ properties: { path: ['t'], string_ends_with: '_\\' } })).toEqual(['C_\\']);
    expect(
      await find({ properties: { path: ['t'], equals: 'A_\\', mode: 'insensitive' } }),
    ).toEqual(['C_\\']);
    expect(await find({ sku: { startsWith: 'C_' } })).toEqual(['C_\\']);
    expect(await find({ sku: { equals: 'c_', mode: 'insensitive' } })).toEqual([]);
  });

  it('`mode` ignores case', async () => {
    await api.seed({ A: { c: 'Red' }, B: { c: ['RED'] } });
    expect(await api.matching({ path: ['c'], equals: 'red', mode: 'insensitive' })).toEqual(['A']);
    expect(await api.matching({ path: ['c'], in: ['red'], mode: 'insensitive' })).toEqual([
      'A',
      'B',
    ]);
  });

  it("the names of Prisma's nulls are text like any other", async () => {
    await api.seed({ A: { t: 'DbNull' }, B: {}, C: { t: null } });
    expect(await api.matching({ path: ['t'], not: 'DbNull' })).toEqual(['C']);
  });

  it('`in` takes scalars and arrays, however long the list', async () => {
    await api.seed({
      A: { c: 'red' },
      B: { c: ['blue', 'red'] },
      C: { c: [['red']] },
      D: { c: 5 },
      E: {},
    });
    for (const padding of [[], [...Array(998).keys()].map((n) => `v${n}`)]) {
      expect(await api.matching({ path: ['c'], in: ['red', '5', ...padding] })).toEqual(['A', 'B']);
      expect(await not({ path: ['c'], in: ['red', '5', ...padding] })).toEqual(['C', 'D', 'E']);
    }
  });

  it('`contains` and `contained_by` compare documents', async () => {
    await api.seed({
      A: { e: { fuel: 'petrol', size: 6 } },
      B: { e: { fuel: 'petrol' } },
      C: { e: 1 },
    });
    expect(await api.matching({ contains: { e: { size: 6 } } })).toEqual(['A']);
    expect(await api.matching({ path: ['e'], contained_by: { fuel: 'petrol', x: 1 } })).toEqual([
      'B',
    ]);
  });

  it('SQL/JSON paths compute', async () => {
    await api.seed({
      A: { items: [{ quantity: 2, unitPrice: 300 }] },
      B: { items: [{ quantity: 'x', unitPrice: 900 }] },
      C: null,
    });
    const path_exists = '$.items[*] ? (@.quantity * @.unitPrice > 500)';
    expect(await api.matching({ path_exists })).toEqual(['A']);
    expect(await not({ path_exists })).toEqual(['B', 'C']);
    expect(await api.matching({ path: ['items', '0'], path_match: '$.unitPrice > 500' })).toEqual([
      'B',
    ]);
  });

  it('`cast` reads numbers and dates in strings, and takes the rest for missing', async () => {
    await api.seed({
      A: { v: '1990' },
      B: { v: 1995 },
      C: { v: 'soon' },
      D: { v: '2024-02-30' },
      E: { v: '2024-02-29T23:30:00-01:00' },
      F: { v: '2024-02-29' },
    });
    expect(await api.matching({ path: ['v'], cast: 'number', lt: 2000 })).toEqual(['A', 'B']);
    expect(await api.matching({ path: ['v'], cast: 'number', in: [1990] })).toEqual(['A']);
    expect(await not({ path: ['v'], cast: 'number', equals: 1990 })).toEqual(['B']);
    expect(await api.matching({ path: ['v'], cast: 'date', gte: '2024-03-01' })).toEqual(['E']);
    expect(
      await api.matching({ path: ['v'], cast: 'date', lt: '2000-01-01', orMissing: true }),
    ).toEqual(['A', 'B', 'C', 'D']);
  });

  it.each([
    [{ path: ['a'], gt: true }, '/gt'],
    [{ path: 'a', equals: 1 }, '/path'],
    [{ path: ['a'] }, ''],
    [{ equal: 1 }, '/equal'],
    [{ in: [{}] }, '/in/0'],
    [{ is: null }, '/is'],
    [{ cast: 'date', gt: 'yesterday' }, '/gt'],
    [{ cast: 'number', string_contains: '1' }, '/string_contains'],
    [{ path_exists: '$[' }, '/path_exists'],
    [{ some: { path_match: '$.a > $limit' } }, '/some/path_match'],
    [{ path_exists: '$ ? (@ like_regex "(")' }, '/path_exists'],
  ])('refuse %j', async (properties, pointer) => {
    expect(await api.post('/search', { where: { properties } })).toMatchObject(
      problem(422, 'invalid', `/where/properties${pointer}`),
    );
  });
});

describe('field filters', () => {
  it('find a category, or all under it', async () => {
    await api.put('/categories/top', {});
    await api.put('/categories/leaf', { parent: 'top' });
    await api.import([{ sku: 'A', category: 'top' }, { sku: 'B', category: 'leaf' }, { sku: 'C' }]);
    expect(await api.skus({ where: { category: 'top' } })).toEqual(['A']);
    expect(await api.skus({ where: { category: null } })).toEqual(['C']);
    expect(await api.skus({ where: { category: { under: 'top' } } })).toEqual(['A', 'B']);
    expect(await api.skus({ where: { NOT: { category: { under: 'leaf' } } } })).toEqual(['A']);
  });

  it.each([undefined, {}])('compare times to the millisecond (facets: %j)', async (facets) => {
    await api.put('/products/A', { name: 'x' });
    const { body } = await api.put('/products/B', { name: 'x' });
    expect(await api.skus({ where: { createdAt: body.createdAt }, facets })).toEqual(['B']);
    expect(
      await api.skus({ where: { updatedAt: { gt: '0001-01-01', lt: body.updatedAt } }, facets }),
    ).toEqual(['A']);
  });

  it.each([
    [{ id: 2 ** 40 }, '/where/id'],
    [{ id: { gt: 1.5 } }, '/where/id/gt'],
    [{ name: null }, '/where/name'],
    [{ version: { contains: '1' } }, '/where/version/contains'],
    [{ OR: [{ price: 1 }] }, '/where/OR/0/price'],
  ])('refuse %j', async (where, pointer) => {
    expect(await api.post('/search', { where })).toMatchObject({
      status: 422,
      body: { errors: [{ pointer }] },
    });
  });
});

it('an SQL/JSON path that PostgreSQL cannot evaluate is refused', async () => {
  await api.seed({ A: { d: '2024-01-02' } });
  const properties = { path_exists: '$.d ? (@.datetime() > "2020-01-01 00:00:00+01".datetime())' };
  expect(await api.post('/search', { where: { properties } })).toMatchObject(
    problem(422, 'invalid'),
  );
});
