import { useCatalog } from './support/catalog.js';
import { Client, problem, skusOf } from './support/client.js';
import { connectTo } from './support/database.js';
import { withLimits } from './support/limits.js';
import { startServer, until } from './support/processes.js';

const API_KEYS = 'boss:admin:0123456789abcdef';
const KEY = { authorization: 'Bearer 0123456789abcdef' };
const env = { API_KEYS, COLUMN_CACHE_MB: '64', STOREFRONT_RATE_LIMIT_PER_MINUTE: '0' };
const api = useCatalog({ env: { ...env, CORS_ORIGINS: 'https://admin.example' } });
api.headers = KEY;
const stranger = new Client();
/** At a second server, with tighter limits. */
const limited = new Client();
let second;

beforeAll(async () => {
  second = await startServer({
    ...env,
    ...withLimits({ strangerMs: 1500, storefrontAnswerBytes: 5 * 1024 ** 2 }),
    DATABASE_URL: api.databaseUrl,
    DATABASE_POOL_SIZE: '4',
    STOREFRONT_RATE_LIMIT_PER_MINUTE: '60',
    TRUST_PROXY: 'loopback',
  });
  await Promise.all([stranger.connect(api.origin), limited.connect(second.origin)]);
});
afterAll(() => second.stop());

const on = (key, test) => ({ properties: { path: [key], ...test } });
const WEB = {
  public: true,
  locales: ['en', 'de-AT'],
  where: { AND: [on('status', { equals: 'active' }), on('price', { gt: 0 })] },
  properties: ['color', 'price', 'specs'],
  synonyms: [
    ['tire', 'tyre'],
    ['tee', 't shirt'],
  ],
};
const image = { kind: 'image', url: 'cap.png' };
const download = { kind: 'attachment', url: 'paid.pdf' };
const active = (price, more = {}) => ({ status: 'active', price, cost: 1, ...more });

beforeEach(async () => {
  const translations = { de: { name: 'Kappe', color: 'rot', cost: 'geheim' } };
  await api.import([
    {
      sku: 'CAP',
      name: 'Cap',
      media: [image, download],
      properties: active(0, { color: 'red', supplier: 'Zanzibar', translations }),
    },
    { sku: 'CAP-S', name: 'Cap', parent: 'CAP', media: [download], properties: { price: 9 } },
    { sku: 'CAP-M', name: 'Cap', parent: 'CAP', properties: active(11, { color: 'blue' }) },
    { sku: 'CAP-L', name: 'Cap', parent: 'CAP', properties: { price: 12, status: 'draft' } },
    { sku: 'TYRE', name: 'Gravel tyres', properties: active(30) },
    { sku: 'SHIRT', name: 'T-Shirt', properties: active(20) },
    { sku: 'HAT', name: 'Sombrero', properties: active(5, { status: 'draft' }) },
    { sku: 'HAT-S', name: 'Sombrero', parent: 'HAT', properties: active(5) },
  ]);
  await api.ok('PUT', '/storefronts/web', WEB);
});

const search = (body = {}) => stranger.ok('POST', '/storefronts/web/search', body);
const offers = async (body = {}) => skusOf(await search({ groupVariants: false, ...body }));
const refusal = (body) => stranger.post('/storefronts/web/search', body);
let addresses = 0;
const fromNewAddress = () => ({ 'x-forwarded-for': `192.0.2.${++addresses}` });

it('is stored, listed, replaced and deleted, and is closed by default', async () => {
  const closed = { public: false, locales: [], where: {}, properties: [], attachments: false };
  const created = await api.put('/storefronts/b2b', {});
  expect([created.status, created.body]).toEqual([
    201,
    { code: 'b2b', name: 'b2b', synonyms: [], ...closed },
  ]);
  const stored = await api.ok('GET', '/storefronts/web');
  expect(await api.put('/storefronts/web', stored)).toMatchObject({ status: 200, body: WEB });
  expect((await api.all('/storefronts?take=1')).map(({ code }) => code)).toEqual(['b2b', 'web']);
  const puts = await Promise.all([...Array(10)].map(() => api.put('/storefronts/new', WEB)));
  expect(puts.map(({ status }) => status).sort()).toEqual([...Array(9).fill(200), 201]);

  for (const [body, pointer] of [
    [{ locales: ['no such'] }, '/locales/0'],
    [{ synonyms: [['alone']] }, '/synonyms/0'],
    [{ where: on('a', { path_exists: '$$' }) }, '/where/properties/path_exists'],
    [{ publik: true }, '/publik'],
  ])
    expect(await api.put('/storefronts/b2b', body)).toMatchObject(problem(422, 'invalid', pointer));

  await api.ok('DELETE', '/storefronts/web');
  expect(await refusal({})).toMatchObject(problem(404, 'not_found'));
});

it('shows the styles of the offers that pass, with their listed keys and images', async () => {
  const { items, total } = await search({ orderBy: { path: ['price'] } });
  expect([total, skusOf({ items })]).toEqual([3, ['CAP', 'SHIRT', 'TYRE']]);
  expect(items[0]).toMatchObject({ media: [image], group: { count: 2, best: { media: [image] } } });
  expect(items[0].group.best.properties).toEqual({ color: 'red', price: 9 });
  expect(await offers()).toEqual(['CAP-S', 'CAP-M', 'TYRE', 'SHIRT']);

  const german = await stranger.ok('GET', '/storefronts/web/products?locale=DE_at&q=kapppe');
  expect(german.items[0].name).toBe('Kappe');
  expect(german.items[0].properties).toEqual({ color: 'rot', price: 0 });

  await api.ok('PUT', '/storefronts/web', { ...WEB, attachments: true });
  expect((await search()).items[0].media).toEqual([image, download]);
});

it('gives a product with its shown offers, and 404 for a hidden one', async () => {
  const page = await stranger.get('/storefronts/web/products/CAP?locale=de-AT');
  expect([page.body.name, skusOf({ items: page.body.variants })]).toEqual([
    'Kappe',
    ['CAP-S', 'CAP-M'],
  ]);
  expect((await stranger.ok('GET', '/storefronts/web/products/TYRE')).variants).toEqual([]);
  for (const sku of ['CAP-L', 'HAT', 'HAT-S', 'NONE']) {
    const { status, body } = await stranger.get(`/storefronts/web/products/${sku}`);
    expect([status, body.detail]).toEqual([404, `There is no product "${sku}".`]);
  }

  const again = () =>
    stranger.get('/storefronts/web/products/CAP?locale=de-AT', {
      'if-none-match': page.headers.get('etag'),
    });
  await api.merge('CAP-M', { properties: { cost: 2 } });
  expect((await again()).status).toBe(304);
  await api.merge('CAP-M', { properties: { price: 10 } });
  expect((await again()).status).toBe(200);
});

it('a draft parent, set by SQL, hides its variants in the next request to either server', async () => {
  const bodies = [{ orderBy: { path: ['price'] } }, { q: 'cap' }];
  const ask = (client, body) =>
    client.ok('POST', '/storefronts/web/search', { ...body, explain: true }, KEY);
  const findsCap = async () => {
    const answers = [stranger, limited].flatMap((client) => bodies.map((b) => ask(client, b)));
    return (await Promise.all(answers)).map((answer) => skusOf(answer).includes('CAP'));
  };
  for (const client of [stranger, limited])
    await until(async () => (await ask(client, bodies[0])).plan.engine === 'columns');

  for (const status of ['draft', 'active', 'draft', 'active']) {
    await api.sql(`UPDATE "Product" SET properties = properties || $1 WHERE sku = 'CAP'`, [
      { status },
    ]);
    expect(await findsCap()).toEqual(Array(4).fill(status === 'active'));
  }
  await api.ok('PUT', '/storefronts/web', { ...WEB, where: { sku: 'TYRE' } });
  expect(await findsCap()).toEqual(Array(4).fill(false));
});

it('follows the trees and relationships that its where refers to', async () => {
  await api.ok('PUT', '/categories/sale', {});
  await api.ok('PUT', '/categories/hats', {});
  await api.merge('CAP', { category: 'hats' });
  await api.ok('PUT', '/products/TYRE/relationships/GOES_WITH/SHIRT', {});
  const where = { OR: [{ category: { under: 'sale' } }, { related: { from: 'TYRE' } }] };
  await api.ok('PUT', '/storefronts/web', { ...WEB, where });
  expect(await offers({ q: 'cap shirt' })).toEqual(['SHIRT']);
  await api.ok('PUT', '/categories/hats', { parent: 'sale' });
  await api.ok('DELETE', '/products/TYRE?cascade');
  expect((await offers({ q: 'cap shirt' })).sort()).toEqual(['CAP-L', 'CAP-M', 'CAP-S']);
});

it('searches only shown words, with synonyms', async () => {
  for (const q of ['zanzibar', 'zanzibat', 'sombrero', 'sombrera', 'geheim', 'CAP-L draft zz']) {
    const { items, match } = await search({ q, locale: 'de-AT', groupVariants: false });
    expect([q, skusOf({ items }).filter((sku) => !/CAP-[SM]/.test(sku))]).toEqual([q, []]);
    expect(match.corrections).toEqual({});
  }
  expect(await offers({ q: 'gravel tires' })).toEqual(['TYRE']);
  expect(await offers({ q: 'tee' })).toEqual(['SHIRT']);
  const { items } = await search({ q: 'tire', highlight: true });
  expect(items[0].highlights.name).toEqual([[7, 12]]);
});

it('a product is an offer again once its last variant has gone', async () => {
  await api.ok('PUT', '/products/X', { name: 'X', parent: 'TYRE', properties: { price: 0 } });
  expect(await search({ q: 'gravek' })).toMatchObject({ total: 0, match: { corrections: {} } });
  await api.merge('X', { parent: 'SHIRT' });
  expect([await offers({ q: 'gravek' }), await offers({ q: 'shirt' })]).toEqual([['TYRE'], []]);
  await api.ok('DELETE', '/products/X');
  expect(await offers({ q: 'shirt' })).toEqual(['SHIRT']);
});

it.each([
  [{ where: { OR: [{ NOT: on('cost', { gt: 0 }) }] } }, '/where/OR/0/NOT/properties/path'],
  [{ where: { properties: { has_key: 'cost' } } }, '/where/properties/path'],
  [{ where: { version: 2 } }, '/where/version'],
  [{ orderBy: [{ path: ['cost'] }] }, '/orderBy/0/path'],
  [{ orderBy: { field: 'updatedAt' } }, '/orderBy/field'],
  [{ facets: { f: { path: [] } } }, '/facets/f/path'],
  [{ summarize: { s: { path: ['translations', 'de'] } } }, '/summarize/s/path'],
  [{ select: { s: { value: '$.cost' } } }, '/select/s/value'],
  [{ locale: 'fr' }, '/locale'],
  [{ match: 'words' }, '/match'],
  [{ explain: true }, '/explain'],
  [{ take: 101 }, '/take'],
  [{ where: on('specs', { some: { path_exists: '$.a' } }) }, '/where/properties/some/path_exists'],
])('refuses %j', async (body, pointer) => {
  expect(await refusal(body)).toMatchObject(problem(422, expect.any(String), pointer));
});

it('allows any origin if it is public, and otherwise needs a key', async () => {
  const allowed = async (origin) => {
    const url = '/storefronts/web/search';
    const asking = { origin, 'access-control-request-method': 'POST' };
    const answers = [
      await stranger.request('OPTIONS', url, undefined, asking),
      await stranger.post(url, { take: 'many' }, { origin }),
    ];
    return answers.flatMap(({ status, headers }) => [
      status,
      headers.get('access-control-allow-origin'),
    ]);
  };
  expect(await allowed('https://any.example')).toEqual([204, '*', 422, '*']);
  expect((await stranger.get('/storefronts/web')).status).toBe(401);

  await api.ok('PUT', '/storefronts/web', { ...WEB, public: false });
  expect(await allowed('https://any.example')).toEqual([204, null, 401, null]);
  const origin = 'https://admin.example';
  expect(await allowed(origin)).toEqual([204, origin, 401, origin]);
  expect((await api.post('/storefronts/web/search', { take: 1000 })).status).toBe(200);
});

it('shows nothing once SQL has made it invalid', async () => {
  await api.sql(`UPDATE "Storefront" SET "where" = '{"secret": 1}'`);
  const answer = await refusal({});
  expect(answer).toMatchObject(problem(503, 'storefront_invalid'));
  expect(answer.body.detail).not.toContain('secret');
});

it('limits the rate for each address, and takes an IPv6 network for one', async () => {
  const ask = (address, headers = {}) =>
    limited.get('/storefronts/web/products/NONE', { 'x-forwarded-for': address, ...headers });
  const burst = await Promise.all([...Array(30).keys()].map((n) => ask(`2001:db8::${n}`)));
  const refused = burst.filter(({ status }) => status === 429);
  expect(burst.length - refused.length).toBeGreaterThanOrEqual(10);
  expect(Number(refused[0].headers.get('retry-after'))).toBeGreaterThan(0);
  expect(refused[0].headers.get('access-control-allow-origin')).toBe('*');
  expect((await ask('2001:db8:1::1')).status).toBe(404);
  expect((await ask('2001:db8::1', KEY)).status).toBe(404);
});

it('stuck strangers are ended in time, and leave connections for the keyed API', async () => {
  const locker = await connectTo(api.databaseUrl);
  await locker.query('BEGIN; LOCK "Product"');
  try {
    const stuck = [...Array(12)].map(() =>
      limited.get('/storefronts/web/products/CAP', fromNewAddress()),
    );
    await until(async () => (await api.waiting()) >= 2);
    expect((await limited.get('/storefronts/web', KEY)).status).toBe(200);
    expect(await api.waiting()).toBeLessThanOrEqual(2);
    for (const answer of await Promise.all(stuck))
      expect(answer).toMatchObject(problem(503, 'timeout'));
  } finally {
    await locker.end();
  }
  expect((await limited.get('/storefronts/web/products/CAP', KEY)).status).toBe(200);
});

it('bounds the size of a request and of an answer', async () => {
  expect(await refusal({ q: 'a'.repeat(300_000) })).toMatchObject(problem(413, 'too_large'));
  await api.merge('CAP', { description: 'long '.repeat(380_000) });
  expect((await stranger.ok('GET', '/storefronts/web/products/CAP')).variants).toHaveLength(2);
  expect(await limited.get('/storefronts/web/products/CAP', KEY)).toMatchObject(
    problem(422, 'limit_exceeded'),
  );
});

it("made-up paths neither evict the catalog's columns nor fill the cache", async () => {
  const keyed = { where: on('cost', { gte: 1 }), explain: true };
  await until(async () => (await api.search(keyed)).plan.engine === 'columns');
  const before = await api.metric('column_cache_columns');
  for (let round = 0; round < 8; round++) {
    const paths = [...Array(25).keys()].map((n) => [n, { path: ['specs', `${round}-${n}`] }]);
    await search({ take: 0, facets: Object.fromEntries(paths) });
  }
  expect((await api.search(keyed)).plan.engine).toBe('columns');
  expect(await api.metric('column_cache_columns')).toBeLessThanOrEqual(before + 34);
});
