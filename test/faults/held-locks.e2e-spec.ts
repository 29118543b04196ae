import { useCatalog, type Catalog } from '../support/catalog.js';
import { problem } from '../support/client.js';
import { connectTo } from '../support/database.js';
import { until } from '../support/processes.js';

const skus = (count: number) => Array.from({ length: count }, (_, n) => `HELD-${n}`);
const seed = (api: Catalog, names: string[]) =>
  api.seed(Object.fromEntries(names.map((sku) => [sku, {}])));
const statusesOf = async (answers) => (await Promise.all(answers)).map(({ status }) => status);
const queued = (api: Catalog) => api.metric('pool_waiting_requests');

const holders = [];

/** Does what a forgotten psql does, until the connection is ended. */
async function hold(api: Catalog, statement: string) {
  const holder = await connectTo(`${api.databaseUrl}?application_name=psql`);
  holders.push(holder);
  await holder.query(`BEGIN; ${statement}`);
  return holder;
}

const holdRows = (api: Catalog, pattern = 'HELD%') =>
  hold(api, `SELECT FROM "Product" WHERE sku LIKE '${pattern}' FOR UPDATE`);

afterEach(() => Promise.all(holders.splice(0).map((holder) => holder.end())));

describe.each(['1', '4'])('single writes, with a pool of %s', (poolSize) => {
  const api = useCatalog({ env: { DATABASE_POOL_SIZE: poolSize, READ_TIMEOUT_MS: '100000' } });

  it('leave room for reads and other writes while 50 wait, and then all apply', async () => {
    await seed(api, [...skus(30), 'FREE', 'BRIEF']);
    const holder = await holdRows(api);
    const waiting = [
      ...skus(30).map((sku) => api.merge(sku, { name: 'changed' })),
      ...skus(20).map((key) => api.merge('HELD-0', { properties: { [key]: 1 } })),
    ];
    await until(async () => (await queued(api)) >= 40);

    const others = [api.get('/ready'), api.get('/products/HELD-1'), api.post('/search', {})];
    const writes = skus(10).map((key) => api.merge('FREE', { properties: { [key]: 1 } }));
    expect(await statusesOf([...others, ...writes])).toEqual(Array(13).fill(200));

    const briefHolder = await holdRows(api, 'BRIEF');
    const brieflyHeld = api.merge('BRIEF', { name: 'changed' });
    const behindBriefHolder = `SELECT FROM pg_stat_activity WHERE $1 = ANY (pg_blocking_pids(pid))`;
    await until(async () => (await api.sql(behindBriefHolder, [briefHolder.processID])).length > 0);
    await until(
      async () => (await api.sql(behindBriefHolder, [briefHolder.processID])).length === 0,
    );
    await briefHolder.end();
    expect((await brieflyHeld).status).toBe(200);

    await holder.end();
    expect(await statusesOf(waiting)).toEqual(Array(50).fill(200));
    expect(Object.keys((await api.product('HELD-0')).properties)).toHaveLength(20);
  });

  it('do not make a read give up on a lock', async () => {
    const holder = await hold(api, 'LOCK "Product"');
    const search = api.post('/search', {});
    const longWaits = `SELECT FROM pg_locks WHERE waitstart < now() - interval '0.2 s' AND $1 = ANY (pg_blocking_pids(pid))`;
    await until(async () => (await api.sql(longWaits, [holder.processID])).length > 0);
    await holder.end();
    expect((await search).status).toBe(200);
  });
});

describe('past the time limit', () => {
  const api = useCatalog({ env: { DATABASE_POOL_SIZE: '4', READ_TIMEOUT_MS: '1500' } });
  const importOf = (sku: string) => api.post('/imports', [{ sku, name: 'imported' }]);
  const editOf = (sku: string) =>
    api.post('/bulk/update', { where: { sku }, merge: { name: 'edited' } });

  it('a single write says that a lock was in its way', async () => {
    await seed(api, skus(1));
    await holdRows(api);
    for (const answer of await Promise.all(skus(10).map((name) => api.merge('HELD-0', { name })))) {
      expect(answer).toMatchObject(problem(503, 'timeout'));
      expect(answer.body.detail).toContain('locked by another transaction');
    }
  });

  it.each([
    ['imports', importOf],
    ['bulk edits', editOf],
  ])('%s name the holder of the lock, and unrelated ones run', async (_, write) => {
    await seed(api, ['HELD-0', 'FREE']);
    const holder = await holdRows(api);
    const held = skus(10).map(() => write('HELD-0'));
    await until(api.waiting);
    expect((await write('FREE')).status).toBe(200);
    for (const answer of await Promise.all(held)) {
      expect(answer).toMatchObject(problem(503, 'timeout'));
      expect(answer.body.detail).toContain(
        `locked by PostgreSQL process ${holder.processID} (psql)`,
      );
    }
    await holder.end();
    expect((await api.product('HELD-0')).version).toBe(1);
    expect((await write('HELD-0')).status).toBe(200);
  });

  it('imports and bulk edits still wait for a long import, and leave connections free', async () => {
    await seed(api, ['SLOW', 'FREE']);
    await api.sql(`
      CREATE TABLE gate ();
      CREATE FUNCTION wait_at_gate() RETURNS trigger LANGUAGE plpgsql AS $$
      BEGIN
        WHILE NOT EXISTS (SELECT FROM gate) LOOP PERFORM pg_sleep(0.05); END LOOP;
        RETURN NULL;
      END $$;
      CREATE TRIGGER slow AFTER UPDATE ON "Product" FOR EACH ROW WHEN (NEW.sku = 'SLOW')
        EXECUTE FUNCTION wait_at_gate()`);
    const backends = async (condition: string) =>
      (
        await api.sql(
          `SELECT FROM pg_stat_activity WHERE datname = current_database() AND ${condition}`,
        )
      ).length;

    const writes = [importOf('SLOW')];
    try {
      await until(() => backends(`wait_event = 'PgSleep'`));
      writes.push(...skus(8).map(importOf), ...skus(4).map(() => editOf('SLOW')));
      await until(() =>
        backends(`wait_event_type = 'Lock' AND query_start < now() - interval '2.5 s'`),
      );
      expect((await editOf('FREE')).body).toMatchObject({ count: 1 });
    } finally {
      await api.sql('INSERT INTO gate DEFAULT VALUES');
    }
    expect(await statusesOf(writes)).toEqual(Array(13).fill(200));
    expect(await api.skus()).toHaveLength(10);
  });
});
