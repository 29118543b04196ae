import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';

const api = useCatalog();
const storedText = async () =>
  (await api.sql('SELECT properties::text AS text FROM "Product" ORDER BY id'))[0].text;

describe('a patch', () => {
  it('of each of 20 editors at once takes effect', async () => {
    await api.seed({ A: { a: 1 } });
    await Promise.all(
      [...Array(20).keys()].map((n) => api.merge('A', { properties: { [`k${n}`]: n } })),
    );
    const { properties, version } = await api.product('A');
    expect([Object.keys(properties).length, version]).toEqual([21, 21]);
  });

  it('merges at every depth, removes with null, and keeps awkward keys', async () => {
    await api.import([
      { sku: 'A', description: 'd', e: { fuel: 'petrol', size: 6 }, list: [1, 2] },
    ]);
    const { body } = await api.merge('A', {
      id: 0,
      description: null,
      properties: { e: { size: null, constructor: { prototype: 1 } }, list: [null] },
    });
    expect([body.description, body.properties]).toEqual([
      null,
      { e: { fuel: 'petrol', constructor: { prototype: 1 } }, list: [null] },
    ]);
    expect((await api.merge('A', body)).body).toEqual(body);
  });

  it('tells the nulls apart', async () => {
    await api.seed({ A: { a: 1 } });
    expect(
      (await api.merge('A', { properties: null, propertiesNull: 'JsonNull' })).body.propertiesNull,
    ).toBe('JsonNull');
    expect((await api.merge('A', { name: 'n' })).body.propertiesNull).toBe('JsonNull');
    expect(
      (await api.edit('A', [{ op: 'replace', path: '/name', value: 'm' }])).body.propertiesNull,
    ).toBe('JsonNull');
    expect((await api.merge('A', { properties: null })).body.propertiesNull).toBe('DbNull');
    const { body } = await api.edit('A', [
      { op: 'test', path: '/properties', value: null },
      { op: 'add', path: '/properties/a', value: 1 },
    ]);
    expect([body.properties, body.propertiesNull]).toEqual([{ a: 1 }, undefined]);
    expect((await api.edit('A', [{ op: 'remove', path: '/properties' }])).body.propertiesNull).toBe(
      'DbNull',
    );
  });

  it('keeps every digit of a number that SQL stored', async () => {
    await api.sql(
      `INSERT INTO "Product" (sku, name, properties) VALUES ('A', 'a', '{"m": 0.1234567890123456789012, "n": 12345678901234567890, "t": "\\"1234567890123456789"}')`,
    );
    await api.merge('A', { properties: { a: 1 } });
    await api.edit('A', [{ op: 'move', from: '/properties/n', path: '/properties/o' }]);
    await api.ok('POST', '/bulk/update', { where: { sku: 'A' }, merge: { name: 'b' } });
    expect(await storedText()).toBe(
      '{"a": 1, "m": 0.1234567890123456789012, "o": 12345678901234567890, "t": "\\"1234567890123456789"}',
    );
  });

  const doubling = [...Array(40).keys()].map((n) => ({
    op: 'copy',
    from: '/properties/big',
    path: `/properties/big/k${n % 20}`,
  }));
  const sinking = Array(40)
    .fill([
      { op: 'add', path: '/properties/next', value: {} },
      { op: 'move', from: '/properties/big', path: '/properties/next/in' },
      { op: 'move', from: '/properties/next', path: '/properties/big' },
    ])
    .flat();

  it.each([
    [[{ op: 'test', path: '/version', value: 2 }], 409, 'patch_failed'],
    [[{ op: 'remove', path: '/properties/constructor' }], 409, 'patch_failed'],
    [[{ op: 'add', path: '/properties/constructor/prototype/x', value: 1 }], 409, 'patch_failed'],
    [[{ op: 'add', path: '/properties/__proto__/x', value: 1 }], 422, 'invalid'],
    [[{ op: 'replace', path: '/version', value: 9 }], 422, 'invalid'],
    [[{ op: 'move', from: '/id', path: '/properties/id' }], 422, 'invalid'],
    [[{ op: 'remove', path: '/name' }], 422, 'invalid'],
    [[{ op: 'add', path: '/colour', value: 1 }], 422, 'invalid'],
    [[{ op: 'replace', path: '/properties', value: [] }], 422, 'invalid'],
    [[{ op: 'replace', path: '', value: 1 }], 422, 'invalid'],
    [[{ op: 'replace', path: '/properties/n', value: 'x' }], 422, 'schema_violation'],
    [[{ op: 'replace', path: '/sku', value: 'B' }], 409, 'sku_exists'],
    [doubling, 413, 'too_large'],
    [sinking, 422, 'limit_exceeded'],
  ])('%# is refused whole', async (operations, status, code) => {
    await api.put('/categories/c', { schema: { properties: { n: { type: 'number' } } } });
    await api.import([
      { sku: 'A', category: 'c', n: 1, big: { text: 'x'.repeat(1000) } },
      { sku: 'B' },
    ]);
    expect(
      await api.edit('A', [{ op: 'add', path: '/properties/first', value: 1 }, ...operations]),
    ).toMatchObject(problem(status, code));
    expect((await api.product('A')).version).toBe(1);
  });
});

describe('a bulk edit', () => {
  const bulk = (route: string, body: object) => api.post(`/bulk/${route}`, body);

  it('patches all that match, or none', async () => {
    await api.import(
      [...Array(1200).keys()].map((n) => ({ sku: `P${n}`, n, ...(n < 1199 && { old: n }) })),
    );
    const patch = [{ op: 'move', from: '/properties/old', path: '/properties/new' }];
    expect(await bulk('update', { where: {}, all: true, patch })).toMatchObject({
      status: 409,
      body: { detail: expect.stringContaining('P1199') },
    });
    const where = { properties: { has_key: 'old' } };
    expect((await bulk('update', { where, patch, dryRun: true })).body).toMatchObject({
      count: 1199,
    });
    expect((await api.search({ where: { version: 1 } })).total).toBe(1200);
    expect((await bulk('update', { where, patch })).body).toMatchObject({ count: 1199 });
    expect((await api.product('P1100')).properties).toEqual({ n: 1100, new: 1100 });
  });

  it.each([undefined, {}, { AND: [] }, { sku: {} }, { NOT: { properties: {} } }])(
    'wants more than the filter %j',
    async (where) => {
      await api.seed({ A: {} });
      expect(await bulk('delete', { where })).toMatchObject(problem(422, 'invalid', '/where'));
      expect(await bulk('update', { where, merge: { name: 'x' } })).toMatchObject(
        problem(422, 'invalid', '/where'),
      );
    },
  );

  it('deletes a parent only with its variants', async () => {
    await api.import([{ sku: 'P' }, { sku: 'V', parent: 'P' }, { sku: 'X' }]);
    expect(await bulk('delete', { where: { sku: 'P' }, dryRun: true })).toMatchObject(
      problem(409, 'in_use'),
    );
    expect(
      (await bulk('delete', { where: { sku: 'P' }, cascade: true, dryRun: true })).body,
    ).toMatchObject({ count: 2 });
    expect((await bulk('delete', { where: { sku: { in: ['P', 'V'] } } })).body).toMatchObject({
      count: 2,
    });
    expect(await api.skus()).toEqual(['X']);
  });
});
