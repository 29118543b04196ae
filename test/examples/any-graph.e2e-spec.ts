import { useCatalog } from '../support/catalog.js';

const api = useCatalog({ keep: true });
const link = (edge: string, properties?: object) =>
  api.put(`/products/${edge.replace(' ', '/relationships/').replace(' ', '/')}`, { properties });

beforeAll(async () => {
  const classes = {
    account: ['acme', 'other'],
    user: ['ada'],
    repository: ['web', 'app'],
    'pull-request': ['pr1', 'pr2', 'pr3'],
  };
  await api.import(
    Object.entries(classes).flatMap(([category, skus]) => skus.map((sku) => ({ sku, category }))),
  );
  for (const type of ['HAS', 'APPROVED', 'OPENED'])
    await api.ok('PUT', `/relationship-types/${type}`, { group: 'code' });
  for (const edge of [
    'acme HAS ada',
    'acme HAS web',
    'other HAS app',
    'web HAS pr1',
    'web HAS pr2',
    'app HAS pr3',
    'ada OPENED pr1',
  ])
    await link(edge);
  await link('ada APPROVED pr2', { at: '2026-01-31' });
});

it('finds all pull requests under one account', async () => {
  expect(
    await api.skus({ where: { related: { from: 'acme' }, category: 'pull-request' } }),
  ).toEqual(['pr1', 'pr2']);
});

it('refuses a self-edge, and a cycle across the types of one group', async () => {
  expect((await link('ada HAS ada')).status).toBe(422);
  expect(await link('pr3 OPENED other')).toMatchObject({
    status: 409,
    body: { cycle: ['pr3', 'other', 'app', 'pr3'] },
  });
  expect((await link('pr3 MENTIONS other')).status).toBe(201);
});

it('keeps properties on edges', async () => {
  expect(await api.all('/products/ada/relationships?type=APPROVED')).toMatchObject([
    { target: 'pr2', properties: { at: '2026-01-31' } },
  ]);
});
