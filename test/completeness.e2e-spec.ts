import { useCatalog } from './support/catalog.js';
import { problem, skusOf } from './support/client.js';
import { until } from './support/processes.js';

const api = useCatalog({ env: { COLUMN_CACHE_MB: '64', STOREFRONT_RATE_LIMIT_PER_MINUTE: '0' } });

const IMAGE = { kind: 'image', url: 'front.jpg' };
const DOWNLOAD = { kind: 'attachment', url: 'manual.pdf' };

const recommend = (code: string, list: unknown, parent: string = null) =>
  api.put(`/categories/${code}`, { parent, schema: { 'x-recommended': list } });
const put = (sku: string, content = {}) =>
  api.ok('PUT', `/products/${sku}`, { name: 'Cap', category: 'hats', ...content });
const listed = async (url: string) => skusOf(await api.ok('GET', url));

it('without keys, the caller is an admin', async () => {
  expect(await api.ok('GET', '/me')).toEqual({ name: null, role: 'admin' });
});

it('a list that is no list of pointers is refused, in a PUT and in an import', async () => {
  const place = '/schema/x-recommended';
  expect(await recommend('hats', '/media')).toMatchObject(problem(422, 'invalid', place));
  for (const entry of ['color', '/color', '', '/version', '/name/0', '/properties/~2', 7, null]) {
    expect(await recommend('hats', ['/media', entry])).toMatchObject(
      problem(422, 'invalid', `${place}/1`),
    );
  }
  const rows = [{ code: 'hats', schema: { 'x-recommended': ['color'] } }];
  expect((await api.post('/imports?kind=categories', rows)).status).toBe(422);
  expect((await api.get('/categories/hats')).status).toBe(404);
});

it('a list that release 0.1 stored stays usable, and its sound entries count', async () => {
  for (const [code, list] of Object.entries({ hats: ['color', 7, null, '/media'], caps: true })) {
    const schema = { 'x-recommended': list };
    await api.ok('PUT', `/categories/${code}`, {});
    await api.sql('UPDATE "Category" SET schema = $1 WHERE code = $2', [schema, code]);
    await put(code, { category: code });
    await api.ok('PUT', `/categories/${code}`, { schema: { ...schema, title: 'A' } });
    await api.ok('POST', '/imports?kind=categories', [{ code, schema }]);
  }
  expect(await listed('/products?complete=false')).toEqual(['hats']);
});

it('bad conditions and parameters name their place', async () => {
  expect(await api.post('/search', { where: { NOT: { filled: 'media' } } })).toMatchObject(
    problem(422, 'invalid', '/where/NOT/filled'),
  );
  for (const url of [
    '/products?complete=perhaps',
    '/products?filled=',
    '/products?filled=/properties/%00',
    '/completeness?locale=!',
    '/completeness?category=none',
  ])
    expect([url, (await api.get(url)).status]).toEqual([url, 422]);
});

it('the conditions serve in URLs, exports and bulk edits', async () => {
  await recommend('hats', ['/media', '/properties/a~1b']);
  await put('A', { media: [IMAGE], properties: { 'a/b': 0 } });
  await put('B', { media: [IMAGE, IMAGE] });
  await put('C');
  expect(await listed('/products?complete')).toEqual(['A']);
  expect(await listed('/products?filled=/media/1&filled=/properties/a~1b')).toEqual(['A', 'B']);
  expect(await listed('/products?filled[not]=/media')).toEqual(['C']);

  const exported = await api.ok('POST', '/exports', { format: 'json', where: { complete: true } });
  expect(exported.map(({ sku }) => sku)).toEqual(['A']);
  const where = { complete: false, filled: '/media' };
  await api.ok('POST', '/bulk/update', { where, merge: { properties: { 'a/b': false } } });
  expect(await listed('/products?complete=false')).toEqual(['C']);
});

it('in a locale, the report counts a name or a description only if it is translated', async () => {
  await recommend('hats', ['/name', '/description']);
  const translated = (translations) => ({ description: 'Wool', properties: { translations } });
  await put('same', translated({ DE: { name: 'Cap', description: 'Wool' } }));
  await put('blank', translated({ de: { name: ' ', description: 1 }, fr: { name: 'Béret' } }));
  await put('style', translated({ de_AT: { name: 'Haube' }, de: { description: 'Wolle' } }));
  await put('heir', { parent: 'style' });
  await put('grandchild', { parent: 'heir' });
  await put('renamed', { parent: 'style', name: 'Hat' });
  await put('own-text', { parent: 'style', description: 'Linen' });
  expect(await api.ok('GET', '/completeness')).toEqual({ total: 5, complete: 5, missing: [] });
  expect(await api.ok('GET', '/completeness?locale=de-AT')).toEqual({
    total: 5,
    complete: 2,
    missing: [
      { pointer: '/description', count: 2 },
      { pointer: '/name', count: 2 },
    ],
  });
});

describe('in a storefront', () => {
  /** The answer must be the same before and after the cache has taken over. */
  const expectShown = (body: object, skus: string[]) =>
    until(async () => {
      const answer = await api.ok('POST', '/storefronts/web/search', { ...body, explain: true });
      expect(skusOf(answer)).toEqual(skus);
      return answer.plan.engine === 'columns';
    });

  it('a shopper learns nothing of hidden keys and attachments', async () => {
    await recommend('hats', ['/media', '/properties/color', '/properties/cost']);
    await put('A', { media: [IMAGE], properties: { color: 'red', cost: 1 } });
    await put('B', { media: [IMAGE, DOWNLOAD], properties: { color: 'red' } });
    await put('C', { media: [DOWNLOAD], properties: { color: 'red', cost: 1 } });
    await put('D', { media: [IMAGE], properties: { cost: 1 } });
    await api.ok('PUT', '/storefronts/web', { properties: ['color'] });

    await expectShown({ where: { complete: true } }, ['A', 'B']);
    await expectShown({ where: { filled: '/media/1' } }, []);
    for (const filled of ['/properties/cost', '/properties', '/properties/translations/de']) {
      expect(
        await api.post('/storefronts/web/search', { where: { OR: { filled } } }),
      ).toMatchObject(problem(422, 'invalid', '/where/OR/filled'));
    }
    await put('C', { media: [IMAGE], properties: { color: 'red' } });
    await expectShown({ where: { complete: true } }, ['A', 'B', 'C']);
    await api.ok('PUT', '/storefronts/web', { properties: ['color'], attachments: true });
    await expectShown({ where: { filled: '/media/1' } }, ['B']);
  });

  it('its own where sees hidden keys, and follows the schemas at once', async () => {
    await recommend('all', ['/properties/cost']);
    await recommend('hats', []);
    await put('A', { description: 'Wool', media: [IMAGE], properties: { cost: 1 } });
    await put('B', { description: 'Wool', media: [IMAGE] });
    await put('C', { description: 'Wool' });
    await put('D');
    await api.ok('PUT', '/storefronts/web', { where: { complete: true, filled: '/description' } });
    const expectEverywhere = async (skus: string[]) => {
      await expectShown({ q: 'wool' }, skus);
      await expectShown({}, skus);
      const page = await api.get('/storefronts/web/products/B');
      expect(page.status).toBe(skus.includes('B') ? 200 : 404);
    };

    await expectEverywhere(['A', 'B', 'C']);
    await recommend('hats', ['/media']);
    await expectEverywhere(['A', 'B']);
    await recommend('hats', ['/media'], 'all');
    await expectEverywhere(['A']);
    await api.sql('UPDATE "Category" SET schema = NULL');
    await expectEverywhere(['A', 'B', 'C']);
  });
});
