import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';

const api = useCatalog();

const MOVE = { op: 'move', from: '/properties/next', path: '/sku' };
const rename = (patch: object[] = [MOVE]) =>
  api.post('/bulk/update', { where: { properties: { has_key: 'next' } }, patch });
const parents = async () =>
  Object.fromEntries((await api.contents()).map(({ sku, parent }) => [sku, parent]));

// Six of these fill a batch by size, so the family is spread over several.
const LARGE = 'x'.repeat(700_000);
const variants = (count: number, more = {}) =>
  [...Array(count).keys()].map((n) => ({ sku: `v${n}`, parent: 'p', next: `V${n}`, ...more }));

describe.each([
  ['first', 0],
  ['in the middle', 0.5],
  ['last', 1],
])('with the parent %s by id', (_, place) => {
  it.each([
    ['many', variants(700)],
    ['large', variants(12, { description: LARGE })],
  ])('a parent and its %s variants are renamed together', async (_, rows) => {
    const parent = { sku: 'p', next: 'P' };
    const others = [
      { sku: 'w', parent: 'v0', next: 'W' },
      { sku: 'kept', parent: 'p' },
    ];
    await api.import([...rows.toSpliced(rows.length * place, 0, parent), ...others]);
    const copyParent = { op: 'copy', from: '/parent', path: '/properties/was' };
    expect(await rename([MOVE, copyParent])).toMatchObject({
      status: 200,
      body: { count: rows.length + 2 },
    });
    expect(await api.sql('SELECT sku, parent FROM "Product" ORDER BY sku COLLATE "C"')).toEqual(
      [...rows.map(({ next }) => [next, 'P']), ['P', null], ['W', 'V0'], ['kept', 'P']]
        .sort(([a], [b]) => (a < b ? -1 : 1))
        .map(([sku, parent]) => ({ sku, parent })),
    );
    // Each was patched as it stood before the edit.
    expect(
      (await api.search({ where: { properties: { path: ['was'], equals: 'p' } }, take: 0 })).total,
    ).toBe(rows.length);
  });
});

it('a variant that keeps its SKU is edited along with its renamed parent', async () => {
  await api.import([
    { sku: 'p', next: 'P' },
    { sku: 'v', parent: 'p', next: 'v' },
  ]);
  expect((await rename()).status).toBe(200);
  expect(await api.product('v')).toMatchObject({ parent: 'P', properties: {} });
});

it.each([['abc'], ['cba'], ['bac']])(
  'products take over the SKUs that others free, in the order %s',
  async (order) => {
    const next = { a: 'b', b: 'c', c: 'd' };
    await api.import(
      [...order].flatMap((sku) => [
        { sku, next: next[sku] },
        { sku: `of-${sku}`, parent: sku },
      ]),
    );
    expect((await rename()).status).toBe(200);
    expect(await parents()).toEqual({
      b: null,
      c: null,
      d: null,
      'of-a': 'b',
      'of-b': 'c',
      'of-c': 'd',
    });
  },
);

it('a SKU that stays taken is named, and nothing changes', async () => {
  await api.import([{ sku: 'a', next: 'free' }, { sku: 'b', next: 'c' }, { sku: 'c' }]);
  const answer = await rename();
  expect(answer).toMatchObject(problem(409, 'sku_exists'));
  expect(answer.body.detail).toContain('"c"');
  expect(await api.skus()).toEqual(['a', 'b', 'c']);
});

it('products cannot swap their SKUs', async () => {
  await api.import([
    { sku: 'a', next: 'b' },
    { sku: 'b', next: 'a' },
  ]);
  expect(await rename()).toMatchObject(problem(409, 'sku_exists'));
});
