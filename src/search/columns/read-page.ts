import type { Database } from '../../database/database.js';
import type { RowReader } from '../../database/row-reader.js';
import { sql, type Sql, type SqlRunner } from '../../database/sql.js';
import { onlySelected, productListingOf } from '../../query/sql/product-listing.js';
import type { ProductRow } from '../../query/product-row.js';
import { hitMaker, type Hit } from '../engine.js';
import { readGroups } from '../groups.js';
import type { Query } from '../../query/query.js';
import type { Computed, Stamped } from './compute.js';
import { STAMP, stampOf } from './stamp.js';

/**
 * Reads the rows of a computed page from PostgreSQL. Returns undefined if the stamps show that one
 * of its products has been changed or deleted since the page was computed.
 */
export function readPage<Stored>(
  database: Database,
  computed: Computed,
  asked: Query,
  reader: RowReader<Stored>,
): Promise<Hit<Stored>[] | undefined> {
  const { groups, relatives } = computed;
  // A storefront shows these products for as long as they and their parents have their stamps.
  const products = asked.view.storefront?.unchecked ?? asked.view.products;
  const query = { ...asked, view: { ...asked.view, products } };
  const read = (runner: SqlRunner): Promise<Hit<Stored>[] | undefined> =>
    groups
      ? readGroups(runner, groups, query, reader, areUnchanged(relatives))
      : readProducts(runner, computed, query, reader);
  if (computed.page.length === 0) return Promise.resolve([]);
  return reader.needsTransaction ? reader.inTransaction(database, read) : read(database.prepared);
}

type PageRow = ProductRow & { isCurrent?: boolean };

async function readProducts<Stored>(
  runner: SqlRunner,
  { page, relatives }: Computed,
  query: Query,
  reader: RowReader<Stored>,
): Promise<Hit<Stored>[] | undefined> {
  const ids = page.map(({ id }) => id);
  const extra = relatives.length > 0 ? [sql`${areUnchanged(relatives)} AS "isCurrent"`] : [];
  const toHit = hitMaker(query, reader, () => page[query.take - 1]?.position ?? []);
  const toHitIfUnchanged = (row: PageRow, index: number): Hit<Stored> | undefined => {
    const stamp = stampOf(row.version, row.updatedAt.getTime());
    const isUnchanged = row.id === page[index]?.id && stamp === page[index].stamp;
    return isUnchanged && row.isCurrent !== false ? toHit(row, index) : undefined;
  };

  const listing = productListingOf(onlySelected(query.view, query.select), ids, extra);
  const found = await reader.read(runner, listing, toHitIfUnchanged);
  const hits = found.filter((hit) => hit !== undefined);
  return hits.length === page.length ? hits : undefined;
}

/** Whether all these products still have their stamps. */
function areUnchanged(products: readonly Stamped[]): Sql {
  const ids = products.map(({ id }) => id);
  const stamps = products.map(({ stamp }) => stamp);
  return sql`NOT EXISTS (
    SELECT FROM unnest(${ids}::int[], ${stamps}::int[]) known (id, stamp)
    WHERE known.stamp IS DISTINCT FROM (SELECT ${STAMP} FROM "Product" product WHERE id = known.id)
  )`;
}
