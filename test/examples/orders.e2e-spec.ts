import { useComparedCatalog } from '../support/compared-catalog.js';

const api = useComparedCatalog();
const item = (quantity: number, unitPrice: number) => ({ quantity, unitPrice });

it('an order is found by the value of one item, and its items are edited', async () => {
  await api.seed({
    small: { order: { items: [item(1, 400), item(2, 100)] } },
    large: { order: { items: [item(1, 5), item(2, 300)] } },
  });
  const hasLargeItem = { path_exists: '$.order.items[*] ? (@.quantity * @.unitPrice > 500)' };
  expect(await api.matching(hasLargeItem)).toEqual(['large']);
  const { body } = await api.edit('small', [
    { op: 'add', path: '/properties/order/items/-', value: item(6, 100) },
    { op: 'remove', path: '/properties/order/items/0' },
  ]);
  expect(body.properties.order.items).toEqual([item(2, 100), item(6, 100)]);
  expect(await api.matching(hasLargeItem)).toEqual(['small', 'large']);
});

it('the ten dearest over 800 are selected with their price as a number', async () => {
  await api.import(
    [...Array(20).keys()].map((n) => ({
      sku: `P${n}`,
      price: n % 2 ? String(700 + 20 * n) : 700 + 20 * n,
    })),
  );
  const { items, total } = await api.search({
    where: { properties: { path: ['price'], cast: 'number', gt: 800 } },
    orderBy: [{ path: ['price'], cast: 'number', direction: 'desc' }],
    select: { name: { field: 'name' }, price: { value: '$.price', returning: 'number' } },
    take: 10,
  });
  expect([total, items]).toEqual([
    14,
    [...Array(10).keys()].map((n) => ({
      sku: `P${19 - n}`,
      name: `P${19 - n}`,
      price: 1080 - 20 * n,
    })),
  ]);
});
