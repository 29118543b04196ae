import { resolve } from 'node:path';
import { createDatabase, queryOnce } from './support/database.js';
import { spawnNode } from './support/processes.js';

let app, database;
beforeEach(async () => (database = await createDatabase('template0')));
afterEach(async () => {
  await app.stop();
  await database.drop();
});

async function start(args: string[], query = '') {
  app = spawnNode([resolve('test/support/modular-host-app.js'), ...args], {
    DATABASE_URL: database.url + query,
  });
  const [, origin] = await app.waitFor(/listening on (\S+)/);
  return origin;
}

it.each([
  ['express', 'factory'],
  ['fastify', 'class'],
])(
  "on %s with a %s, a sibling module uses the services, beside the host's own Prisma schema",
  async (...args) => {
    await queryOnce(database.url, 'CREATE TABLE "Product" (); CREATE TABLE _prisma_migrations ()');
    const origin = await start(args, '?schema=public');

    const missing = await fetch(`${origin}/shop/A`);
    expect([missing.status, await missing.json()]).toMatchObject([404, { code: 'not_found' }]);
    const created = await fetch(`${origin}/%70roducts`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: '{"sku": "A", "name": "a"}',
    });
    expect([created.status, created.headers.get('location')]).toEqual([201, '/products/A']);
    for (const path of ['/shop/A', '/%70roducts/A'])
      expect(await (await fetch(origin + path)).json()).toMatchObject({ name: 'a' });

    const inPublic = `
    SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace
    UNION ALL SELECT proname FROM pg_proc WHERE pronamespace = 'public'::regnamespace`;
    expect(await queryOnce(database.url, inPublic)).toHaveLength(2);
    expect(app.output.stdout + app.output.stderr).not.toContain('WARN');
  },
);

it("without a schema it warns, and the host's own filter for a Problem comes first", async () => {
  const origin = await start(['express', 'plain', 'filter']);
  expect(app.output.stdout + app.output.stderr).toContain("schema: 'catalog'");
  const missing = await fetch(`${origin}/shop/A`);
  expect([missing.status, await missing.json()]).toEqual([418, { own: 'not_found' }]);
});
