import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { request, type IncomingMessage } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { brotliDecompressSync, gunzipSync, gzipSync, inflateSync } from 'node:zlib';
import { useCatalog } from './support/catalog.js';
import { until } from './support/processes.js';

const SHOP = 'http://shop.example';
const api = useCatalog({ keep: true, args: ['--demo'], env: { CORS_ORIGINS: SHOP } });
const GZIP = { 'accept-encoding': 'gzip' };

/** Unlike `fetch`, this neither asks for an encoding by itself nor decodes one. */
async function open(route: string, headers = {}, body?: object): Promise<IncomingMessage> {
  const [method, path] = route.split(' ');
  const type = body && { 'content-type': 'application/json' };
  const sent = request(api.origin + path, { method, headers: { ...type, ...headers } });
  sent.end(JSON.stringify(body));
  return (await once(sent, 'response'))[0];
}

async function send(route: string, headers = {}, body?: object) {
  const response = await open(route, headers, body);
  return { status: response.statusCode, headers: response.headers, bytes: await buffer(response) };
}

const manyFaults = Object.fromEntries(Array.from({ length: 30 }, (_, n) => [`odd${n}`, n]));

it.each<[string, object?]>([
  ['POST /search', { take: 50 }],
  ['GET /products?take=1000'],
  ['POST /products', manyFaults],
  ['POST /exports', { format: 'jsonl' }],
  ['POST /exports', { format: 'json' }],
  ['POST /exports', { format: 'csv' }],
  ['GET /openapi.json'],
  ['GET /explorer/cytoscape.js'],
  ['GET /docs/swagger-ui.css'],
])('compresses %s to the same content', async (route, body = undefined) => {
  const plain = await send(route, {}, body);
  const packed = await send(route, GZIP, body);
  expect(plain.headers['content-encoding']).toBeUndefined();
  expect(packed.headers['content-encoding']).toBe('gzip');
  expect(packed.status).toBe(plain.status);
  expect(packed.bytes.length).toBeLessThan(plain.bytes.length / 2);
  expect(gunzipSync(packed.bytes).toString()).toBe(plain.bytes.toString());
});

it.each([
  ['gzip, deflate, br, zstd', 'gzip', gunzipSync],
  ['gzip;q=0, br', 'br', brotliDecompressSync],
  ['deflate', 'deflate', inflateSync],
  ['identity, gzip;q=0.5', undefined, Buffer.from],
  ['unheard-of', undefined, Buffer.from],
])('answers Accept-Encoding: %s in %s', async (accepted, chosen, decode) => {
  const { headers, bytes } = await send('GET /metrics', { 'accept-encoding': accepted });
  expect(headers['content-encoding']).toBe(chosen);
  expect(decode(bytes).toString()).toMatch(/^# HELP/);
});

it('leaves small answers and workbooks as they are', async () => {
  const small = await send('GET /products/BOOK-001', GZIP);
  const workbook = await send('POST /exports', GZIP, { format: 'xlsx' });
  expect(JSON.parse(small.bytes.toString()).sku).toBe('BOOK-001');
  expect(workbook.bytes.subarray(0, 2).toString()).toBe('PK');
  expect(workbook.headers['content-encoding']).toBeUndefined();
});

it('still refuses a compressed request', async () => {
  const answer = await api.post('/search', gzipSync('{}'), { 'content-encoding': 'gzip' });
  expect(answer.status).toBe(415);
});

it('keeps ETags, 304, HEAD and the Vary of CORS', async () => {
  await api.ok('PUT', '/products/LONG', { name: 'Long', description: 'word '.repeat(1000) });
  const plain = await send('GET /products/LONG');
  const { etag } = plain.headers;
  expect((await send('GET /products/LONG', { ...GZIP, origin: SHOP })).headers).toMatchObject({
    'content-encoding': 'gzip',
    vary: 'Origin, accept-encoding',
    etag,
  });

  const cached = await send('GET /products/LONG', { ...GZIP, 'if-none-match': etag });
  expect([cached.status, cached.headers['content-encoding']]).toEqual([304, undefined]);
  const head = await send('HEAD /products/LONG', GZIP);
  expect(head.headers).toMatchObject({ etag, 'content-length': String(plain.bytes.length) });
  const put = await send('PUT /products/LONG', { ...GZIP, 'if-match': etag }, { name: 'Short' });
  expect(put.status).toBe(200);
});

describe('with more data than the sockets hold', () => {
  const EXPORTS = `FROM pg_stat_activity WHERE datname = current_database()
    AND xact_start IS NOT NULL AND query LIKE 'FETCH%'`;
  const exportCount = async () => (await api.sql(`SELECT ${EXPORTS}`)).length;

  beforeAll(() =>
    api.sql(
      `INSERT INTO "Product" (sku, name, media)
       SELECT 'NOISE-' || n, 'Noise', $1 FROM generate_series(1, 300) n`,
      [JSON.stringify([{ kind: 'image', url: randomBytes(75_000).toString('base64') }])],
    ),
  );

  it('compresses an answer that is streamed from a file', async () => {
    const { headers, bytes } = await send('GET /products?take=1000', GZIP);
    expect(headers['content-length']).toBeUndefined();
    const { items, total } = JSON.parse(gunzipSync(bytes).toString());
    expect(items).toHaveLength(total);
  });

  it('stops an export whose client leaves', async () => {
    const response = await open('POST /exports', GZIP);
    await until(async () => (await exportCount()) === 1);
    response.destroy();
    await until(async () => (await exportCount()) === 0);
    expect(response.complete).toBe(false);
  });

  it('breaks the connection when an export fails midway', async () => {
    const response = await open('POST /exports', GZIP);
    await until(async () => (await exportCount()) === 1);
    await api.sql(`SELECT pg_terminate_backend(pid) ${EXPORTS}`);
    await expect(buffer(response)).rejects.toThrow('aborted');
  });
});
