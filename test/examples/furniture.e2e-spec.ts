import { useComparedCatalog } from '../support/compared-catalog.js';

const api = useComparedCatalog();
const brown = { path: ['color'], equals: 'brown' };

beforeEach(() =>
  api.seed({
    Chair: { color: 'brown', material: 'wood', height: '60cm' },
    Desk: {
      color: 'black',
      material: 'metal',
      drawers: [
        { side: 'left', height: '30cm' },
        { side: 'left', height: '40cm' },
      ],
    },
    'Side Table': { color: 'brown', material: ['metal', 'wood'] },
    'Small Table': { color: 'black', material: 'plastic' },
  }),
);

it('is found by value and by key', async () => {
  expect(await api.matching(brown)).toEqual(['Chair', 'Side Table']);
  expect(await api.matching({ has_key: 'drawers' })).toEqual(['Desk']);
  expect(
    Object.fromEntries((await api.all('/properties')).map(({ path, count }) => [path, count])),
  ).toEqual({
    color: 4,
    material: 4,
    drawers: 1,
    height: 1,
  });
});

it('has a key added, changed, removed, and replaced only if present', async () => {
  await api.merge('Chair', { properties: { width: '50cm', color: 'red', material: null } });
  const replaceHeight = [{ op: 'replace', path: '/properties/height', value: '65cm' }];
  expect((await api.edit('Chair', replaceHeight)).body.properties).toEqual({
    width: '50cm',
    color: 'red',
    height: '65cm',
  });
  expect((await api.edit('Desk', replaceHeight)).status).toBe(409);
});

it('has a key set where there are no properties', async () => {
  await api.seed({ Stool: null });
  await api.ok('POST', '/bulk/update', {
    where: { properties: { is: 'AnyNull' } },
    merge: { properties: { color: 'white' } },
  });
  expect((await api.product('Stool')).properties).toEqual({ color: 'white' });
});

it('loses all that is brown', async () => {
  expect(await api.ok('POST', '/bulk/delete', { where: { properties: brown } })).toMatchObject({
    count: 2,
  });
  expect(await api.skus()).toEqual(['Desk', 'Small Table']);
});
