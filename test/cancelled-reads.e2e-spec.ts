import type { Database } from '../src/database/database.js';
import { sql } from '../src/database/sql.js';
import { createDatabase, queryOnce } from './support/database.js';
import { openDatabase } from './support/engines.js';
import { until } from './support/processes.js';

let store: Awaited<ReturnType<typeof createDatabase>>;
let database: Database;

beforeAll(async () => {
  store = await createDatabase();
  database = openDatabase(store.url);
});
afterAll(async () => {
  await database.onApplicationShutdown();
  await store.drop();
});

const SLEEPERS = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'`;
const countSleepers = async () => (await queryOnce(store.url, SLEEPERS)).length;
const sleepFor = (seconds: number) => (runner) => runner.execute(sql`SELECT pg_sleep(${seconds})`);

describe.each(['read', 'readOnce'] as const)('%s', (method) => {
  it('stops its statement on the server, more often than the pool has connections', async () => {
    for (let round = 0; round < 3; round++) {
      const controller = new AbortController();
      const outcome = database[method](sleepFor(600), controller.signal).catch((error) => error);
      await until(async () => (await countSleepers()) === 1);
      controller.abort();
      expect(await outcome).toBe(controller.signal.reason);
      await until(async () => (await countSleepers()) === 0);
    }
  });

  it("leaves the connection's next user alone", async () => {
    const controller = new AbortController();
    await database[method](async () => controller.abort(), controller.signal);
    await expect(database[method](sleepFor(0.2))).resolves.toBe(1);
  });
});
