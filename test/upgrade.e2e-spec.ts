import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Client, problem } from './support/client.js';
import { connectTo, createDatabase } from './support/database.js';
import { startServer } from './support/processes.js';

/** The migrations of release 0.1, with their checksums. */
const RELEASED = {
  '20261220000000_catalog': '371c0f5b1778f5dba51e53df955a4e4811b7a991d557f5ba381ac069e838a628',
  '20261220000100_graph': 'e9b644f6b5210f2cc8a98bad9c2a1e0d76a785e7f569f4bafc1e61ba94ff8577',
  '20261220000200_changes': '165c72c62d3b8e89f08120fa2106b21293ab381899e0f9e94ed16f3f9ba3405d',
  '20261220000300_idempotency': 'b0e7f5f5453127f0338147b12de6caff396b51b1b691d1e1a8b503afd57064a5',
};

/** Columns that a migration may rewrite. The tests through the API show that they still serve. */
const DERIVED = ['Product.words', 'ChangeLogState.origin'];

const scriptOf = (name: string) => readFileSync(`prisma/migrations/${name}/migration.sql`, 'utf8');

const api = new Client();
let database, connection, server;
/** Each released table's released columns, so that later ones make no difference. */
let tables: { name: string; columns: string }[];
let rowsBefore, rowsAfter, releasedCursor;

const query = async (text: string, values?: unknown[]) =>
  (await connection.query(text, values)).rows;

async function readTables() {
  const rows = {};
  for (const { name, columns } of tables)
    rows[name] = await query(`SELECT (${columns})::text AS row FROM "${name}" ORDER BY 1`);
  return rows;
}

async function applyReleasedMigrations() {
  await query(`
    CREATE TABLE _prisma_migrations (
      id varchar(36) PRIMARY KEY, checksum varchar(64) NOT NULL, finished_at timestamptz,
      migration_name varchar(255) NOT NULL, logs text, rolled_back_at timestamptz,
      started_at timestamptz NOT NULL DEFAULT now(), applied_steps_count int NOT NULL DEFAULT 0)`);
  for (const [name, checksum] of Object.entries(RELEASED)) {
    await query(scriptOf(name));
    await query(
      `INSERT INTO _prisma_migrations (id, migration_name, checksum, finished_at)
      VALUES (gen_random_uuid(), $1, $2, now())`,
      [name, checksum],
    );
  }
}

beforeAll(async () => {
  database = await createDatabase('template0');
  connection = await connectTo(database.url);
  await applyReleasedMigrations();
  await query(readFileSync('test/support/release-0.1.sql', 'utf8'));

  // A follower of that release has caught up, and then one more change is made.
  const [{ snapshot, seq, at }] = await query(`
    SELECT pg_current_snapshot()::text AS snapshot, seq::int, at
    FROM "ProductChange" ORDER BY seq DESC LIMIT 1`);
  const position = ['0a1b2c3d', 3, snapshot, null, 0, [seq, at.getTime()]];
  releasedCursor = Buffer.from(JSON.stringify(position)).toString('base64url');
  await query(`UPDATE "Product" SET name = 'Road Map' WHERE sku = 'MAP'`);

  tables = await query(
    `SELECT table_name AS name, string_agg(quote_ident(column_name), ', ') AS columns
    FROM information_schema.columns
    WHERE table_schema = 'public' AND table_name <> '_prisma_migrations'
      AND table_name || '.' || column_name <> ALL ($1)
    GROUP BY 1`,
    [DERIVED],
  );
  rowsBefore = await readTables();
  server = await startServer({ DATABASE_URL: database.url });
  rowsAfter = await readTables();
  await api.connect(server.origin);
});

afterAll(async () => {
  await connection?.end();
  await server?.stop();
  await database.drop();
});

it.each(Object.entries(RELEASED))('the released migration %s is unchanged', (name, checksum) => {
  expect(createHash('sha256').update(scriptOf(name)).digest('hex')).toBe(checksum);
});

describe('a database of release 0.1, once migrated,', () => {
  it('has every row as it was', () => {
    expect(tables.filter(({ name }) => rowsBefore[name].length > 0)).toHaveLength(10);
    expect(tables).toHaveLength(10);
    expect(rowsAfter).toEqual(rowsBefore);
  });

  it('shows them through the API', async () => {
    expect(await api.all('/products')).toMatchObject([
      {
        sku: 'BOOK',
        name: 'World Atlas',
        category: 'books',
        collections: ['spring'],
        media: [{ kind: 'image', url: 'a.jpg' }],
        properties: { year: '1990', subtitle: null },
        version: 2,
      },
      { sku: 'BOOK-2', parent: 'BOOK', propertiesNull: 'JsonNull' },
      { sku: 'MAP', propertiesNull: 'DbNull' },
    ]);
    expect(await api.skus({ q: 'grosse', where: { collection: { under: 'shop' } } })).toEqual([
      'BOOK',
    ]);
    expect(await api.all('/products/BOOK/versions')).toMatchObject([
      { version: 2 },
      { name: 'Atlas', changedBy: 'editor' },
    ]);
    expect(await api.all('/categories')).toMatchObject([
      { code: 'books', parent: 'media' },
      { schema: null },
    ]);
    expect(await api.all('/collections')).toMatchObject([
      { code: 'shop' },
      { properties: { season: 1 } },
    ]);
    expect(await api.all('/relationship-types')).toMatchObject([
      { type: 'CONTAINS', group: 'parts' },
    ]);
    expect(await api.all('/relationships')).toMatchObject([
      { source: 'BOOK', target: 'MAP', properties: { quantity: 2 } },
    ]);
    expect(await api.all('/indexes')).toMatchObject([
      { name: 'year', path: ['year'], unique: true },
    ]);
  });

  it('honours its feed cursors and idempotency keys', async () => {
    expect((await api.ok('GET', '/changes')).items).toHaveLength(7);
    const { items } = await api.ok('GET', `/changes?after=${releasedCursor}`);
    expect(items).toMatchObject([{ sku: 'MAP', change: 'updated', version: 2 }]);
    const headers = { 'idempotency-key': 'k', 'if-match': '*' };
    expect(await api.ok('PATCH', '/products/A', { name: 'b' }, headers)).toMatchObject({ id: 9 });
  });

  it('undoes an earlier change that it has whole, and refuses one that deleted', async () => {
    const [renaming, loading] = await api.all('/changesets');
    const undo = ({ id }) =>
      api.post(`/changesets/${id}/undo`, { dryRun: true, onConflict: 'skip' });
    expect((await undo(renaming)).body.preview.products).toMatchObject([
      { sku: 'MAP', diff: [{ from: 'Road Map' }] },
    ]);
    expect(await undo(loading)).toMatchObject(problem(410, 'changeset_gone'));
    expect((await api.get(`/changesets/${loading.id}`)).status).toBe(200);
  });

  it('keeps its rules', async () => {
    const twin = { name: 'Twin', properties: { year: 1990 } };
    expect(await api.post('/products', twin)).toMatchObject(problem(409, 'duplicate_value'));
    expect(await api.put('/products/MAP/relationships/CONTAINS/BOOK')).toMatchObject(
      problem(409, 'cycle'),
    );
    expect(await api.ok('POST', '/products', { name: 'New' })).toMatchObject({ version: 1 });
  });

  it('keeps the meaning of a stored "nullable" until that schema is changed', async () => {
    const books = await api.ok('GET', '/categories/books');
    await api.ok('PUT', '/categories/books', { ...books, name: 'Renamed' });
    await api.ok('PATCH', '/products/BOOK', { name: 'Still writable' });
    expect(await api.all('/categories/books/violations')).toEqual([]);

    const changed = await api.put('/categories/books', {
      ...books,
      schema: { ...books.schema, title: 'Books' },
    });
    expect(changed).toMatchObject({
      status: 409,
      body: { code: 'schema_conflict', skus: ['BOOK'] },
    });
    await api.ok('PUT', '/categories/fresh', { schema: books.schema });
    expect(await api.put('/categories/books', { ...books, parent: 'fresh' })).toMatchObject(
      problem(409, 'schema_conflict'),
    );
    expect(await api.patch('/products/BOOK', { category: 'fresh' })).toMatchObject(
      problem(422, 'schema_violation'),
    );
  });
});
