import { once } from 'node:events';
import { request, type IncomingMessage } from 'node:http';
import { finished } from 'node:stream/promises';
import { sql } from '../../src/database/sql.js';
import { useCatalog } from '../support/catalog.js';
import { openDatabase } from '../support/engines.js';
import { until } from '../support/processes.js';

const SMALL = 700;
const HUGE = 40;

const api = useCatalog({
  keep: true,
  env: { DATABASE_POOL_SIZE: '3', NODE_OPTIONS: '--max-old-space-size=128' },
});

// Small rows, and then 80 MB in rows that each have a key of their own.
beforeAll(() =>
  api.sql(`
    INSERT INTO "Product" (sku, name) SELECT 'small ' || n, 'p' FROM generate_series(1, ${SMALL}) n;
    INSERT INTO "Product" (sku, name, properties)
    SELECT 'huge ' || n, 'p', jsonb_build_object('text' || n, repeat('.', 2000000))
    FROM generate_series(1, ${HUGE}) n`),
);

async function openExport(origin: string, format = 'jsonl'): Promise<IncomingMessage> {
  const sent = request(`${origin}/exports`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
  });
  const [response] = await once(sent.end(JSON.stringify({ format })), 'response');
  return response;
}

describe('products that would not fit into the heap together', () => {
  it.each([
    ['jsonl', 0],
    ['json', 2],
    ['csv', 1],
  ])('are exported as %s', async (format, otherLines) => {
    let lines = 0;
    for await (const chunk of await openExport(api.origin, format)) {
      for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines++;
    }
    expect(lines).toBe(SMALL + HUGE + otherLines);
  });

  it('are refused as XLSX, whose cells cannot hold them', async () => {
    expect((await api.post('/exports', { format: 'xlsx' })).body.code).toBe('limit_exceeded');
  });
});

it('a cursor gives every row once and in order, in batches of bounded bytes', async () => {
  const database = openDatabase(api.databaseUrl);
  const query = sql`
    SELECT n, CASE WHEN n % 1000 > 980 THEN repeat('.', 1000000) END AS text
    FROM generate_series(1, 2000) n ORDER BY n DESC`;
  const numbers = [];
  const batchBytes = [];
  await database
    .snapshot(async (session) => {
      for await (const rows of session.batches<{ n: number; text: string | null }>(query)) {
        numbers.push(...rows.map(({ n }) => n));
        batchBytes.push(rows.reduce((sum, { text }) => sum + (text?.length ?? 0), 0));
      }
    })
    .finally(() => database.onApplicationShutdown());
  expect(numbers).toEqual(Array.from({ length: 2000 }, (_, index) => 2000 - index));
  expect(Math.max(...batchBytes)).toBeLessThanOrEqual(5_000_000);
  expect(batchBytes.length).toBeLessThan(20);
});

describe('exports whose clients stop reading', () => {
  const stalling = useCatalog({ env: { DATABASE_POOL_SIZE: '3', READ_TIMEOUT_MS: '2500' } });
  const openSnapshots = async () =>
    (
      await stalling.sql(
        `SELECT FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'FETCH%'`,
      )
    ).length;

  it('hold up no writer, and are cut off', async () => {
    await stalling.sql(`
      INSERT INTO "Product" (sku, name, description)
      SELECT n, 'p', repeat('.', 100000) FROM generate_series(1, 600) n`);
    const responses = await Promise.all([1, 2, 3].map(() => openExport(stalling.origin)));
    const endings = responses.map((response) => finished(response).catch((error) => error.code));
    try {
      expect(await openSnapshots()).toBe(3);
      expect(await stalling.import([{ sku: 'NEW' }])).toMatchObject({ created: 1 });
      await stalling.ok('POST', '/bulk/update', { where: { sku: 'NEW' }, merge: { name: 'x' } });
      await stalling.ok('GET', '/changes?take=1');

      await until(async () => (await openSnapshots()) === 0, 60_000);
    } finally {
      for (const response of responses) response.resume();
    }
    expect(await Promise.all(endings)).toEqual(Array(3).fill('ECONNRESET'));
    expect((await stalling.post('/exports', { kind: 'categories' })).status).toBe(200);
  });
});
