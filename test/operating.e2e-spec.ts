import { request } from 'node:http';
import { once } from 'node:events';
import { useCatalog } from './support/catalog.js';
import { Client, problem } from './support/client.js';
import { connectTo } from './support/database.js';
import { startServer, until } from './support/processes.js';

const api = useCatalog();
const other = new Client();
let otherServer;

beforeAll(async () => {
  otherServer = await startServer({
    DATABASE_URL: api.databaseUrl,
    DATABASE_POOL_SIZE: '2',
    READ_TIMEOUT_MS: '20000',
    COLUMN_CACHE_MB: '0',
  });
  await other.connect(otherServer.origin);
});
afterAll(() => otherServer.stop());

async function lockProducts() {
  const blocker = await connectTo(api.databaseUrl);
  await blocker.query('BEGIN; LOCK "Product"');
  return blocker;
}

describe('an Idempotency-Key', () => {
  const key = (value: string) => ({ 'idempotency-key': value });

  it('replays the first answer, also at once and at two servers', async () => {
    const answers = await Promise.all(
      [api, other, api, other].map((server) =>
        server.post('/products', { name: 'x' }, key('create')),
      ),
    );
    const distinct = new Set(
      answers.map(({ status, headers, bytes }) =>
        [status, headers.get('location'), headers.get('etag'), bytes].join(),
      ),
    );
    expect([answers[0].status, distinct.size, (await api.skus()).length]).toEqual([201, 1, 1]);
    expect(await api.post('/products', { name: 'y' }, key('create'))).toMatchObject(
      problem(422, 'idempotency_key_reused'),
    );
  });

  it('keeps a patch, a bulk edit and an import from running twice', async () => {
    const append = [{ op: 'add', path: '/properties/list/-', value: 1 }];
    for (const server of [api, other]) {
      expect(
        (await server.post('/imports', [{ sku: 'A', list: [] }], key('import'))).body.created,
      ).toBe(1);
      expect(
        (
          await server.patch('/products/A', append, {
            ...key('patch'),
            'content-type': 'application/json-patch+json',
          })
        ).body.version,
      ).toBe(2);
      expect(
        (await server.post('/bulk/update', { where: { version: 2 }, patch: append }, key('bulk')))
          .body,
      ).toMatchObject({
        count: 1,
      });
    }
    expect((await api.product('A')).properties).toEqual({ list: [1, 1] });
    expect(await api.post('/imports', [{ sku: 'B' }], key('import'))).toMatchObject(
      problem(422, 'idempotency_key_reused'),
    );
  });

  it('replays a refusal too', async () => {
    await api.seed({ A: {} });
    const create = () => api.post('/products', { sku: 'A', name: 'x' }, key('refused'));
    const first = await create();
    await api.delete('/products/A');
    expect([first.status, (await create()).body]).toEqual([409, first.body]);
  });
});

it('metrics count requests by route', async () => {
  await api.get('/products/none');
  expect(
    await api.metric(
      'http_request_duration_seconds_count{method="GET",route="/products/:sku",status="404"}',
    ),
  ).toBe(1);
  expect(await api.metric('pool_connections')).toBeGreaterThan(0);
});

it('a client that leaves has its export stopped', async () => {
  const blocker = await lockProducts();
  const download = request(`${api.origin}/exports`, { method: 'POST' })
    .on('error', () => undefined)
    .end();
  await until(api.waiting);
  download.destroy();
  await until(async () => (await api.waiting()) === 0).finally(() => blocker.end());

  await api.sql(
    `INSERT INTO "Product" (sku, name, description) SELECT n, 'p', repeat('.', 100000) FROM generate_series(1, 600) n`,
  );
  const isExporting = async () =>
    (
      await api.sql(
        `SELECT FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'FETCH%'`,
      )
    ).length > 0;
  const [response] = await once(
    request(`${api.origin}/exports`, { method: 'POST' }).end(),
    'response',
  );
  expect(await isExporting()).toBe(true);
  response.destroy();
  await until(async () => !(await isExporting()));
});

it('a full pool ends in 503, and SIGTERM lets the requests in flight finish', async () => {
  const blocker = await lockProducts();
  const inFlight = Promise.all([
    other.post('/search', {}),
    other.put('/products/A', { name: 'a' }),
  ]);
  await until(async () => (await api.waiting()) === 2);
  const refused = await Promise.all([other.post('/search', {}), other.get('/products/A')]);
  expect(refused.map(({ status, headers }) => [status, headers.get('retry-after')])).toEqual([
    [503, '1'],
    [503, '1'],
  ]);

  const ended = otherServer.stop();
  await until(() =>
    fetch(`${other.origin}/health`).then(
      () => false,
      () => true,
    ),
  );
  await blocker.end();
  expect((await inFlight).map(({ status }) => status)).toEqual([200, 201]);
  expect((await ended).code).toBe(0);
});
