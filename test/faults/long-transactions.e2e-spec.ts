import { useCatalog } from '../support/catalog.js';
import { problem } from '../support/client.js';
import { connectTo } from '../support/database.js';
import { cachedColours, countColours, follow } from '../support/feed.js';
import { startServer, until } from '../support/processes.js';

const api = useCatalog({ env: { COLUMN_CACHE_MB: '16' } });

let open;
beforeEach(async () => {
  open = await connectTo(api.databaseUrl);
  await open.query('BEGIN; SELECT pg_current_xact_id()');
});
afterEach(() => open.end());

/** Lets two months pass for the committed changes, and has a server prune as it starts. */
async function pruneAfterMonths() {
  await api.sql(`UPDATE "ProductChange" SET at = at - interval '60 days'`);
  await api.sql(
    `INSERT INTO "IdempotencyKey" VALUES ('', 'old', '', '', now() - interval '2 days')`,
  );
  const pruner = await startServer({ DATABASE_URL: api.databaseUrl });
  await until(async () => (await api.sql('SELECT FROM "IdempotencyKey"')).length === 0).finally(
    pruner.stop,
  );
}

it('a follower that has caught up goes on, as does the cache; one that lost changes is told', async () => {
  const behind = (await api.ok('GET', '/changes?after=now')).next;
  const news = await follow(api);
  await cachedColours(api);
  for (const count of [1, 2]) {
    await api.seed({ [`P${count}`]: { colour: 'red' } });
    expect([await news(), await cachedColours(api)]).toEqual([
      [`created P${count} 1`],
      { red: count },
    ]);
    await pruneAfterMonths();
    expect(await api.sql('SELECT FROM "ProductChange"')).toEqual([]);
    expect(await news()).toEqual([]);
    expect(await countColours(api)).toEqual({ engine: 'columns', counts: { red: count } });
  }
  expect(await api.get(`/changes?after=${behind}`)).toMatchObject(problem(410, 'cursor_gone'));
});

it('a follower goes on when the transaction has ended without a change before the pruning', async () => {
  const news = await follow(api);
  await api.seed({ A: {} });
  await news();
  await open.query('COMMIT');
  await pruneAfterMonths();
  expect(await news()).toEqual([]);
});

it("the transaction's own changes are kept for the retention time after it ends", async () => {
  await open.query(`INSERT INTO "Product" (sku, name) VALUES ('late', 'n')`);
  const [punctual, absent] = [await follow(api), await follow(api)];
  await api.seed({ A: {} });
  expect([await punctual(), await absent()]).toEqual([['created A 1'], ['created A 1']]);
  await pruneAfterMonths();
  await open.query('COMMIT');
  await pruneAfterMonths();
  expect(await punctual()).toEqual(['created late 1']);

  await api.sql(`UPDATE "OpenTransaction" SET "seenAt" = "seenAt" - interval '60 days'`);
  await pruneAfterMonths();
  expect(await punctual()).toEqual([]);
  await expect(absent()).rejects.toThrow('410');
});

it('a pruning whose record is gone counts as a loss', async () => {
  const news = await follow(api);
  await api.seed({ A: {} });
  await news();
  await pruneAfterMonths();
  await api.sql('DELETE FROM "ChangeLogPruning"');
  await expect(news()).rejects.toThrow('410');
});
