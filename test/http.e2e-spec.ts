import { get } from 'node:http';
import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';
import { connectTo } from './support/database.js';

const api = useCatalog({ env: { READ_TIMEOUT_MS: '1500' } });

it('is healthy and ready', async () => {
  expect([(await api.get('/health')).status, (await api.get('/ready')).status]).toEqual([200, 200]);
});

it('serves its API reference without a CDN', async () => {
  const page = (await api.get('/docs')).bytes.toString();
  const assets = [...page.matchAll(/(?:src|href)=["']([^"']+)/g)].map(
    ([, url]) => new URL(url, `${api.origin}/docs`),
  );
  expect(assets.length).toBeGreaterThan(2);
  for (const asset of assets)
    expect([asset.origin, (await api.get(asset.pathname)).status]).toEqual([api.origin, 200]);
});

it.each([
  ['GET', '/nothing', undefined, {}, 404, 'not_found'],
  ['GET', '/products/%E9', undefined, {}, 400, 'unreadable'],
  ['GET', '/products/%00', undefined, {}, 404, 'not_found'],
  ['GET', '/products?q=%E9', undefined, {}, 400, 'unreadable'],
  ['GET', '/categories?colour=red', undefined, {}, 422, 'invalid'],
  ['POST', '/products', '{"name":', {}, 400, 'unreadable'],
  ['POST', '/products', Buffer.from('{"name":"é"}', 'latin1'), {}, 400, 'unreadable'],
  [
    'POST',
    '/products',
    '{"name":"x"}',
    { 'content-type': 'text/plain' },
    415,
    'unsupported_media_type',
  ],
  ['POST', '/search', { filter: {} }, {}, 422, 'invalid'],
  ['GET', '/products', undefined, { origin: 'https://example.com' }, 403, 'forbidden'],
])('%s %s %j %j is a problem', async (method, url, body, headers, status, code) => {
  const answer = await api.request(method, url, body, headers);
  expect(answer).toMatchObject({
    status,
    body: { status, code, title: expect.any(String), detail: expect.any(String) },
  });
  expect(answer.headers.get('content-type')).toMatch(/^application\/problem\+json/);
});

it("refuses a request for another host's name", async () => {
  const status = await new Promise((resolve) =>
    get(`${api.origin}/products`, { headers: { host: 'example.com' } }, (answer) =>
      resolve(answer.resume().statusCode),
    ),
  );
  expect(status).toBe(403);
});

it('ends a read that runs past its time limit with 503', async () => {
  const blocker = await connectTo(api.databaseUrl);
  await blocker.query('BEGIN; LOCK "Product"');
  const answer = await api.post('/search', {}).finally(() => blocker.end());
  expect(answer).toMatchObject(problem(503, 'timeout'));
  expect(answer.headers.get('retry-after')).toBe('1');
  expect((await api.post('/search', {})).status).toBe(200);
});

it('holds schema inference to that limit too', async () => {
  await api.ok('PUT', '/categories/slow', {});
  const blocker = await connectTo(api.databaseUrl);
  await blocker.query('BEGIN; LOCK "Product"');
  expect(
    await api.get('/categories/slow/inferred-schema').finally(() => blocker.end()),
  ).toMatchObject(problem(503, 'timeout'));
});
