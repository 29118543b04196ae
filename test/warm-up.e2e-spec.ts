import { useCatalog } from './support/catalog.js';
import { Client, problem } from './support/client.js';
import { connectTo } from './support/database.js';
import { startServer, until } from './support/processes.js';

const api = useCatalog({ keep: true });

async function start() {
  const server = await startServer({ DATABASE_URL: api.databaseUrl });
  return { server, client: await new Client().connect(server.origin) };
}

const SEARCHES = [
  ['/search', { orderBy: { path: ['color'] }, where: { category: 'mugs' } }],
  ['/search', { q: 'mug', match: 'best', groupVariants: true, facets: { c: { path: ['size'] } } }],
  ['/storefronts/web/search', { q: 'becher', orderBy: { path: ['price'], cast: 'number' } }],
] as const;

const enginesOf = (client: Client) =>
  Promise.all(
    SEARCHES.map(
      async ([url, body]) => (await client.ok('POST', url, { ...body, explain: true })).plan.engine,
    ),
  );

it('a new server builds what searches have used, unasked, and then says that it is warm', async () => {
  const properties = {
    color: 'red',
    size: 1,
    price: '2',
    translations: { de: { name: 'Becher' } },
  };
  await api.import([{ sku: 'A', name: 'Mug', category: 'mugs', properties }]);
  await api.ok('PUT', '/storefronts/web', { locales: ['de'], properties: ['price'] });
  const first = await start();
  await until(async () => (await enginesOf(first.client)).every((name) => name === 'columns'));
  const indexBytes = await first.client.metric('text_index_bytes');
  await first.server.stop();

  const locker = await connectTo(api.databaseUrl);
  await locker.query('BEGIN; LOCK "Product"');
  const { server, client } = await start();
  try {
    expect((await client.get('/ready')).status).toBe(200);
    expect(await client.get('/ready?warm=true')).toMatchObject(problem(503, 'warming_up'));
    await locker.end();
    await until(async () => (await client.get('/ready?warm=true')).status === 200);
    expect(await client.metric('text_index_bytes')).toBe(indexBytes);
    expect(await enginesOf(client)).toEqual(['columns', 'columns', 'columns']);
  } finally {
    await server.stop();
  }
});

it('gets warm though a storefront has gone, and a part is of an unknown kind', async () => {
  await api.ok('DELETE', '/storefronts/web');
  await api.sql(`INSERT INTO "CachePart" VALUES ('later', '{"column": "new"}', now())`);
  const { server, client } = await start();
  try {
    await until(async () => (await client.get('/ready?warm=true')).status === 200);
    expect((await client.search({ ...SEARCHES[0][1], explain: true })).plan.engine).toBe('columns');
    expect(server.output.stdout).not.toContain('"warn"');
  } finally {
    await server.stop();
  }
});

it('a server without a cache is warm at once', async () => {
  expect((await api.get('/ready?warm=true')).status).toBe(200);
});
