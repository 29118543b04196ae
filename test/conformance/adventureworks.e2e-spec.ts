import { useCatalog } from '../support/catalog.js';
import { dataFile } from './data.js';

const api = useCatalog();
const rowsOf = (name: string) =>
  dataFile(`adventureworks/${name}.csv`)
    .toString()
    .trimEnd()
    .split('\n')
    .map((line) => line.split('\t'));

it('AdventureWorks has its bills of materials', async () => {
  const columns = Array.from(
    { length: 25 },
    (_, n) => ({ 0: 'sku', 1: 'name', 2: 'number', 8: 'cost' })[n] ?? `c${n + 1}`,
  );
  const importProducts = () =>
    api.import(dataFile('adventureworks/Product.csv'), `columns=${columns}`);
  expect(await importProducts()).toMatchObject({ created: 504 });
  expect(await importProducts()).toMatchObject({ unchanged: 504 });
  const current = rowsOf('BillOfMaterials').filter((cells) => cells[1] && !cells[4]);
  const edges = current.map((cells) => ({
    source: cells[1],
    type: 'CONTAINS',
    target: cells[2],
    quantity: Number(cells[7]),
  }));
  expect(await api.import(edges, 'kind=relationships')).toMatchObject({ created: 2383 });

  const { items, ...totals } = await api.ok('POST', '/graph/rollup', {
    from: '749',
    types: ['CONTAINS'],
    quantity: ['quantity'],
    sum: ['cost'],
  });
  expect(totals).toEqual({ total: 74, sum: 190.2598, missing: 0, next: null });
  expect(items.filter(({ leaf }) => leaf)).toHaveLength(48);
  expect(items.filter(({ sku }) => sku === '2' || sku === '527')).toMatchObject([
    { quantity: 100 },
    { quantity: 72 },
  ]);
  expect((await api.ok('POST', '/graph/traverse', { from: '2', direction: 'in' })).total).toBe(101);
});
