import fc from 'fast-check';
import {
  extendedTest,
  fieldCondition,
  onProperties,
  prismaTest,
  productContent,
  sampleProducts,
  scalar,
  whereOf,
} from './support/arbitraries.js';
import { useCatalog } from './support/catalog.js';
import { Client, skusOf } from './support/client.js';
import { connectTo } from './support/database.js';
import { startServer, until } from './support/processes.js';
import { scaled, SEED } from './support/seed.js';

// Three servers on one database: `plain` has no cache and is the reference.
const plain = useCatalog();
const [cached, small] = [new Client(), new Client()];
const servers = [];

beforeAll(async () => {
  for (const [client, COLUMN_CACHE_MB] of [
    [cached, '512'],
    [small, '2'],
  ] as const) {
    servers.push(await startServer({ DATABASE_URL: plain.databaseUrl, COLUMN_CACHE_MB }));
    await client.connect(servers.at(-1).origin);
  }
});
afterAll(async () => {
  for (const server of servers)
    expect((await server.stop()).stdout).not.toContain('Building failed');
});

const ask = (client: Client, body: object) => client.search({ ...body, explain: true });
const warm = (client: Client, body: object) =>
  until(async () => (await ask(client, body)).plan.engine === 'columns', 90_000);
const comparable = ({ plan, next, ...answer }) => ({ ...answer, hasNext: next !== null });

/** Gives the engine that answered. */
async function expectAgreement(body: object, client = cached) {
  const [ours, reference] = [await ask(client, body), await ask(plain, body)];
  expect(comparable(ours)).toEqual(comparable(reference));
  if (ours.next) {
    // Each goes on from the other's cursor.
    expect(comparable(await ask(client, { ...body, after: reference.next }))).toEqual(
      comparable(await ask(plain, { ...body, after: ours.next })),
    );
  }
  return ours.plan.engine;
}

it('agrees with SQL through every kind of write, and answers most searches itself', async () => {
  const code = fc.constantFrom('x', 'y', 'z');
  const sku = fc.integer({ min: 0, max: 79 }).map((n) => `P${n}`);
  const row = fc
    .tuple(
      sku,
      productContent,
      fc.option(code),
      fc.uniqueArray(code),
      scalar,
      fc.option(fc.constantFrom(1, 2.5, 1e-7, 1e21, -4)),
    )
    .map(([one, content, category, collections, s, n]) => ({
      ...content,
      sku: one,
      category,
      collections,
      properties: content.properties && { ...content.properties, s, n },
    }));
  const key = fc.constantFrom(['a'], ['b'], ['s'], ['n'], ['a', '0']);
  const condition = fc.oneof(
    {
      weight: 8,
      arbitrary: fc
        .tuple(
          key,
          fc.oneof(
            { weight: 4, arbitrary: prismaTest },
            fc.record({ in: fc.array(scalar) }),
            fc.record({ cast: fc.constant('number'), gte: fc.constantFrom(0, 5) }),
          ),
          fc.boolean(),
        )
        .map(([path, test, orMissing]) => ({ properties: { path, ...test, orMissing } })),
    },
    {
      weight: 3,
      arbitrary: code.chain((one) =>
        fc.constantFrom(
          { category: one },
          { category: { under: one } },
          { category: null },
          { category: { notIn: [] } },
          { collection: one },
          { collection: { under: one } },
        ),
      ),
    },
    fc.oneof(fieldCondition, onProperties(extendedTest)),
  );
  const direction = fc.constantFrom('asc', 'desc');
  const search = fc.record(
    {
      where: fc.oneof(
        condition,
        fc.record({ AND: fc.array(condition, { maxLength: 3 }) }),
        whereOf(condition),
      ),
      q: fc.constantFrom(undefined, undefined, undefined, 'red', 'P1'),
      orderBy: fc.array(
        fc.oneof(
          fc.record({
            path: fc.constantFrom(['s'], ['n']),
            cast: fc.constantFrom(undefined, undefined, 'number'),
            direction,
          }),
          fc.record({ field: fc.constantFrom('id', 'name', 'category', 'version'), direction }),
        ),
        { maxLength: 2 },
      ),
      facets: fc.record(
        {
          values: fc.record({ path: key, take: fc.constantFrom(2, 20), narrow: fc.boolean() }),
          ranges: fc.record({ path: key, ranges: fc.constant([0, 5]) }),
          field: fc.record({ field: fc.constantFrom('category', 'collection') }),
        },
        { requiredKeys: [] },
      ),
      take: fc.constantFrom(3, 24),
      skip: fc.constantFrom(0, 0, 2),
    },
    { requiredKeys: ['take', 'facets'] },
  );

  const slow = await Promise.all([0, 1].map(() => connectTo(plain.databaseUrl)));
  const refill = () => plain.import(fc.sample(row, { seed: SEED, numRuns: 60 }), 'onError=skip');
  const write = fc.oneof(
    {
      weight: 3,
      arbitrary: row.map((product) => () => cached.put(`/products/${product.sku}`, product)),
    },
    {
      weight: 2,
      arbitrary: fc
        .array(row, { maxLength: 5 })
        .map((rows) => () => plain.import(rows, 'onError=skip')),
    },
    {
      weight: 2,
      arbitrary: fc.tuple(sku, scalar).map(
        ([one, s]) =>
          () =>
            plain.sql(
              'UPDATE "Product" SET properties = jsonb_build_object(\'s\', $2::jsonb) WHERE sku = $1',
              [one, JSON.stringify(s)],
            ),
      ),
    },
    sku.map((one) => () => plain.sql('DELETE FROM "Product" WHERE sku = $1', [one])),
    fc.tuple(code, fc.option(code), fc.constantFrom('categories', 'collections')).map(
      ([one, parent, tree]) =>
        () =>
          plain.put(`/${tree}/${one}`, { parent }),
    ),
    {
      weight: 4,
      arbitrary: fc
        .tuple(fc.nat(1), fc.nat(3), fc.constantFrom('', '', 'COMMIT', 'COMMIT', 'ROLLBACK'))
        .map(
          ([who, n, end]) =>
            () =>
              slow[who].query(
                `BEGIN; INSERT INTO "Product" (sku, name, properties) VALUES ('slow${who}-${n}', 'red', '{"n": ${n}}') ON CONFLICT (sku) DO UPDATE SET description = gen_random_uuid(); ${end}`,
              ),
        ),
    },
  );

  await refill();
  const engines = [];
  for (const [step, [change, body]] of fc
    .sample(fc.tuple(write, search), { seed: SEED, numRuns: scaled(260) })
    .entries()) {
    await change();
    if (step % 130 === 129) {
      for (const client of slow) await client.query('COMMIT');
      await plain.sql('TRUNCATE "Product" RESTART IDENTITY CASCADE');
      await expectAgreement(body);
      await refill();
    }
    engines.push(await expectAgreement(body));
  }
  await Promise.all(slow.map((client) => client.end()));
  expect(engines.filter((engine) => engine === 'columns').length).toBeGreaterThan(
    0.7 * engines.length,
  );
});

it("has another server's acknowledged write in its very next search", async () => {
  const body = { orderBy: [{ path: ['n'], direction: 'desc' }], take: 1 };
  await warm(cached, body);
  for (let n = 0; n < 30; n++) {
    await plain.ok('PUT', `/products/P${n % 4}`, { name: 'p', properties: { n } });
    expect(await ask(cached, body)).toMatchObject({
      items: [{ properties: { n } }],
      plan: { engine: 'columns' },
    });
  }
});

it('shows one state of the data while writers are at work', async () => {
  await plain.import(
    [...Array(20).keys()].map((n) => ({
      sku: `P${n}`,
      name: n % 2 ? 'odd' : 'even',
      side: n % 2 ? 'odd' : 'even',
    })),
  );
  const facets = { side: { path: ['side'] } };
  await warm(cached, { facets });
  let isWriting = true;
  const flips = (async () => {
    for (let round = 0; round < 150; round++) {
      await plain.sql(
        `UPDATE "Product" SET (name, properties) = (SELECT side, jsonb_build_object('side', side) FROM (SELECT (ARRAY['odd', 'even'])[1 + (id + ${round}) % 2] AS side) one); SELECT pg_sleep(0.01)`,
      );
    }
  })().finally(() => (isWriting = false));
  const reader = async () => {
    while (isWriting) {
      const answer = await cached.search({ q: 'odd', facets });
      expect([
        answer.total,
        answer.facets.side.values,
        answer.items.map(({ name }) => name),
      ]).toEqual([10, [{ value: 'odd', count: 10 }], Array(10).fill('odd')]);
    }
  };
  await Promise.all([flips, reader(), reader(), reader()]);
});

it('catches up with a large import, and leaves a lookup by a rare value to the index', async () => {
  const body = { where: { properties: { path: ['n'], lt: 5000 } } };
  await warm(cached, body);
  await plain.import([...Array(6000).keys()].map((n) => ({ sku: n, n, code: `c${n}` })));
  await expectAgreement(body);
  await warm(cached, body);
  await expectAgreement(body);
  await warm(cached, { facets: { code: { path: ['code'] } } });
  expect(
    (await ask(cached, { where: { properties: { path: ['code'], equals: 'c7' } } })).plan.engine,
  ).toBe('sql');
});

it('leaves to SQL a number that it cannot hold', async () => {
  await plain.seed({ A: { big: 1 } });
  const body = { where: { properties: { path: ['big'], gt: 2 ** 53 } } };
  await warm(cached, body);
  await plain.sql(`UPDATE "Product" SET properties = '{"big": 9007199254740993}'`);
  expect(skusOf(await cached.search(body))).toEqual(['A']);
});

it('stays within its memory, with sparse paths, far-apart ids and a path of distinct values', async () => {
  await plain.import(sampleProducts(10));
  await plain.sql(`INSERT INTO "Product" (id, sku, name, properties)
    SELECT 100000 * n, n, 'p', jsonb_build_object('k' || n % 2000, n % 3, 'unique', md5(n::text)) FROM generate_series(1, 20000) n`);
  const facetOn = (key: string) => ({ facets: { values: { path: [key] } }, take: 1 });
  await expectAgreement(facetOn('unique'), small);
  // So many columns of one byte a product do not fit beside the ids.
  const facetsFrom = (first: number) => ({
    facets: Object.fromEntries([0, 1, 2, 3].map((n) => [n, { path: [`k${first + n}`] }])),
    take: 1,
  });
  for (let first = 0; first < 120; first += 4) await warm(small, facetsFrom(first));
  expect(await expectAgreement(facetOn('k119'), small)).toBe('columns');
  expect(await expectAgreement(facetOn('unique'), small)).toBe('sql');

  expect(await small.metric('column_cache_bytes')).toBeLessThanOrEqual(2 * 2 ** 20);
  expect(await small.metric('column_cache_columns')).toBeLessThan(120);
  expect(await small.metric('searches_total{engine="columns"}')).toBeGreaterThanOrEqual(30);
});

it('holds a bounded number of columns, and still answers after a write', async () => {
  await plain.seed({ A: { k0: 1 } });
  const facetsFrom = (first: number, count: number) => ({
    facets: Object.fromEntries(
      [...Array(count).keys()].map((n) => [n, { path: [`k${first + n}`] }]),
    ),
  });
  for (let first = 0; first < 1700; first += 25) await warm(cached, facetsFrom(first, 25));
  await plain.seed({ B: { k1699: 2 } });
  expect(await expectAgreement(facetsFrom(1675, 25))).toBe('columns');
  expect(await cached.metric('column_cache_columns')).toBeLessThanOrEqual(128);
});

describe('a cache of its own', () => {
  const own = useCatalog({ env: { COLUMN_CACHE_MB: '64' } });

  it('lets SQL answer while it fails, and comes back when it can', async () => {
    const body = { facets: { n: { path: ['n'] } } };
    await own.seed({ A: { n: 1 } });
    await warm(own, body);
    await own.sql('ALTER TABLE "ProductChange" RENAME TO "Elsewhere"');
    for (let round = 0; round < 3; round++) {
      expect(await ask(own, body)).toMatchObject({ total: 1, plan: { engine: 'sql' } });
    }
    await own.sql('ALTER TABLE "Elsewhere" RENAME TO "ProductChange"');
    await warm(own, body);
  });
});
