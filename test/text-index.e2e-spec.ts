import fc from 'fast-check';
import { adoptLog } from '../src/changes/change-log.sql.js';
import { Database } from '../src/database/database.js';
import { storefrontView } from '../src/query/storefront-view.js';
import { TextSearch, type TextSearchOptions } from '../src/search/text/text-search.js';
import { connectTo, createDatabase } from './support/database.js';
import { until } from './support/processes.js';
import { scaled, SEED } from './support/seed.js';

let created: Awaited<ReturnType<typeof createDatabase>>;
let client: Awaited<ReturnType<typeof connectTo>>;
let database: Database;
let opened: TextSearch[] = [];

beforeAll(async () => {
  created = await createDatabase();
  client = await connectTo(created.url);
  database = new Database({ databaseUrl: created.url, poolSize: 4, readTimeoutMs: 30_000 });
  await adoptLog(database);
});
beforeEach(() => client.query('TRUNCATE "Product", "Category" CASCADE'));
afterEach(async () => {
  for (const search of opened) await search.stop();
  opened = [];
});
afterAll(async () => {
  await client.end();
  await database.onApplicationShutdown();
  await created.drop();
});

function open(options: Partial<TextSearchOptions> = {}) {
  const defaults = { availableBytes: () => 2 ** 28, readTimeoutMs: 60_000 };
  opened.push(new TextSearch(database, { ...defaults, ...options }));
  return opened.at(-1);
}

const INSERT = `
  INSERT INTO "Product" (sku, name, description, category, parent, properties)
  SELECT sku, name, description, category, parent, properties
  FROM jsonb_populate_record(NULL::"Product", $1)`;

async function insert(...products: object[]) {
  for (const product of products) await client.query(INSERT, [product]);
}

const insertMugs = (count: number) =>
  client.query(
    `INSERT INTO "Product" (sku, name) SELECT 'M' || n, 'Mug' FROM generate_series(1, $1::int) n`,
    [count],
  );

const match = async (search: TextSearch, q: string, locales: string[], signal?: AbortSignal) =>
  (await search.match([{ q, isRanked: true }], { locales }, signal))[0];

async function find(search: TextSearch, q: string, locales: string[] = []) {
  const { ids } = await match(search, q, locales);
  const query = 'SELECT sku FROM unnest($1::int[]) id LEFT JOIN "Product" USING (id) ORDER BY id';
  return (await client.query(query, [[...ids]])).rows.map(({ sku }) => sku);
}

it('answers as an index built afresh does, after any series of writes', async () => {
  const word = fc.constantFrom(
    ...'red rot mug mugs helmet helm jacke wool XM5 2.5 耳机'.split(' '),
  );
  const text = fc.array(word, { minLength: 1, maxLength: 3 }).map((words) => words.join(' '));
  const sku = fc.integer({ min: 0, max: 7 }).map((n) => `P-${n}`);
  const code = fc.constantFrom('a', 'b');
  const optional = { requiredKeys: [] };
  const translation = fc.record({ name: text, description: text, color: word }, optional);
  const translations = fc.record({ de: translation, de_AT: translation }, optional);
  const properties = fc.record({ color: word, year: fc.nat(3), translations }, optional);
  const statement = (query: string, ...values: fc.Arbitrary<unknown>[]) =>
    fc.tuple(...values).map((given) => ({ query, values: given }));
  const set = (column: string, value: fc.Arbitrary<unknown>) =>
    statement(`UPDATE "Product" SET ${column} = $2 WHERE sku = $1`, sku, value);
  const product = fc.record({ sku, name: text, parent: fc.option(sku, { freq: 2 }), properties });
  const write = fc.oneof(
    { weight: 5, arbitrary: statement(INSERT, product) },
    { weight: 2, arbitrary: set('parent', fc.option(sku)) },
    set('name', text),
    set('sku', sku),
    set('description', fc.option(text)),
    set('category', fc.option(code)),
    set('properties', properties),
    statement('DELETE FROM "Product" WHERE sku = $1', sku),
    statement('UPDATE "Category" SET name = $2 WHERE code = $1', code, text),
  );
  const round = fc.record({
    truncates: fc.nat(9).map((n) => n === 5),
    writes: fc.array(write, { maxLength: 8 }),
    queries: fc.array(fc.oneof(text, sku, fc.constantFrom('helmt', 'woolmug', 'he')), {
      minLength: 4,
    }),
    locales: fc.constantFrom([], ['de'], ['de-at', 'de'], ['fr']),
  });

  await client.query(`INSERT INTO "Category" (code, name) VALUES ('a', 'wool'), ('b', 'mug')`);
  const live = open();
  let hits = 0;
  // The rounds build on each other, so they are drawn as one series.
  for (const { truncates, writes, queries, locales } of fc.sample(round, {
    seed: SEED,
    numRuns: scaled(80),
  })) {
    if (truncates) await client.query('TRUNCATE "Product" CASCADE');
    for (const { query, values } of writes) {
      await client.query(query, values).catch((error) => {
        // A taken SKU, a missing parent, a loop and the like are refused, and change nothing.
        if (!/^(23|SM|P0)/.test(error.code)) throw error;
      });
    }
    const fresh = open();
    const answers = (search: TextSearch) =>
      Promise.all(
        queries.map(async (q) => {
          const { ids, ranks, report } = await match(search, q, locales);
          return {
            q,
            locales,
            ids: ids.toSorted(),
            ranks: new Map([...ids].map((id, at) => [id, ranks[at]])),
            report,
          };
        }),
      );
    const expected = await answers(fresh);
    expect(await answers(live)).toEqual(expected);
    hits += expected.filter(({ ids }) => ids.length > 0).length;
  }
  expect(hits).toBeGreaterThan(200);
});

it('shows a change to a parent, or to its category, in everything below it', async () => {
  await client.query(`INSERT INTO "Category" (code, name) VALUES ('hats', 'Headwear')`);
  await insert(
    { sku: 'A', name: 'Cap', description: 'merino', category: 'hats' },
    { sku: 'B', name: 'Red', parent: 'A' },
    { sku: 'C', name: 'Small', parent: 'B' },
  );
  const search = open();
  expect(await find(search, 'merino headwear small')).toEqual(['C']);
  await client.query(`UPDATE "Product" SET description = 'alpaca' WHERE sku = 'A'`);
  expect(await find(search, 'merino')).toEqual([]);
  expect(await find(search, 'alpaca')).toEqual(['A', 'B', 'C']);
  await client.query(`UPDATE "Category" SET name = 'Beanies'`);
  expect(await find(search, 'headwear')).toEqual([]);
  expect(await find(search, 'beanie')).toEqual(['A', 'B', 'C']);
});

it('sees a transaction that commits after a later one', async () => {
  const search = open();
  const slow = await connectTo(created.url);
  await slow.query('BEGIN');
  await slow.query(INSERT, [{ sku: 'SLOW', name: 'Mug' }]);
  await insert({ sku: 'QUICK', name: 'Mug' });
  expect(await find(search, 'mug')).toEqual(['QUICK']);
  await slow.query('COMMIT');
  await slow.end();
  expect(await find(search, 'mug')).toEqual(['SLOW', 'QUICK']);
});

it('finds a whole number that a double would round', async () => {
  await client.query(`
    INSERT INTO "Product" (sku, name, properties)
    VALUES ('BOX', 'Box', '{"sscc": 340123450000000017, "note": "a \\" 1234567890123456"}')`);
  expect(await find(open(), '340123450000000017')).toEqual(['BOX']);
});

it.each([
  ['emptied', 'TRUNCATE "ProductChange"'],
  [
    'pruned',
    `UPDATE "ChangeLogState" SET prunings = prunings + 1,
       "prunedTxid" = (SELECT max(txid) FROM "ProductChange");
     DELETE FROM "ProductChange"`,
  ],
])('is built again when the log has been %s', async (_, statement) => {
  await insert({ sku: 'A', name: 'Mug' });
  const search = open();
  expect(await find(search, 'mug')).toEqual(['A']);
  await insert({ sku: 'B', name: 'Mug' });
  await client.query(statement);
  expect(await find(search, 'mug')).toEqual(['A', 'B']);
});

it('goes by earlier words only past 10,000 changed products, and says so', async () => {
  const search = open();
  await match(search, 'mug', []);
  await insertMugs(10_000);
  const current = await match(search, 'mug', []);
  expect([current.ids.length, current.report.catchingUp]).toEqual([10_000, undefined]);

  await insert({ sku: 'LAST', name: 'Mug' });
  await client.query(`UPDATE "Product" SET name = 'Jug'`);
  expect((await match(search, 'mug', [])).report.catchingUp).toBe(true);
  await until(async () => !(await match(search, 'mug', [])).report.catchingUp);
  expect((await match(search, 'jug', [])).ids).toHaveLength(10_001);
  expect((await match(search, 'mug', [])).ids).toHaveLength(0);

  // Half of its slots are dead by now, so it is replaced.
  const fresh = open();
  await match(fresh, 'jug', []);
  await until(async () => (await match(search, 'jug', [])) && search.bytes <= fresh.bytes * 1.05);
});

it('builds an index only for a locale that has translations, and at most eight', async () => {
  const locales = Array.from({ length: 12 }, (_, n) => `l${n}`);
  const translations = Object.fromEntries(locales.map((locale) => [locale, { name: 'Becher' }]));
  await insert({ sku: 'A', name: 'Mug', properties: { translations } });
  const search = open();
  await Promise.all(['xx', 'yy', 'de'].map((locale) => match(search, 'mug', [locale])));
  const oneIndex = search.bytes;
  for (let n = 0; n < 50; n++) expect(await find(search, 'mug', [`made-${n}`])).toEqual(['A']);
  expect(search.bytes).toBe(oneIndex);

  for (const locale of locales) expect(await find(search, 'becher', [locale])).toEqual(['A']);
  expect(search.bytes).toBeLessThan(9 * oneIndex);

  await insert({ sku: 'B', name: 'Jug', properties: { translations: { DE: { name: 'Krug' } } } });
  expect(await find(search, 'krug', ['de-at', 'de'])).toEqual(['B']);
  expect(await find(search, 'krug')).toEqual([]);
});

it('names the setting when it has too little memory, and recovers with more', async () => {
  await insertMugs(500);
  let available = 0;
  const search = open({ availableBytes: () => available });
  const refusal = { status: 503, message: expect.stringContaining('COLUMN_CACHE_MB') };
  await expect(match(search, 'mug', [])).rejects.toMatchObject(refusal);
  available = 5000;
  await expect(match(search, 'mug', [])).rejects.toMatchObject(refusal);
  expect(search.bytes).toBe(0);
  available = 1_000_000;
  expect((await match(search, 'mug', [])).ids).toHaveLength(500);
});

it("a storefront's index neither takes the catalog's memory nor passes its refusal on", async () => {
  await insertMugs(500);
  let available = 2 ** 28;
  const search = open({ availableBytes: () => available });
  const rules = { code: 'web', where: [], keys: [], attachments: false, synonyms: [] };
  const shop = () => search.match([{ q: 'mug', isRanked: false }], storefrontView(rules, []));
  await shop();
  available = 1.5 * search.bytes;
  expect((await match(search, 'mug', [])).ids).toHaveLength(500);
  await expect(shop()).rejects.toMatchObject({ code: 'cache_too_small' });
  expect((await match(search, 'mug', [])).ids).toHaveLength(500);
});

it('an index that was only built at the start gives way to one that a search needs', async () => {
  await insertMugs(500);
  let available = 2 ** 28;
  const search = open({ availableBytes: () => available });
  await search.warm({ locales: [] });
  available = 1.5 * search.bytes;
  const rules = { code: 'web', where: [], keys: [], attachments: false, synonyms: [] };
  const [{ ids }] = await search.match([{ q: 'mug', isRanked: false }], storefrontView(rules, []));
  expect(ids).toHaveLength(500);
});

it('goes on building after a request has timed out or hung up', async () => {
  await insertMugs(5);
  const search = open({ readTimeoutMs: 200 });
  await client.query('BEGIN; LOCK "Product"');
  try {
    await expect(match(search, 'mug', [])).rejects.toMatchObject({ code: 'timeout' });
    const request = new AbortController();
    const abandoned = match(search, 'mug', [], request.signal);
    request.abort(new Error('Hung up'));
    await expect(abandoned).rejects.toThrow('Hung up');
  } finally {
    await client.query('COMMIT');
  }
  await until(async () => (await find(search, 'mug').catch(() => [])).length === 5);
});
