import { useCatalog } from './support/catalog.js';
import { Client } from './support/client.js';
import { queryOnce } from './support/database.js';
import { cachedColours, follow } from './support/feed.js';
import { startServer } from './support/processes.js';

const api = useCatalog({ env: { COLUMN_CACHE_MB: '16' } });
const asReplica = (statements: string) =>
  api.sql(`SET LOCAL session_replication_role = replica; ${statements}`);

const [{ allowed }] = await queryOnce(
  process.env.TEST_ADMIN_URL!,
  `SELECT has_parameter_privilege('session_replication_role', 'SET') AS allowed`,
);

// The fault suite covers this on a cluster of its own, where it is a superuser.
(allowed ? describe : describe.skip)('under session_replication_role = replica', () => {
  it('every kind of write reaches the feed, the cache, history and the words', async () => {
    await api.seed({ A: { colour: 'red' } });
    const news = await follow(api);
    expect(await cachedColours(api)).toEqual({ red: 1 });

    await asReplica(
      `INSERT INTO "Product" (sku, name, properties, version) VALUES ('B', 'b', '{"colour": "blue"}', 7)`,
    );
    expect([await news(), await cachedColours(api)]).toEqual([
      ['created B 7'],
      { red: 1, blue: 1 },
    ]);

    await asReplica(`UPDATE "Product" SET properties = '{"colour": "green"}' WHERE sku = 'A'`);
    expect([await news(), await cachedColours(api)]).toEqual([
      ['updated A 2'],
      { green: 1, blue: 1 },
    ]);
    expect(await api.skus({ q: 'green' })).toEqual(['A']);

    await asReplica(`UPDATE "Product" SET properties = NULL, version = 5 WHERE sku = 'A'`);
    expect([await news(), await cachedColours(api)]).toEqual([['updated A 5'], { blue: 1 }]);
    expect(await api.all('/products/A/versions')).toMatchObject([
      { version: 5, propertiesNull: 'DbNull' },
      { version: 2 },
      { version: 1 },
    ]);

    await asReplica(`UPDATE "Product" SET name = name`);
    expect(await news()).toEqual([]);

    await asReplica(`UPDATE "Product" SET id = id + 100 WHERE sku = 'B'`);
    expect([await news(), await cachedColours(api)]).toEqual([
      ['deleted B 7', 'created B 8'],
      { blue: 1 },
    ]);

    await asReplica(`DELETE FROM "Product" WHERE sku = 'A'`);
    expect(await news()).toEqual(['deleted A 5']);
    const [{ id }] = await api.all('/changesets?sku=A');
    const undone = await api.ok('POST', `/changesets/${id}/undo`, { dryRun: true });
    expect(undone.preview.products).toMatchObject([{ sku: 'A', change: 'created' }]);

    await asReplica(`TRUNCATE "Product" CASCADE`);
    expect([await news(), await cachedColours(api)]).toEqual([['deleted B 8'], {}]);
  });

  it('a server that has the role itself still keeps its log', async () => {
    await api.sql(`UPDATE "ChangeLogState" SET origin = ''`);
    const options = encodeURIComponent('-c session_replication_role=replica');
    const server = await startServer({ DATABASE_URL: `${api.databaseUrl}?options=${options}` });
    try {
      const client = await new Client().connect(server.origin);
      const news = await follow(client);
      await client.seed({ A: {} });
      expect(await news()).toEqual(['created A 1']);
    } finally {
      await server.stop();
    }
  });

  it('nothing is logged twice after ENABLE TRIGGER ALL, which pg_restore may run', async () => {
    const rows = await api
      .sql(
        `
      BEGIN;
      ALTER TABLE "Product" ENABLE TRIGGER ALL;
      INSERT INTO "Product" (sku, name) VALUES ('once', 'n')`,
      )
      .then(() => api.sql(`SELECT FROM "ProductChange" WHERE sku = 'once'`));
    await api.sql('ROLLBACK');
    expect(rows).toHaveLength(1);
  });
});
