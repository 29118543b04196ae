import { useCatalog } from './support/catalog.js';
import { Client, problem } from './support/client.js';
import { startServer } from './support/processes.js';

const ROLES = ['read', 'write', 'admin'];
const secretOf = (role: string) => `${role}:0123456789abcdef`;
const as = (role: string) => ({ authorization: `Bearer ${secretOf(role)}` });
const API_KEYS = ROLES.map((role) => `${role}er:${role}:${secretOf(role)}`).join();
const api = useCatalog({ env: { API_KEYS, CORS_ORIGINS: 'https://shop.example' } });

/** Said here once more, apart from the code, so that a slip in either shows. */
function leastRole(method: string, path: string) {
  if (path === '/health' || path === '/ready') return undefined;
  // The storefront decides, and here there is none.
  if (path.startsWith('/storefronts/{code}/')) return undefined;
  if (method === 'GET' || /^\/(search|graph|exports)/.test(path)) return 'read';
  return /^\/(relationship-types|indexes|categories|storefronts)/.test(path) ? 'admin' : 'write';
}

it('every route asks for its role, and for no more', async () => {
  const operations = api.operations();
  expect(operations.length).toBeGreaterThan(35);
  for (const { method, path } of operations) {
    const needed = ROLES.indexOf(leastRole(method, path));
    const body = method === 'PUT' && path.startsWith('/categories') ? { schema: true } : undefined;
    const refusalTo = async (headers) => {
      const { status } = await api.request(method, path.replace(/\{\w+\}/g, 'x'), body, headers);
      return status === 401 || status === 403 ? status : 'none';
    };
    const refusals = [];
    for (const headers of [{}, { authorization: 'Bearer wrong' }, ...ROLES.map(as)])
      refusals.push(await refusalTo(headers));
    const withoutKey = needed < 0 ? 'none' : 401;
    expect([method, path, refusals]).toEqual([
      method,
      path,
      [withoutKey, withoutKey, ...ROLES.map((_, rank) => (rank < needed ? 403 : 'none'))],
    ]);
  }
  for (const path of ['/openapi.json', '/docs']) expect((await api.get(path)).status).toBe(200);
  expect((await api.get('/products')).headers.get('www-authenticate')).toBe('Bearer');
});

it('a key can ask for its own name and role', async () => {
  for (const role of ROLES)
    expect(await api.ok('GET', '/me', undefined, as(role))).toEqual({ name: `${role}er`, role });
});

it("a write key cannot change a category's rules or a type by an import", async () => {
  await api.ok('PUT', '/categories/c', { schema: true }, as('admin'));
  const importAs = async (role, kind, row) =>
    (await api.post(`/imports?kind=${kind}&onError=skip`, [row], as(role))).status;
  expect(await importAs('write', 'products', { sku: 'A', category: 'new' })).toBe(200);
  expect(await importAs('write', 'categories', { code: 'c', name: 'Renamed' })).toBe(200);
  for (const [kind, row] of [
    ['categories', { code: 'c', schema: null }],
    ['categories', { code: 'd', parent: 'c' }],
    ['relationship-types', { type: 'T', acyclic: false }],
  ]) {
    expect([await importAs('write', kind, row), await importAs('admin', kind, row)]).toEqual([
      403, 200,
    ]);
  }
  expect((await api.put('/categories/d', { name: 'D' }, as('write'))).status).toBe(403);
  expect((await api.put('/categories/d', { name: 'D', parent: 'c' }, as('write'))).status).toBe(
    200,
  );
});

it('history names the key, and the log never holds a secret', async () => {
  const read = (url: string) => api.ok('GET', url, undefined, as('read'));
  const { next } = await read('/changes?after=now');
  await api.post('/imports', [{ sku: 'A' }], as('write'));
  await api.sql(`UPDATE "Product" SET name = 'by SQL'`);
  await api.post('/bulk/update', { where: { sku: 'A' }, merge: { name: 'in bulk' } }, as('admin'));
  expect((await read('/products/A/versions')).items.map(({ changedBy }) => changedBy)).toEqual([
    'adminer',
    undefined,
    'writeer',
  ]);
  await api.delete('/products/A', { ...as('write'), 'x-request-id': 'trace-1' });
  expect((await read(`/changes?after=${next}`)).items.map(({ changedBy }) => changedBy)).toEqual([
    'writeer',
    undefined,
    'adminer',
    'writeer',
  ]);

  await api.get(`/products?key=${secretOf('admin')}`);
  await api.get('/health');
  const log = api.server.output.stdout;
  expect(log).not.toContain('0123456789abcdef');
  expect(
    log
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toContainEqual(expect.objectContaining({ requestId: 'trace-1', status: 204, key: 'writeer' }));
});

it('pages of the listed origins may call it', async () => {
  const preflight = (origin: string) =>
    api.request('OPTIONS', '/products/A', undefined, {
      origin,
      'access-control-request-method': 'PATCH',
    });
  expect((await preflight('https://shop.example')).headers.get('access-control-allow-origin')).toBe(
    'https://shop.example',
  );
  expect(
    (await preflight('https://other.example')).headers.get('access-control-allow-origin'),
  ).toBeNull();
});

it('each key has a rate limit of its own', async () => {
  const server = await startServer({
    DATABASE_URL: api.databaseUrl,
    API_KEYS,
    RATE_LIMIT_PER_MINUTE: '2',
  });
  try {
    const limited = await new Client().connect(server.origin);
    for (const role of ['read', 'read', 'write'])
      await limited.ok('GET', '/categories', undefined, as(role));
    const answer = await limited.get('/categories', as('read'));
    expect(answer).toMatchObject(problem(429, 'rate_limited'));
    expect(Number(answer.headers.get('retry-after'))).toBeGreaterThan(0);
  } finally {
    await server.stop();
  }
});
