import { connect } from '../src/database/connection.js';
import { Session } from '../src/database/session.js';
import { codesUnder } from '../src/database/tree.sql.js';
import { sql } from '../src/database/sql.js';
import { StoredProducts } from '../src/imports/stored/stored-products.js';
import { deleteProducts } from '../src/products/delete-products.js';
import { useCatalog } from './support/catalog.js';

const api = useCatalog();

const runner = {
  query: ({ text, values }) => api.sql(text, values),
  execute: async ({ text, values }) => (await api.sql(text, values)).length,
};

/** The pages of our tables, indexes and TOAST tables that `work` asks for. It is then undone. */
async function pagesFetchedBy(work: () => Promise<unknown>) {
  const countPages = async () => {
    const [{ pages }] = await api.sql(
      'SELECT sum(pg_stat_get_xact_blocks_fetched(oid))::int AS pages FROM pg_class WHERE oid >= 16384',
    );
    return pages;
  };
  await api.sql('BEGIN');
  try {
    const before = await countPages();
    await work();
    return (await countPages()) - before;
  } finally {
    await api.sql('ROLLBACK');
  }
}

/** Ten times the input may cost twice ten times the pages. A square law makes it about a hundred. */
async function expectLinear(pagesFor: (numbers: number[]) => Promise<number>) {
  const pages = [];
  for (const size of [500, 5000]) {
    await api.empty();
    pages.push(await pagesFor([...Array(size).keys()]));
  }
  expect(pages[0]).toBeGreaterThan(0);
  expect(pages[1] / pages[0]).toBeLessThan(20);
}

describe('ten times the input takes about ten times the work', () => {
  it.each([
    ['category', 'categories'],
    ['collection', 'collections'],
  ] as const)('to walk the children of one %s', (tree, kind) =>
    expectLinear(async (numbers) => {
      // Long names make the table too large for a scan to be right at either size.
      const name = 'n'.repeat(200);
      await api.import(
        numbers.map((n) => ({ code: `c${n}`, name, parent: 'root' })),
        `kind=${kind}`,
      );
      await api.sql('ANALYZE');
      return pagesFetchedBy(() => codesUnder(runner, tree, 'root'));
    }),
  );

  it('to delete a product with its variants and their relationships', () =>
    expectLinear(async (numbers) => {
      await api.import([{ sku: 'P' }, ...numbers.map((n) => ({ sku: `v${n}`, parent: 'P' }))]);
      await api.import(
        numbers.map((n) => ({ source: `v${n}`, type: 'OF', target: 'P' })),
        'kind=relationships',
      );
      await api.sql('ANALYZE');
      return pagesFetchedBy(() => deleteProducts(runner, sql`sku = 'P'`, true));
    }));

  it('to merge into the objects of a stored product', () =>
    expectLinear(async (numbers) => {
      const objects = (key: string) =>
        Object.fromEntries(numbers.map((n) => [`k${n}`, { [key]: n }]));
      await api.seed({ A: objects('a') });
      return pagesFetchedBy(async () => {
        const [{ merged }] = await api.sql(
          'SELECT shelfmark_merge(properties, $1) AS merged FROM "Product"',
          [objects('b')],
        );
        expect(merged.k7).toEqual({ a: 7, b: 7 });
      });
    }));
});

it("finds the stored products of an import's batch without reading the whole catalog", async () => {
  const skuOf = (n: number) => `P${String(n).padStart(5, '0')}`;
  await api.import([...Array(20_000).keys()].map((n) => ({ sku: skuOf(n) })));
  await api.sql('ANALYZE');
  const batch = [...Array(500).keys()].map(skuOf);

  const connection = await connect(api.databaseUrl);
  try {
    await connection.query('BEGIN');
    const stored = await StoredProducts.open(new Session(connection));
    const found = await stored.bySku(batch);
    const { rows } = await connection.query(
      `SELECT (seq_tup_read + idx_tup_fetch)::int AS read FROM pg_stat_xact_user_tables
      WHERE relname = 'Product'`,
    );
    expect([...found.keys()]).toEqual(batch);
    expect(rows[0].read).toBeLessThan(2 * batch.length);
  } finally {
    await connection.end();
  }
});
