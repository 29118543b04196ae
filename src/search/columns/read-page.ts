import type { Database } from '../../database/database.js';
import type { RowReader } from '../../database/row-reader.js';
import type { SqlRunner } from '../../database/sql.js';
import { productListingOf } from '../../query/sql/product-listing.js';
import type { ProductRow } from '../../query/product-row.js';
import { hitMaker, type Hit } from '../engine.js';
import type { Query } from '../../query/query.js';
import type { Computed } from './compute.js';
import { stampOf } from './stamp.js';

/**
 * Reads the rows of a computed page from PostgreSQL. Returns undefined if the stamps show that one
 * of its products has been changed or deleted since the page was computed.
 */
export async function readPage<Stored>(
  database: Database,
  page: Computed['page'],
  query: Query,
  reader: RowReader<Stored>,
): Promise<Hit<Stored>[] | undefined> {
  if (page.length === 0) return [];
  const listing = productListingOf(
    query.view,
    page.map(({ id }) => id),
  );
  const toHit = hitMaker(query, reader, () => page[query.take - 1]?.position ?? []);
  const toHitIfUnchanged = (row: ProductRow, index: number): Hit<Stored> | undefined => {
    const stamp = stampOf(row.version, row.updatedAt.getTime());
    const isUnchanged = row.id === page[index]?.id && stamp === page[index].stamp;
    return isUnchanged ? toHit(row, index) : undefined;
  };

  const read = (runner: SqlRunner) => reader.read(runner, listing, toHitIfUnchanged);
  const found = await (reader.needsTransaction
    ? reader.inTransaction(database, read)
    : read(database.direct));
  const hits = found.filter((hit) => hit !== undefined);
  return hits.length === page.length ? hits : undefined;
}
