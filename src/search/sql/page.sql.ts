import type { Listing } from '../../database/listing.js';
import { commaList, sql, sqlAnd, sqlOr, type Sql } from '../../database/sql.js';
import { productListing } from '../../query/sql/product-listing.js';
import type { Product } from '../../query/product-fields.js';
import type { ProductRow } from '../../query/product-row.js';
import type { ResolvedQuery } from '../../query/sql/resolve-filter.js';
import { afterPosition, canBeNull, fieldPosition, fieldValue } from '../../query/position.js';
import type { Position, SortKey } from '../../query/query.js';
import { columnOf } from '../../query/product-row.js';
import { fieldOperand, PROPERTIES } from '../../query/sql/filter.sql.js';
import { jsonAt, sortable } from '../../query/sql/json-filter.sql.js';
import { relevanceSql } from '../../query/sql/words.sql.js';

export type HitRow = ProductRow & { position: Position | null };

/** The expression of a sort key. */
type KeyValue = (key: SortKey) => Sql;

export function keySql(key: SortKey, query: ResolvedQuery): Sql {
  if (key.kind === 'field') return columnOf(key.field);
  if (key.kind === 'path') return sortable(jsonAt(PROPERTIES, key.path), key.cast);
  return relevanceSql(query);
}

function operandSql(key: SortKey, text: string): Sql {
  if (key.kind === 'field') return fieldOperand(key.field, fieldValue(key.field, text));
  return key.kind === 'path' && !key.cast ? sql`${text}::jsonb` : sql`${text}::numeric`;
}

export function afterSql(order: SortKey[], position: Position, valueOf: KeyValue): Sql {
  return afterPosition<Sql, SortKey>(order, position, {
    beyond: (key, value) =>
      sql`${valueOf(key)} ${key.descending ? sql`<` : sql`>`} ${operandSql(key, value)}`,
    equals: (key, value) => sql`${valueOf(key)} = ${operandSql(key, value)}`,
    isNull: (key) => sql`${valueOf(key)} IS NULL`,
    and: sqlAnd,
    or: sqlOr,
  });
}

export function orderBySql(order: SortKey[], valueOf: KeyValue): Sql {
  return commaList(
    order.map((key) => {
      // NULLS LAST on a column without nulls would only keep its index from serving DESC.
      const descending = canBeNull(key) ? sql`DESC NULLS LAST` : sql`DESC`;
      return sql`${valueOf(key)} ${key.descending ? descending : sql`ASC`}`;
    }),
  );
}

/** One page of `HitRow`s, with a row to spare. */
export function pageListing(query: ResolvedQuery, conditions: Sql[]): Listing {
  const { view, order, after, take, skip } = query;
  const positions = order.map((key) =>
    key.kind === 'field' ? sql`NULL` : sql`(${keySql(key, query)})::text`,
  );
  const valueOf: KeyValue = (key) => keySql(key, query);
  const orderBy = orderBySql(order, valueOf);
  // This sorts narrow rows; only the page's own are read whole.
  const ids = sql`ARRAY(
    SELECT id FROM ${view.products} product
    WHERE ${sqlAnd(after ? [...conditions, afterSql(order, after, valueOf)] : conditions)}
    ORDER BY ${orderBy} LIMIT ${take + 1}::int OFFSET ${skip}::int
  )`;
  const position = sql`ARRAY[${commaList(positions)}]::text[]`;
  return productListing(view, ids, take + 1, [
    sql`CASE WHEN page.place = ${take}::int THEN ${position} END AS position`,
  ]);
}

/** Where the last row of a page stands. */
export const positionOf = (product: Product, row: HitRow, order: readonly SortKey[]): Position =>
  order.map((key, index) =>
    key.kind === 'field' ? fieldPosition(product, key.field) : (row.position?.[index] ?? null),
  );
