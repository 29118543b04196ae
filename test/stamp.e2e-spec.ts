import type pg from 'pg';
import { connectTo, createDatabase } from './support/database.js';

let database: Awaited<ReturnType<typeof createDatabase>>;
let client: pg.Client;

beforeAll(async () => {
  database = await createDatabase();
  client = await connectTo(database.url);
});
afterAll(async () => {
  await client.end();
  await database.drop();
});
beforeEach(() =>
  client.query(`
    BEGIN;
    INSERT INTO "Product" (sku, name, properties) VALUES ('A', 'Stool', '{"legs": 3}')`),
);
afterEach(() => client.query('ROLLBACK'));

async function update(assignments: string) {
  const { rows } = await client.query(`UPDATE "Product" SET ${assignments} RETURNING *`);
  return rows[0];
}

it('a column that a later migration adds is stored, versioned and logged', async () => {
  // Like a server's connection during an upgrade, this one has already run the trigger.
  await update('name = name');
  await client.query('ALTER TABLE "Product" ADD COLUMN added text');

  expect(await update(`added = 'x'`)).toMatchObject({ added: 'x', version: 2 });
  expect(await update(`added = 'x'`)).toMatchObject({ added: 'x', version: 2 });
  expect(await update('added = NULL')).toMatchObject({ added: null, version: 3 });

  const history = await client.query(
    `SELECT product ->> 'added' AS added FROM "ProductVersion" ORDER BY version`,
  );
  expect(history.rows).toEqual([{ added: null }, { added: 'x' }]);
  const log = await client.query(`SELECT FROM "ProductChange" WHERE change = 'updated'`);
  expect(log.rowCount).toBe(2);
});

it.each([
  'version = 7',
  `"createdAt" = '2001-01-01'`,
  `"updatedAt" = '2001-01-01'`,
  `"changedBy" = 'me'`,
  `"propertiesNull" = 'DbNull'`,
  `words = 'other'`,
  `properties = '{"legs": 3.0}'`,
])('%s is no change', async (assignment) => {
  const before = await client.query('SELECT * FROM "Product"');
  expect(await update(assignment)).toEqual(before.rows[0]);
});

it("SQL's NULL and JSON's null are different properties", async () => {
  expect(await update('properties = NULL')).toMatchObject({ version: 2, propertiesNull: 'DbNull' });
  expect(await update('properties = NULL')).toMatchObject({ version: 2 });
  expect(await update(`properties = 'null'`)).toMatchObject({
    version: 3,
    propertiesNull: 'JsonNull',
  });
});
