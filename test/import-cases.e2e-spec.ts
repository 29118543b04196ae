import { readFileSync } from 'node:fs';
import { useCatalog } from './support/catalog.js';

// A case imports its files in order into an empty catalog, and says what holds after the last.

const api = useCatalog();
const fixture = (name: string) => readFileSync(`test/fixtures/imports/${name}`);
const cases = ['damage.json', 'reach.json'].flatMap((name) => JSON.parse(fixture(name).toString()));

function post(fileAndQuery: string) {
  const [name, query = ''] = fileAndQuery.split('?');
  return api.post(`/imports?${query}`, fixture(name));
}

it.each(cases)(
  '$right',
  async ({ imports, status = 200, total, products = {}, lacks = {}, ...expected }) => {
    for (const earlier of imports.slice(0, -1)) expect((await post(earlier)).status).toBe(200);
    const last = await post(imports.at(-1));
    expect(last).toMatchObject({ status });

    if (expected.warns) expect(last.body.warnings).not.toEqual([]);
    if (expected.says) expect(JSON.stringify(last.body)).toContain(expected.says);
    if (total !== undefined) expect(await api.skus()).toHaveLength(total);
    if (expected.finds) expect(await api.skus(expected.finds)).not.toEqual([]);
    if (expected.misses) expect(await api.skus(expected.misses)).toEqual([]);
    if (expected.rollup) {
      const { from, ...quantities } = expected.rollup;
      const { items } = await api.ok('POST', '/graph/rollup', { from, types: ['CONTAINS'] });
      const found = Object.fromEntries(items.map((item) => [item.sku, item.quantity]));
      expect(found).toMatchObject(quantities);
    }
    for (const [sku, parts] of Object.entries(products))
      expect(await api.product(sku)).toMatchObject(parts);
    for (const [sku, keys] of Object.entries<string[]>(lacks)) {
      const { properties } = await api.product(sku);
      expect(keys.filter((key) => key in properties)).toEqual([]);
    }

    const before = await api.contents();
    expect((await post(imports.at(-1))).status).toBe(status);
    expect(await api.contents()).toEqual(before);
  },
);
