import { useCatalog } from './support/catalog.js';
import { problem } from './support/client.js';
import { connectTo } from './support/database.js';

const api = useCatalog();
const id = (sku: string) => `(SELECT id FROM "Product" WHERE sku = '${sku}')`;
const addEdge = (from: string, to: string, type = 'X') =>
  `INSERT INTO "Relationship" ("sourceId", type, "targetId") VALUES (${id(from)}, '${type}', ${id(to)})`;
const CYCLE = { code: '23C01' };

beforeEach(async () => {
  await api.seed({ A: {}, B: {}, C: {} });
  for (const kind of ['categories', 'collections'])
    await api.import(
      [...'ABC'].map((code) => ({ code })),
      `kind=${kind}`,
    );
});

const STRUCTURES = {
  edges: {
    sql: addEdge,
    api: (from, to) => api.put(`/products/${from}/relationships/X/${to}`),
    links: '"Relationship"',
  },
  variants: {
    sql: (from, to) => `UPDATE "Product" SET parent = '${to}' WHERE sku = '${from}'`,
    api: (from, parent) => api.patch(`/products/${from}`, { parent }),
    links: '"Product" WHERE parent IS NOT NULL',
  },
  ...Object.fromEntries(
    Object.entries({ categories: 'Category', collections: 'Collection' }).map(([route, table]) => [
      route,
      {
        sql: (from, to) => `UPDATE "${table}" SET parent = '${to}' WHERE code = '${from}'`,
        api: (from, parent) => api.put(`/${route}/${from}`, { parent }),
        links: `"${table}" WHERE parent IS NOT NULL`,
      },
    ]),
  ),
};

/** Every transaction takes its snapshot before any of them writes, and commits as soon as it may. */
async function race(isolation: string, statements: string[]) {
  const clients = await Promise.all(statements.map(() => connectTo(api.databaseUrl)));
  for (const client of clients)
    await client.query(
      `BEGIN ISOLATION LEVEL ${isolation}; SET LOCAL lock_timeout = '5s'; SELECT FROM "Product"`,
    );
  const results = await Promise.allSettled(
    clients.map((client, n) =>
      client.query(`${statements[n]}; SELECT pg_sleep(0.1); COMMIT`).finally(() => client.end()),
    ),
  );
  return results.filter(({ status }) => status === 'fulfilled').length;
}

describe.each(Object.entries(STRUCTURES))(
  'writers that would together close a cycle of %s',
  (_, structure) => {
    describe.each([[['AB', 'BA']], [['AB', 'BC', 'CA']]])('%j', (pairs) => {
      const expectAllButSome = async (succeeded: number) => {
        expect(await api.sql(`SELECT FROM ${structure.links}`)).toHaveLength(succeeded);
        expect([succeeded > 0, succeeded < pairs.length]).toEqual([true, true]);
      };

      it.each(['READ COMMITTED', 'REPEATABLE READ'])(
        'never all succeed by SQL at %s',
        async (isolation) =>
          expectAllButSome(
            await race(
              isolation,
              pairs.map(([from, to]) => structure.sql(from, to)),
            ),
          ),
      );

      it('never all succeed through the API', async () => {
        const answers = await Promise.all(pairs.map(([from, to]) => structure.api(from, to)));
        expect(answers.filter(({ status }) => status >= 300)).toMatchObject([
          problem(409, 'cycle'),
        ]);
        await expectAllButSome(pairs.length - 1);
      });
    });
  },
);

it.each(['READ COMMITTED', 'REPEATABLE READ'])(
  'a type is not made acyclic while an edge closes a cycle of it, at %s',
  async (isolation) => {
    await api.put('/relationship-types/X', { acyclic: false });
    await api.sql(addEdge('A', 'B'));
    expect(
      await race(isolation, [addEdge('B', 'A'), `UPDATE "RelationshipType" SET acyclic = TRUE`]),
    ).toBe(1);
  },
);

it('SQL cannot store a self-edge, nor a cycle in one statement or by an update', async () => {
  await expect(api.sql(addEdge('A', 'A'))).rejects.toThrow(/related to itself/);
  await expect(
    api.sql(`${addEdge('A', 'B')}, (${id('B')}, 'X', ${id('A')})`),
  ).rejects.toMatchObject(CYCLE);
  await expect(
    api.sql(`INSERT INTO "Product" (sku, name, parent) VALUES ('P', 'p', 'Q'), ('Q', 'q', 'P')`),
  ).rejects.toMatchObject(CYCLE);
  await api.sql(`${addEdge('A', 'B')}; ${addEdge('B', 'A', 'Y')}`);
  await expect(api.sql(`UPDATE "Relationship" SET type = 'X'`)).rejects.toMatchObject(CYCLE);
  await expect(api.sql(`UPDATE "RelationshipType" SET "group" = 'X'`)).rejects.toMatchObject(CYCLE);
  expect(await api.put('/relationship-types/Y', { group: 'X' })).toMatchObject(
    problem(409, 'cycle'),
  );
});
