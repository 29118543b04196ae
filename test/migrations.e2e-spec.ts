import { createDatabase, queryOnce } from './support/database.js';
import { runCli, runPrisma } from './support/processes.js';

let database;
beforeEach(async () => (database = await createDatabase('template0')));
afterEach(() => database.drop());

const migrate = (url = database.url) => runCli(['migrate'], { DATABASE_URL: url });
const prisma = (...args: string[]) => runPrisma(database.url, ...args);

it('are applied once, however many start together', async () => {
  const runs = await Promise.all([migrate(), migrate(), migrate()]);
  expect(runs.map(({ code }) => code)).toEqual([0, 0, 0]);
  expect(runs.filter(({ stdout }) => stdout.includes('Applied'))).toHaveLength(1);
});

it("leave Prisma's CLI nothing to do, and no drift", async () => {
  await migrate();
  expect(await prisma('migrate', 'status')).toContain('up to date');
  expect(
    await prisma(
      'migrate',
      'diff',
      '--from-config-datasource',
      '--to-schema',
      'prisma/schema.prisma',
    ),
  ).toContain('No difference');
});

it("can be applied by Prisma's CLI instead", async () => {
  await prisma('migrate', 'deploy');
  expect((await migrate()).stdout).toContain('up to date');
});

it('leave nothing behind when one fails', async () => {
  await queryOnce(database.url, 'CREATE TABLE "Collection" ()');
  expect(await migrate()).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('nothing was changed'),
  });
  expect(
    await queryOnce(database.url, `SELECT tablename FROM pg_tables WHERE schemaname = 'public'`),
  ).toHaveLength(1);
});

it('refuse a database that a newer release has migrated', async () => {
  await migrate();
  await queryOnce(
    database.url,
    `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at) VALUES ('x', '', '99990101000000_future', now())`,
  );
  expect(await runCli(['serve'], { DATABASE_URL: database.url, PORT: '0' })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('upgrade Shelfmark'),
  });
});

it('keep to the schema that the URL names', async () => {
  const env = { DATABASE_URL: `${database.url}?schema=my%20shop` };
  expect(
    (await runCli(['import', '-'], env, { input: '{"sku": "A", "category": "c"}' })).code,
  ).toBe(0);
  await queryOnce(database.url, `UPDATE "my shop"."Product" SET name = 'Stool'`);
  for (const query of ['stool', ''])
    expect((await runCli(['search', query], env)).stdout).toContain('1 of 1');
});
