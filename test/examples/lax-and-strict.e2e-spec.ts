import { useCatalog } from '../support/catalog.js';

const api = useCatalog({ keep: true });
const document = { info: { type: 1, address: { town: 'Bristol' }, tags: ['Sport', 'Water polo'] } };
const MISS = Symbol('miss');

beforeAll(() => api.seed({ 'SKU-1': document }));

it.each([
  ['$', MISS, document],
  ['$.info.type', '1', MISS],
  ['$.info.address.town', 'Bristol', MISS],
  ['$.info."address"', MISS, document.info.address],
  ['$.info.tags', MISS, document.info.tags],
  ['$.info.type[0]', MISS, MISS],
  ['$.info.none', MISS, MISS],
])('%s', async (path, value, query) => {
  for (const [kind, expected] of Object.entries({ value, query })) {
    const select = (mode: string) =>
      api.post('/search', { select: { found: { [kind]: mode + path } } });
    const items = [{ sku: 'SKU-1', found: expected === MISS ? null : expected }];
    expect((await select('')).body.items).toEqual(items);
    expect((await select('lax ')).body.items).toEqual(items);
    expect(await select('strict ')).toMatchObject(
      expected === MISS
        ? { status: 422, body: { code: 'strict_path', detail: expect.stringContaining('SKU-1') } }
        : { body: { items } },
    );
  }
});
