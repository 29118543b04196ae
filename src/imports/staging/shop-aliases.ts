import { identifier, sql } from '../../database/sql.js';
import type { StagedTable } from './staged-table.js';

/**
 * The other names by which shops refer to a product: its SKU in another case, WooCommerce's `id:12`
 * and Akeneo's UUID.
 */
const ALIASES = sql`
  LATERAL (
    VALUES (lower(sku)), ('id:' || (properties ->> 'id')), (properties ->> 'uuid')
  ) named (alias)`;

/** Records the aliases of this import's products. Call it before unchanged rows leave the table. */
export async function noteAliases(products: StagedTable): Promise<void> {
  await products.execute(sql`
    CREATE TEMPORARY TABLE shop_alias AS
    SELECT alias, sku, seq FROM ${products.table}, ${ALIASES}
    WHERE "isFromShop" AND alias IS NOT NULL
    UNION ALL
    SELECT lower("newSku"), sku, seq FROM ${products.table} WHERE "newSku" IS NOT NULL`);
  await products.execute(sql`ANALYZE shop_alias`);
}

/** Points aliases at the new SKUs, since relationships are resolved after products are renamed. */
export async function renameInAliases(products: StagedTable): Promise<void> {
  await products.execute(sql`
    UPDATE shop_alias SET sku = staged."newSku" FROM ${products.table} staged
    WHERE staged.seq = shop_alias.seq AND staged."newSku" IS NOT NULL`);
}

/**
 * Where `column` of a shop's row holds an alias and not a SKU, replaces it by the SKU. The products
 * of this import are tried first. The stored ones are scanned only if an alias is still unknown,
 * and of those the newest wins.
 */
export async function resolveAliases(
  staged: StagedTable,
  column: 'parent' | 'source' | 'target',
): Promise<void> {
  // Links may come from a file that has no aliases of its own.
  await staged.execute(sql`
    CREATE TEMPORARY TABLE IF NOT EXISTS shop_alias (alias text, sku text, seq int)`);
  const reference = sql`staged.${identifier(column)}`;
  const mayBeAlias =
    column === 'parent'
      ? sql`"isFromShop" AND NOT EXISTS (SELECT FROM ${staged.table} WHERE sku = ${reference})`
      : sql`implied`;
  await staged.execute(sql`
    WITH wanted AS MATERIALIZED (
      SELECT seq, lower(${reference}) AS alias FROM ${staged.table} staged
      WHERE ${reference} IS NOT NULL AND ${mayBeAlias}
        AND NOT EXISTS (SELECT FROM "Product" WHERE sku = ${reference})
    ), meant AS (
      SELECT DISTINCT ON (alias) alias, sku FROM (
        SELECT alias, sku, 0 AS rank, seq FROM shop_alias
        UNION ALL
        SELECT alias, sku, 1, -id FROM "Product", ${ALIASES}
        WHERE EXISTS (SELECT alias FROM wanted EXCEPT SELECT alias FROM shop_alias)
      ) candidate WHERE alias IN (SELECT alias FROM wanted) ORDER BY alias, rank, seq
    )
    UPDATE ${staged.table} staged SET ${identifier(column)} = meant.sku
    FROM wanted JOIN meant USING (alias) WHERE wanted.seq = staged.seq`);
}
