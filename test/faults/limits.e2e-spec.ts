import { useCatalog } from '../support/catalog.js';

// With the heap capped, a limit that is checked too late ends the server and fails the test.
const api = useCatalog({ keep: true, env: { NODE_OPTIONS: '--max-old-space-size=200' } });

const times = (count: number, make: (n: number) => unknown) =>
  Array.from({ length: count }, (_, n) => make(n));
const named = (count: number, entry: unknown) =>
  Object.fromEntries(times(count, (n) => [`e${n}`, entry]));
const wrapped = (levels: number, open: string, core: string, close: string) =>
  open.repeat(levels) + core + close.repeat(levels);
const padded = (bytes: number) => `{"name":"x","description":"${'d'.repeat(bytes - 29)}"}`;

beforeAll(() => api.seed({ A: { a: 1 } }));

it.each([
  ['a request body', 2 ** 21, 2 ** 26, 413, 'POST /products', padded],
  ['an imported row', 2 ** 21, 2 ** 23, 422, 'POST /imports', (bytes) => `[${padded(bytes)}]`],
  ['an imported line', 2 ** 21, 2 ** 28, 422, 'POST /imports?format=jsonl', padded],
  [
    'nesting in properties',
    32,
    300_000,
    422,
    'POST /products',
    (n) => `{"name":"x","properties":${wrapped(n, '{"a":', '1', '}')}}`,
  ],
  [
    'nesting in a schema',
    32,
    200_000,
    422,
    'PUT /categories/c',
    (n) => `{"schema":${wrapped(n, '{"not":', 'true', '}')}}`,
  ],
  [
    'conditions',
    200,
    100_000,
    422,
    'POST /search',
    (n) => ({ where: { OR: times(n, (id) => ({ id })) } }),
  ],
  [
    'nesting in a filter',
    16,
    100_000,
    422,
    'POST /search',
    (n) => `{"where":${wrapped(n, '{"NOT":[', '{"id":1}', ']}')}}`,
  ],
  [
    'values in `in`',
    1000,
    200_000,
    422,
    'POST /search',
    (n) => ({ where: { properties: { path: ['a'], in: times(n, Number) } } }),
  ],
  ['facets', 30, 50_000, 422, 'POST /search', (n) => ({ facets: named(n, { path: ['a'] }) })],
  [
    'select entries',
    100,
    50_000,
    422,
    'POST /search',
    (n) => ({ select: named(n, { path: ['a'] }) }),
  ],
  [
    'orderBy entries',
    5,
    50_000,
    422,
    'POST /search',
    (n) => ({ orderBy: times(n, () => ({ path: ['a'] })) }),
  ],
  ['take', 1000, 1e15, 422, 'POST /search', (take) => ({ take })],
  ['skip', 10_000, 1e15, 422, 'POST /search', (skip) => ({ skip })],
])('%s: %d passes, one more and %d do not', async (_, limit, farOver, status, route, bodyOf) => {
  const [method, url] = route.split(' ');
  await api.ok(method, url, bodyOf(limit));
  for (const size of [limit + 1, farOver]) {
    const answer = await api.request(method, url, bodyOf(size));
    expect([answer.status, JSON.stringify(answer.body)]).toEqual([
      status,
      expect.stringContaining(limit === 2 ** 21 ? '2 MiB' : String(limit)),
    ]);
  }
});

it.each([
  [100, (values) => ({ properties: { path: ['a'], in: values } })],
  [1000, (values) => ({ properties: { path: ['a'], in: values } })],
  [100, (values) => ({ id: { notIn: values } })],
  [1000, (values) => ({ id: { notIn: values } })],
])('200 lists of %d values run together', async (count, condition) => {
  const where = { AND: times(200, () => condition(times(count, (n) => 1 - n))) };
  const facets = { a: { path: ['a'] }, b: { path: ['b'] } };
  for (const extra of [{}, { facets }])
    expect((await api.post('/search', { where, take: 1, ...extra })).status).toBe(200);
});
