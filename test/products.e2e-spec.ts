import fc from 'fast-check';
import { awkwardObject } from './support/arbitraries.js';
import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';
import { SEED } from './support/seed.js';

const api = useCatalog();
const nested = (levels: number) => `${'{"a":'.repeat(levels)}1${'}'.repeat(levels)}`;

describe('a product', () => {
  it('needs only a name, and is found at its Location', async () => {
    const created = await api.post('/products', { name: 'Mug' });
    expect(created).toMatchObject({
      status: 201,
      body: { name: 'Mug', description: null, collections: [], media: [], version: 1 },
    });
    expect((await api.get(created.headers.get('location'))).body).toEqual(created.body);
  });

  it.each(['a/b c', 'Crème?#%;', '0017', '😀'.repeat(200), "x'; DROP TABLE"])(
    'can have the SKU %s',
    async (sku) => {
      const { headers } = await api.post('/products', { sku, name: 'x' });
      expect((await api.get(headers.get('location'))).body.sku).toBe(sku);
    },
  );

  it('has one SKU, trimmed and case-sensitive', async () => {
    expect((await api.post('/products', { sku: 'SKU1 ', name: 'x' })).body.sku).toBe('SKU1');
    expect(await api.post('/products', { sku: 'SKU1', name: 'x' })).toMatchObject(
      problem(409, 'sku_exists'),
    );
    expect((await api.post('/products', { sku: 'sku1', name: 'x' })).status).toBe(201);
    expect((await api.get('/products/%20SKU1')).body.sku).toBe('SKU1');
  });

  it.each([
    [{}, '/name'],
    [{ name: null }, '/name'],
    [{ name: { constructor: 1 } }, '/name'],
    [{ name: 'x', sku: '..' }, '/sku'],
    [{ name: 'x', sku: ' ' }, '/sku'],
    [{ name: 'x', sku: 'x'.repeat(201) }, '/sku'],
    [{ name: 'x', properties: [] }, '/properties'],
    [{ name: 'x', properties: 'text' }, '/properties'],
    [{ name: 'x', properties: {}, propertiesNull: 'JsonNull' }, '/propertiesNull'],
    [{ name: 'x', price: 1 }, '/price'],
    [{ name: 'x', constructor: 1 }, '/constructor'],
    [{ name: 'x', category: 'none' }, '/category'],
    [{ name: 'x', parent: 'none' }, '/parent'],
    [{ name: 'x', collections: ['none'] }, '/collections/0'],
    [{ name: 'x', media: [{ kind: 'video', url: 'u' }] }, '/media/0/kind'],
    [[], ''],
  ])('refuses %j at %s', async (body, pointer) => {
    expect(await api.post('/products', body)).toMatchObject(problem(422, 'invalid', pointer));
    expect(await api.skus()).toEqual([]);
  });

  it('is created and replaced by PUT, and what GET returns can be PUT back', async () => {
    const media = [{ kind: 'image', url: 'https://example.com/a.jpg' }];
    const first = await api.put('/products/A', {
      name: 'One',
      description: 'd',
      media,
      properties: { a: 1 },
    });
    expect(first).toMatchObject({ status: 201, body: { media } });
    expect(await api.put('/products/A', { ...first.body, id: 99, version: 7 })).toMatchObject({
      status: 200,
      body: first.body,
    });
    const { body } = await api.put('/products/A', { name: 'Two' });
    expect(body).toMatchObject({
      description: null,
      media: [],
      properties: null,
      version: 2,
      createdAt: first.body.createdAt,
    });
    expect(body.updatedAt > first.body.updatedAt).toBe(true);
  });

  it('is created once by racing PUTs', async () => {
    const answers = await Promise.all(
      [...Array(12).keys()].map((n) => api.put('/products/A', { name: `n${n}` })),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([...Array(11).fill(200), 201]);
  });

  it('can be renamed, but not onto another', async () => {
    await api.seed({ A: {}, B: {} });
    expect(await api.patch('/products/A', { sku: 'B' })).toMatchObject(problem(409, 'sku_exists'));
    expect((await api.patch('/products/A', { sku: 'C' })).body).toMatchObject({
      sku: 'C',
      version: 2,
    });
    expect(await api.get('/products/A')).toMatchObject(problem(404, 'not_found'));
  });

  it('is deleted', async () => {
    await api.seed({ A: {} });
    expect((await api.delete('/products/A')).status).toBe(204);
    expect((await api.delete('/products/A')).status).toBe(404);
  });
});

describe('the three nulls', () => {
  const stored = async () =>
    (await api.sql('SELECT properties::text AS text FROM "Product"'))[0].text;

  it.each([
    [{}, null, 'DbNull'],
    [{ properties: null }, null, 'DbNull'],
    [{ properties: null, propertiesNull: 'JsonNull' }, 'null', 'JsonNull'],
  ])('%j is stored as %s', async (fields, text, propertiesNull) => {
    expect((await api.put('/products/A', { name: 'x', ...fields })).body).toMatchObject({
      properties: null,
      propertiesNull,
    });
    expect((await api.patch('/products/A', { name: 'y' })).body.propertiesNull).toBe(
      propertiesNull,
    );
    expect(await stored()).toBe(text);
  });

  it('PATCH leaves unnamed properties untouched, and replaces named ones whole', async () => {
    await api.sql(
      `INSERT INTO "Product" (sku, name, properties) VALUES ('A', 'x', '{"n": 12345678901234567890}')`,
    );
    await api.patch('/products/A', { name: 'y' });
    expect(await stored()).toBe('{"n": 12345678901234567890}');
    const { body } = await api.patch('/products/A', { properties: { b: 2 } });
    expect([body.properties, 'propertiesNull' in body]).toEqual([{ b: 2 }, false]);
  });
});

describe('what goes in comes out', () => {
  const put = (properties: string) =>
    api.put('/products/A', `{"name":"x","properties":${properties}}`);

  it.each([
    '{"o":{"$type":"z"}}',
    '{"constructor":{"x":1}}',
    '{"prototype":true}',
    '{"constructor":"Ferrari","toString":"x","toJSON":1,"":2,"0":3,"a.b":4}',
    '{"$type":"DateTime","value":"2020"}',
    '{"$type":"Param","value":{"name":"x"}}',
    '{"$type":"FieldRef","value":{"_ref":"name"}}',
    '{"constructor":{"constructor":{"$type":"x"}}}',
    '{"toStringTag":"[object Decimal]"}',
    '{"n":0.92156863212585449,"big":9007199254740992,"huge":1e300,"tiny":5e-324}',
    nested(32),
  ])('%s', async (properties) => {
    expect((await put(properties)).bytes.toString()).toContain('"sku":"A"');
    expect((await api.product('A')).properties).toEqual(JSON.parse(properties));
    expect((await api.search({ q: 'x' })).items[0].properties).toEqual(JSON.parse(properties));
  });

  it('holds for random awkward documents', () =>
    fc.assert(
      fc.asyncProperty(awkwardObject, async (properties) => {
        await api.ok('PUT', '/products/A', { name: 'x', properties });
        expect((await api.product('A')).properties).toEqual(properties);
      }),
      { seed: SEED, numRuns: 150 },
    ));

  it.each([
    ['{"n":9007199254740993}', '/properties/n', /string/],
    ['{"a":[1,{"b/c":12345678901234567890}]}', '/properties/a/1/b~1c', /string/],
    ['{"n":1e400}', '/properties/n', /range/],
    ['{"t":"\\u0000"}', '/properties/t', /U\+0000/],
    ['{"t":"\\ud800"}', '/properties/t', /surrogate/],
    ['{"__proto__":{"x":1}}', '/properties/__proto__', /rename/],
    ['{"k":1,"k":2}', '/properties/k', /twice/],
    [nested(33), '/properties', /32/],
  ])('refuses %s', async (properties, pointer, detail) => {
    expect(await put(properties)).toMatchObject({
      status: 422,
      body: { errors: [{ pointer, detail: expect.stringMatching(detail) }] },
    });
  });
});

describe('ETags', () => {
  it('answer 304, and guard every write', async () => {
    const etag = (await api.put('/products/A', { name: 'x' })).headers.get('etag');
    expect(etag).toMatch(/^"/);
    expect((await api.get('/products/A', { 'if-none-match': `"other", W/${etag}` })).status).toBe(
      304,
    );
    expect((await api.put('/products/A', { name: 'y' }, { 'if-none-match': '*' })).status).toBe(
      412,
    );
    expect(
      (await api.patch('/products/A', { name: 'y' }, { 'if-match': `W/${etag}` })).status,
    ).toBe(412);
    expect((await api.patch('/products/A', { name: 'y' }, { 'if-match': etag })).status).toBe(200);
    for (const method of ['PUT', 'PATCH', 'DELETE']) {
      expect(
        await api.request(method, '/products/A', { name: 'z' }, { 'if-match': etag }),
      ).toMatchObject(problem(412, 'precondition_failed'));
    }
    expect((await api.get('/products/A', { 'if-none-match': etag })).body.name).toBe('y');
  });

  it('let one of many racing writers through', async () => {
    const etag = (await api.put('/products/A', { name: 'x' })).headers.get('etag');
    const answers = await Promise.all(
      [...Array(8).keys()].map((n) =>
        api.patch('/products/A', { name: `n${n}` }, { 'if-match': etag }),
      ),
    );
    expect(answers.filter(({ status }) => status === 200)).toHaveLength(1);
  });

  it('of a deleted product never fit its successor', async () => {
    const etag = (await api.put('/products/A', { name: 'x' })).headers.get('etag');
    await api.delete('/products/A');
    expect((await api.put('/products/A', { name: 'x' }, { 'if-match': etag })).status).toBe(412);
    await api.put('/products/A', { name: 'x' });
    expect((await api.delete('/products/A', { 'if-match': etag })).status).toBe(412);
  });
});

describe('writes by SQL', () => {
  it('are found by the next search, with version and updatedAt right', async () => {
    await api.sql(
      `INSERT INTO "Product" (sku, name, properties) VALUES ('A', 'Stool', '{"wood": "oak"}')`,
    );
    const [before] = (await api.search({ q: 'oak stool' })).items;
    expect(before).toMatchObject({ sku: 'A', version: 1 });
    await api.sql(`UPDATE "Product" SET name = name, version = 9`);
    expect(await api.product('A')).toEqual(before);

    await api.sql(`UPDATE "Product" SET properties = '{"wood": "ash"}'`);
    const [after] = (
      await api.search({ q: 'ash', where: { properties: { path: ['wood'], equals: 'ash' } } })
    ).items;
    expect([after.version, after.updatedAt > before.updatedAt]).toEqual([2, true]);
    expect(await api.skus({ q: 'oak' })).toEqual([]);
  });

  it.each([
    `properties = '[]'`,
    `properties = '1'`,
    `sku = 'A '`,
    `sku = '.'`,
    `name = ''`,
    `media = '[1]'`,
    `media = '{}'`,
    `collections = '{x}'`,
    'id = 0',
    'parent = sku',
  ])('cannot set %s', async (assignment) => {
    await api.seed({ A: {} });
    await expect(api.sql(`UPDATE "Product" SET ${assignment}`)).rejects.toMatchObject({
      code: expect.stringMatching(/^23/),
    });
  });
});
