import { changesSince } from '../src/changes/change-log.sql.js';
import { connect } from '../src/database/connection.js';
import { Session } from '../src/database/session.js';
import { codesUnder } from '../src/database/tree.sql.js';
import { sql } from '../src/database/sql.js';
import { inSeparateChangesets } from '../src/database/write-context.js';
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

describe('a little work reads few rows after one large import', () => {
  const skuOf = (n: number) => `P${String(n).padStart(5, '0')}`;

  beforeEach(async () => {
    await api.sql('TRUNCATE "ProductChange"');
    await api.import([...Array(20_000).keys()].map((n) => ({ sku: skuOf(n) })));
    await api.sql('ANALYZE');
  });

  /** The rows of `table` that `work` reads. It is then undone. */
  async function rowsReadBy(table: string, work: (session: Session) => Promise<unknown>) {
    const connection = await connect(api.databaseUrl);
    try {
      await connection.query('BEGIN');
      await work(new Session(connection));
      const { rows } = await connection.query(
        `SELECT (seq_tup_read + idx_tup_fetch)::int AS read FROM pg_stat_xact_user_tables
        WHERE relname = $1`,
        [table],
      );
      return rows[0].read;
    } finally {
      await connection.end();
    }
  }

  it("to find the stored products of the next import's batch", async () => {
    const batch = [...Array(500).keys()].map(skuOf);
    const read = await rowsReadBy('Product', async (session) => {
      const stored = await StoredProducts.open(session);
      expect([...(await stored.bySku(batch)).keys()]).toEqual(batch);
    });
    expect(read).toBeLessThan(2 * batch.length);
  });

  it('to find the changes of one small transaction', async () => {
    const read = await rowsReadBy('ProductChange', async (session) => {
      const rename = () =>
        session.execute(sql`UPDATE "Product" SET name = 'New' WHERE sku = ${skuOf(7)}`);
      expect((await inSeparateChangesets(session, rename)).size).toBe(1);

      const [{ txid }] = await api.sql(
        `UPDATE "Product" SET name = 'New' WHERE sku = $1 RETURNING shelfmark_txid()::float8 AS txid`,
        [skuOf(8)],
      );
      const whileItRan = `${txid}:${txid + 1}:${txid}`;
      const since = await session.query(sql`SELECT * FROM ${changesSince(whileItRan, 100)} change`);
      expect(since).toHaveLength(1);
    });
    expect(read).toBeLessThan(10);
  });
});
