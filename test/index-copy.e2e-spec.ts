import { adoptLog } from '../src/changes/change-log.sql.js';
import { Database } from '../src/database/database.js';
import { LIMITS } from '../src/limits.js';
import { TextSearch } from '../src/search/text/text-search.js';
import { connectTo, createDatabase } from './support/database.js';

let created: Awaited<ReturnType<typeof createDatabase>>;
let client: Awaited<ReturnType<typeof connectTo>>;
let database: Database;

beforeAll(async () => {
  Object.assign(LIMITS, { productsInCopiedIndex: 1 });
  created = await createDatabase();
  client = await connectTo(created.url);
  database = new Database({ databaseUrl: created.url, poolSize: 4, readTimeoutMs: 30_000 });
  await adoptLog(database);
});
beforeEach(() =>
  client.query(`
    TRUNCATE "Product", "Category", "IndexCopy" CASCADE;
    INSERT INTO "Category" (code, name) VALUES ('c', 'Kitchen');
    INSERT INTO "Product" (sku, name, category) VALUES ('A', 'Red mug', 'c'), ('B', 'Kettle', NULL)`),
);
afterAll(async () => {
  await client.end();
  await database.onApplicationShutdown();
  await created.drop();
});

/** One run of a server. It gives the SKUs and ranks that each text finds. */
async function run(...texts: string[]) {
  const search = new TextSearch(database, { availableBytes: () => 2 ** 28, readTimeoutMs: 60_000 });
  const sought = texts.map((q) => ({ q, isRanked: true }));
  const matches = await search.match(sought, { locales: [] });
  await search.stop();
  const { rows } = await client.query('SELECT id, sku FROM "Product"');
  return matches.map(({ ids, ranks }) =>
    Object.fromEntries(
      [...ids].map((id, at) => [rows.find((row) => row.id === id)?.sku, ranks[at]]),
    ),
  );
}

const skusOf = async (...texts: string[]) =>
  (await run(...texts)).map((found) => Object.keys(found).sort());

/** Only an index that is built from the products can know of this change. */
const renameUnlogged = (sku: string, name: string) =>
  client.query(`
    BEGIN;
    UPDATE "Product" SET name = '${name}' WHERE sku = '${sku}';
    DELETE FROM "ProductChange" WHERE txid = txid_current();
    COMMIT`);

it('starts from the copy, and does not read the products that have not changed', async () => {
  await run('mug');
  await renameUnlogged('B', 'Teapot');
  expect(await skusOf('kettle', 'teapot')).toEqual([['B'], []]);
});

it('answers from a copy as a fresh index does, restart after restart', async () => {
  const texts = ['mug', 'mugs blue', 'ketle', 'ke', 'pantry', 'kitchen', 'A', 'wh1000'];
  const writes = [
    `INSERT INTO "Product" (sku, name, parent) VALUES ('A-1', 'Blue WH-1000', 'A')`,
    `UPDATE "Category" SET name = 'Pantry'`,
    `UPDATE "Product" SET name = 'Large mug' WHERE sku = 'A'`,
    `DELETE FROM "Product" WHERE sku = 'B'`,
  ];
  await run('mug');
  for (const write of writes) {
    await client.query(write);
    const fromCopy = await run(...texts);
    expect(await run(...texts)).toEqual(fromCopy);
    await client.query('DELETE FROM "IndexCopy"');
    expect(await run(...texts)).toEqual(fromCopy);
  }
  expect(await skusOf('mug', 'kettle')).toEqual([['A', 'A-1'], []]);
});

it.each([
  ['a piece is missing', 'DELETE FROM "IndexCopy" WHERE piece = 2'],
  ['the header is damaged', `UPDATE "IndexCopy" SET bytes = 'x' WHERE piece = -1`],
  ['the history is another', `UPDATE "ChangeLogState" SET epoch = 'other'`],
  [
    'the triggers were off',
    'ALTER TABLE "Product" DISABLE TRIGGER USER; ALTER TABLE "Product" ENABLE TRIGGER USER',
  ],
])('builds afresh if %s', async (_, statement) => {
  await run('mug');
  await renameUnlogged('B', 'Teapot');
  await client.query(statement);
  expect(await skusOf('kettle', 'teapot')).toEqual([[], ['B']]);
});

it('keeps one copy when ten servers start and stop at once', async () => {
  const answers = await Promise.all(Array.from({ length: 10 }, () => skusOf('mug')));
  expect(answers).toEqual(Array(10).fill([['A']]));
  await client.query(`UPDATE "Product" SET name = 'Cup' WHERE sku = 'A'`);
  expect(await skusOf('cup')).toEqual([['A']]);
  expect((await client.query('SELECT DISTINCT "savedAt" FROM "IndexCopy"')).rowCount).toBe(1);
});
