import { request } from 'node:http';
import { useCatalog } from './support/catalog.js';
import { connectTo } from './support/database.js';
import { until } from './support/processes.js';

// The time limit is so long that only the client's leaving can end a statement.
const api = useCatalog({ keep: true, env: { COLUMN_CACHE_MB: '64', READ_TIMEOUT_MS: '600000' } });
const WITH_CACHE = { q: 'a', facets: { n: { path: ['n'] } } };

beforeAll(async () => {
  await api.import([{ sku: 'A', category: 'c', n: 1 }, { sku: 'B' }]);
  await until(
    async () => (await api.search({ ...WITH_CACHE, explain: true })).plan.engine === 'columns',
  );
});

it.each([
  ['POST /search', WITH_CACHE],
  ['POST /search', { where: { sku: 'A' } }],
  ['POST /search', { where: { properties: { contains: { n: 1 } } } }],
  ['GET /products?sort=sku&q=a', undefined],
  ['POST /graph/traverse', { from: 'A' }],
  ['POST /graph/path', { from: 'A', to: 'B' }],
  ['POST /graph/rollup', { from: 'A' }],
  ['GET /relationships', undefined],
  ['GET /products/A/relationships', undefined],
  ['GET /products/A/versions', undefined],
  ['GET /properties', undefined],
  ['GET /categories/c/inferred-schema', undefined],
])('%s %j stops when its client leaves', async (route, body) => {
  const [method, path] = route.split(' ');
  // A lock makes the read slow on any machine.
  const locker = await connectTo(api.databaseUrl);
  try {
    await locker.query('BEGIN; LOCK "Product"');
    const sent = request(api.origin + path, {
      method,
      headers: { 'content-type': 'application/json' },
    });
    sent.on('error', () => undefined).end(body && JSON.stringify(body));
    await until(async () => (await api.waiting()) === 1);
    sent.destroy();
    await until(async () => (await api.waiting()) === 0, 10_000);
  } finally {
    await locker.end();
  }
  await api.ok(method, path, body);
  expect(api.server.output.stdout).not.toMatch(/"level":"(warn|error)"/);
});
