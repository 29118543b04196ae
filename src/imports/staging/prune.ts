import { sql, type Sql } from '../../database/sql.js';
import { codesUnder } from '../../database/tree.sql.js';
import { deleteProducts } from '../../products/delete-products.js';
import type { StagedTable } from './staged-table.js';

/** Records which products the files name. Call it before unchanged rows leave the table. */
export async function noteListedProducts(products: StagedTable): Promise<void> {
  await products.execute(sql`
    CREATE TEMPORARY TABLE listed AS
    SELECT coalesce("newSku", sku) AS sku FROM ${products.table}
    UNION
    SELECT parent FROM ${products.table} WHERE parent IS NOT NULL`);
  await products.execute(sql`ANALYZE listed`);
}

/**
 * Deletes what the files lack, once their rows have been written.
 *
 * Each kind of pruning first names its candidates. A candidate is then spared if a product that
 * stays lies below it, so a listed variant keeps its parents, and no variant outside the category
 * is lost with its parent. All the sets are temporary tables, so their size costs no memory here.
 */
export async function pruneUnlisted(products: StagedTable): Promise<void> {
  const { session, options, log } = products.run;
  const scope = options.prune === 'variants' ? UNLISTED_VARIANTS : await allProducts(products);
  await session.execute(sql`
    CREATE TEMPORARY TABLE unlisted AS
    SELECT sku, parent FROM ${scope} candidate
    WHERE NOT EXISTS (SELECT FROM listed WHERE sku = candidate.sku)`);
  await session.execute(sql`CREATE INDEX ON unlisted (sku)`);
  await session.execute(sql`ANALYZE unlisted`);
  await session.execute(sql`
    WITH RECURSIVE spared (sku) AS (
      SELECT variant.parent FROM "Product" variant JOIN unlisted ON unlisted.sku = variant.parent
      WHERE NOT EXISTS (SELECT FROM unlisted WHERE sku = variant.sku)
      UNION
      SELECT above.parent FROM spared,
        LATERAL (SELECT parent FROM unlisted WHERE sku = spared.sku OFFSET 0) above
    )
    DELETE FROM unlisted WHERE sku IN (SELECT sku FROM spared)`);

  log.counts.deleted += await deleteProducts(session, sql`sku IN (SELECT sku FROM unlisted)`, true);
  // A variant that has followed its parent and then gone does not count as updated too.
  await session.execute(sql`DELETE FROM ${products.table} WHERE sku IN (SELECT sku FROM unlisted)`);
}

/** The products that `top` selects, and below each those of its variants that pass `condition`. */
const walkDown = (top: Sql, condition: Sql): Sql => sql`(
  WITH RECURSIVE below (sku, parent) AS (
    ${top}
    UNION
    SELECT variant.* FROM below, LATERAL (
      SELECT sku, parent FROM "Product" WHERE parent = below.sku AND ${condition} OFFSET 0
    ) variant
  )
  SELECT * FROM below
)`;

const UNLISTED_VARIANTS = walkDown(
  sql`SELECT sku, parent FROM "Product" product WHERE parent IN (SELECT sku FROM listed)
    AND NOT EXISTS (SELECT FROM listed WHERE sku = product.sku)`,
  sql`TRUE`,
);

/** A variant that has no category of its own is in its parent's. */
async function allProducts({ run: { session, options } }: StagedTable): Promise<Sql> {
  if (options.category === undefined) return sql`"Product"`;
  const codes = await codesUnder(session, 'category', options.category);
  return walkDown(
    sql`SELECT sku, parent FROM "Product" WHERE category = ANY (${codes}::text[])`,
    sql`category IS NULL`,
  );
}
