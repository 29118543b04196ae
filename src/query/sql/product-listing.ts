import { bytesSql, PORTION_BYTES, type Listing } from '../../database/listing.js';
import { commaList, identifier, sql, type Sql } from '../../database/sql.js';
import { factsOf, LONG_FIELDS, PRODUCT_FIELDS } from '../product-fields.js';
import { columnOf, columnTypeOf, PRODUCT_COLUMNS } from '../product-row.js';
import type { Selection } from '../selection.js';
import type { View } from '../view.js';

const LONG_COLUMNS = {
  longJson: LONG_FIELDS.filter((field) => factsOf(field).column === 'jsonb'),
  longText: LONG_FIELDS.filter((field) => factsOf(field).column !== 'jsonb'),
};
const PRODUCT_BYTES = bytesSql(LONG_COLUMNS, 'product');

/** In a longer page a row's share is so small that ordinary products would exceed it. */
const MAX_SHORTCUT_ROWS = 101;

/** A page is small for certain if no product takes more than its share of a portion. */
const isWithinShare = (rowCount: number): Sql =>
  sql`${PRODUCT_BYTES} <= ${Math.floor(PORTION_BYTES / Math.max(rowCount, 1))}::int`;

/** The products without the long fields that `select` does not show. Highlights need the name. */
export function onlySelected(
  { products }: Pick<View, 'products'>,
  select: readonly Selection[] | undefined,
): Pick<View, 'products'> {
  if (!select) return { products };
  const wanted = new Set(['name', ...select.map(({ field }) => field)]);
  const columns = PRODUCT_FIELDS.map((field) =>
    wanted.has(field) || !factsOf(field).isLong
      ? columnOf(field)
      : sql`NULL::${columnTypeOf(field)} AS ${identifier(field)}`,
  );
  return { products: sql`(SELECT ${commaList(columns)} FROM ${products} product)` };
}

/**
 * `ProductRow`s in the order of `ids`, an SQL array of at most `maxRows`. The `extra` columns may
 * refer to `product`, and to `page.place`, which counts from 1.
 */
export function productListing(
  view: Pick<View, 'products'>,
  ids: Sql,
  maxRows: number,
  extra: Sql[] = [],
): Listing {
  const select = (join: Sql): Sql => sql`
    SELECT ${commaList([PRODUCT_COLUMNS, ...extra])}
    FROM unnest(${ids}) WITH ORDINALITY page (id, place) ${join}
    ORDER BY page.place`;
  const listing = { rows: select(sql`JOIN ${view.products} product USING (id)`), ...LONG_COLUMNS };
  if (maxRows > MAX_SHORTCUT_ROWS) return listing;

  return {
    ...listing,
    async shortcut(runner) {
      // The CASE keeps a scan of the table from measuring products that are not on the page.
      const fits = sql`CASE WHEN product.id = page.id THEN ${isWithinShare(maxRows)} END`;
      const rows = await runner.query<{ id: number | null }>(
        select(sql`LEFT JOIN ${view.products} product ON product.id = page.id AND ${fits}`),
      );
      return rows.every(({ id }) => id !== null) ? rows : undefined;
    },
  };
}

/** The same for ids that are at hand, which allows a statement that is quicker to plan. */
export function productListingOf(
  view: Pick<View, 'products'>,
  ids: readonly number[],
  extra: Sql[] = [],
): Listing {
  const listing = productListing(view, sql`${ids}::int[]`, ids.length, extra);
  if (!listing.shortcut) return listing;

  return {
    ...listing,
    async shortcut(runner) {
      // OFFSET 0 sees to it that only these products are measured.
      const rows = await runner.query<{ id: number }>(sql`
        SELECT ${commaList([PRODUCT_COLUMNS, ...extra])}
        FROM (
          SELECT * FROM ${view.products} product WHERE id = ANY (${ids}::int[]) OFFSET 0
        ) product
        WHERE ${isWithinShare(ids.length)}`);
      const byId = new Map(rows.map((row) => [row.id, row]));
      return ids.every((id) => byId.has(id)) ? ids.map((id) => byId.get(id)) : undefined;
    },
  };
}
