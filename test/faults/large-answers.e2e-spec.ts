import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { useCatalog } from '../support/catalog.js';
import { Client, problem, skusOf } from '../support/client.js';
import { startServer, until } from '../support/processes.js';

// Neither server's heap has room for all of these products at once.
const COUNT = 40;
const LENGTH = 2_000_000;
const SMALL_HEAP = { NODE_OPTIONS: '--max-old-space-size=112' };

const api = useCatalog({ keep: true, env: SMALL_HEAP });
const cached = new Client();
let cachedServer;

const SKUS = [...Array(COUNT).keys()].map((n) => `P${n + 1}`);
/** Its own for each SKU. Dots are quick to store, since they hold no words. */
const textOf = (sku: string) => sku.padEnd(LENGTH, '.');
const TEXT_SQL = `sku || repeat('.', ${LENGTH} - length(sku))`;
/** The SKUs whose text has arrived whole. A failed comparison of the texts would print them. */
const whole = (pairs: [sku: string, text: string][]) =>
  pairs.filter(([sku, text]) => text === textOf(sku)).map(([sku]) => sku);
const wholeProducts = (products) =>
  whole(products.map(({ sku, properties }) => [sku, properties.text]));
const wholeEdges = (edges) =>
  whole(edges.map(({ target, properties }) => [target, properties.text]));

beforeAll(async () => {
  await api.put('/categories/big', {});
  await api.put('/products/root', { name: 'root' });
  await api.sql(`
    INSERT INTO "Product" (sku, name, category, properties)
    SELECT sku, 'Größe', 'big', jsonb_build_object('n', n, 'kind', 'big', 'text', ${TEXT_SQL})
    FROM generate_series(1, ${COUNT}) n, concat('P', n) sku ORDER BY n;
    INSERT INTO "Relationship" ("sourceId", type, "targetId", properties)
    SELECT id - 1, 'NEXT', id, jsonb_build_object('text', ${TEXT_SQL}) FROM "Product" WHERE category = 'big';
    INSERT INTO "ProductVersion" ("productId", version, product, "replacedAt")
    SELECT 1, -id, to_jsonb(product) - 'words', now() FROM "Product" product WHERE category = 'big'`);
  cachedServer = await startServer({ DATABASE_URL: api.databaseUrl, ...SMALL_HEAP });
  await cached.connect(cachedServer.origin);
  await until(async () => {
    const { plan } = await cached.search({ where: RANGE, take: 1, explain: true });
    return plan.engine === 'columns';
  });
});
afterAll(() => cachedServer.stop());

const RANGE = { properties: { path: ['n'], gt: 0 } };

// Prisma Client leaves a page to SQL when it turns out to be large.
describe.each([
  ['prisma', 'sql', api, RANGE],
  ['sql', 'sql', api, { properties: { path: ['kind'], equals: 'big' } }],
  ['columns', 'columns', cached, RANGE],
])('a search that the engine %s takes', (engine, largeEngine, client, where) => {
  it('gives every product, the total and a cursor', async () => {
    const page = await client.search({ where, take: COUNT - 1, explain: true });
    expect([page.plan.engine, page.total]).toEqual([largeEngine, COUNT]);
    const rest = await client.search({ where, after: page.next, explain: true });
    expect(rest.plan.engine).toBe(engine);
    expect(wholeProducts([...page.items, ...rest.items])).toEqual(SKUS);
  });

  it('selects, and still refuses a strict miss', async () => {
    const { items } = await client.search({ where, take: 1000, select: { n: { path: ['n'] } } });
    expect(items).toEqual(SKUS.map((sku, index) => ({ sku, n: index + 1 })));
    const select = { n: { value: 'strict $.n', returning: 'boolean' } };
    expect(await client.post('/search', { where, take: 1000, select })).toMatchObject(
      problem(422, 'strict_path'),
    );
  });
});

it('a strict miss in the last product is refused, and one just past the page is not', async () => {
  const body = {
    orderBy: { field: 'id', direction: 'desc' },
    select: { n: { value: 'strict $.n' } },
  };
  expect(skusOf(await api.search({ ...body, take: COUNT }))).toEqual(SKUS.toReversed());
  expect(await api.post('/search', { ...body, take: COUNT + 1 })).toMatchObject(
    problem(422, 'strict_path'),
  );
});

it('one large product among small ones arrives whole', async () => {
  for (const client of [api, cached]) {
    const where = { OR: [{ name: 'root' }, { properties: { path: ['n'], lt: 2 } }] };
    const { items } = await client.search({ where, facets: {} });
    expect([items[0].sku, ...wholeProducts(items.slice(1))]).toEqual(['root', 'P1']);
  }
});

it('`select` may repeat one large value many times', async () => {
  const select = Object.fromEntries(SKUS.map((name) => [name, { path: ['text'] }]));
  const { items } = await api.search({ where: { sku: 'P1' }, select });
  expect(whole(SKUS.map((name) => ['P1', items[0][name]]))).toHaveLength(COUNT);
});

it('a search may sort by, and count, large values', async () => {
  const facets = { text: { path: ['text'], take: 1000 }, n: { path: ['n'], ranges: [] } };
  const answer = await api.search({
    where: RANGE,
    orderBy: { path: ['text'] },
    select: {},
    take: 1000,
    facets,
  });
  const sorted = SKUS.toSorted();
  expect(skusOf(answer)).toEqual(sorted);
  expect(
    whole(answer.facets.text.values.map(({ value }, index) => [sorted[index], value])),
  ).toEqual(sorted);
  expect(answer.facets.n).toMatchObject({ min: 1, max: COUNT });
});

it('a traversal gives every product and edge', async () => {
  const { items, edges } = await api.ok('POST', '/graph/traverse', { from: 'root', edges: true });
  expect(items.map(({ depth }) => depth)).toEqual(SKUS.map((_, index) => index + 1));
  expect(wholeProducts(items.map(({ product }) => product))).toEqual(SKUS);
  expect(wholeEdges(edges)).toEqual(SKUS);
});

it('a path gives every edge, in its own order', async () => {
  const { edges } = await api.ok('POST', '/graph/path', {
    from: SKUS.at(-1),
    to: 'root',
    direction: 'in',
  });
  expect(wholeEdges(edges)).toEqual(SKUS.toReversed());
});

it('a roll-up refuses large quantities', async () => {
  const answer = await api.post('/graph/rollup', { from: 'root', quantity: ['text'] });
  expect(answer).toMatchObject(problem(422, 'invalid', '/quantity'));
});

it('relationships are listed', async () => {
  expect(wholeEdges(await api.all(`/relationships?take=${COUNT - 1}`))).toEqual(SKUS);
});

it('versions are listed', async () => {
  const [current, ...replaced] = await api.all('/products/root/versions');
  expect([current.sku, ...wholeProducts(replaced)]).toEqual(['root', ...SKUS]);
});

it('a schema is inferred', async () => {
  expect((await api.ok('GET', '/categories/big/inferred-schema')).required).toEqual([
    'kind',
    'n',
    'text',
  ]);
});

it('ten clients that do not read hold up nobody, and each gets the state that it asked for', async () => {
  const take = 8;
  const open = async (): Promise<IncomingMessage> => {
    const [response] = await once(
      get(`${api.origin}/products?category=big&take=${take}`),
      'response',
    );
    return response;
  };
  const responses = await Promise.all(Array.from({ length: 10 }, open));

  const busy = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND state LIKE 'idle in%'`;
  expect(await api.sql(busy)).toEqual([]);
  await api.ok('DELETE', `/products/P${take}?cascade=true`);
  expect((await api.search({ where: RANGE, take: 0 })).total).toBe(COUNT - 1);

  responses.pop().destroy();
  for (const response of responses) {
    const { items, total } = JSON.parse(Buffer.concat(await response.toArray()).toString());
    expect([wholeProducts(items), total]).toEqual([SKUS.slice(0, take), COUNT]);
  }
});
