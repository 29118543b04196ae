import fc from 'fast-check';
import { Prisma } from '../src/database/generated/client.js';
import {
  extendedTest,
  fieldCondition,
  onProperties,
  prismaTest,
  sampleProducts,
  whereOf,
} from './support/arbitraries.js';
import { useCatalog } from './support/catalog.js';
import { askEngines, openDatabase, skusIn } from './support/engines.js';
import { scaled, SEED } from './support/seed.js';

const api = useCatalog({ keep: true });
const products = sampleProducts(150);
let database;

beforeAll(async () => {
  await api.import(products);
  database = openDatabase(api.databaseUrl);
});
afterAll(() => database.onApplicationShutdown());

/** Only what JSON cannot carry is translated: Prisma's null objects. */
function asPrismaWhere(where) {
  if (Array.isArray(where)) return where.map(asPrismaWhere);
  const [[key, value]] = Object.entries<Record<string, string>>(where);
  if (key !== 'properties') return /^[A-Z]/.test(key) ? { [key]: asPrismaWhere(value) } : where;
  const { is, isNot, ...filter } = value;
  return {
    properties: {
      ...filter,
      ...(is && { equals: Prisma[is] }),
      ...(isNot && { not: Prisma[isNot] }),
    },
  };
}

const ROUNDED_BY_PRISMA = /[1-9]\d{15}[1-9]/;

async function findMany(where) {
  const rows = await database.prisma.product.findMany({
    where: asPrismaWhere(where),
    orderBy: { id: 'asc' },
    select: { sku: true },
  });
  return rows.map(({ sku }) => sku);
}

it("both engines give what Prisma Client's findMany gives", async () => {
  const seen = { partial: 0, byPrisma: 0 };
  await fc.assert(
    fc.asyncProperty(
      whereOf(fc.oneof({ weight: 4, arbitrary: onProperties(prismaTest) }, fieldCondition)),
      async (where) => {
        const { sql, prisma } = await askEngines(database, { where, take: 1000 });
        // Prisma Client rounds an operand of 17 digits, so there it is no reference.
        const expected = ROUNDED_BY_PRISMA.test(JSON.stringify(where))
          ? skusIn(sql)
          : await findMany(where);
        expect(skusIn(sql)).toEqual(expected);
        if (prisma) expect(skusIn(prisma)).toEqual(expected);
        seen.byPrisma += prisma ? 1 : 0;
        seen.partial += expected.length > 0 && expected.length < products.length ? 1 : 0;
      },
    ),
    { seed: SEED, numRuns: scaled(700) },
  );
  expect(seen.partial).toBeGreaterThan(250);
  expect(seen.byPrisma).toBeGreaterThan(500);
});

// NOT is translated without the index's help, so this also shows that the index's condition loses no row.
it('NOT is the exact complement of an operator that Prisma lacks', () =>
  fc.assert(
    fc.asyncProperty(onProperties(extendedTest), async (where) => {
      const both = [...(await api.skus({ where })), ...(await api.skus({ where: { NOT: where } }))];
      expect(both.sort()).toEqual(products.map(({ sku }) => sku).sort());
    }),
    { seed: SEED, numRuns: scaled(150) },
  ));
