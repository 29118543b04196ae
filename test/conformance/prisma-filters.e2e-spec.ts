import { useCatalog } from '../support/catalog.js';
import { askEngines, openDatabase, skusIn } from '../support/engines.js';
import { dataJson } from './data.js';

const { products, cases } = dataJson('../cases/prisma-filters.json');
const api = useCatalog({ keep: true });
let database;

beforeAll(async () => {
  for (const product of products) await api.ok('POST', '/products', product);
  database = openDatabase(api.databaseUrl);
});
afterAll(() => database.onApplicationShutdown());

it.each(cases.map((recorded, index) => ({ index, ...recorded })))(
  "case $index has Prisma's answer on each engine",
  async ({ where, skus }) => {
    const { sql, prisma } = await askEngines(database, { where, take: 1000 });
    expect(skusIn(sql)).toEqual(skus);
    expect(skusIn(prisma)).toEqual(skus);
    expect(await api.skus({ where })).toEqual(skus);
  },
);
