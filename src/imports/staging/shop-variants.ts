import { identifier, sql, type Sql } from '../../database/sql.js';
import type { StagedTable } from './staged-table.js';

/** Deeper than any shop nests its variants. It also ends the work on a loop, which is rejected later. */
const MAX_LEVELS = 10;

/** The other names that shops refer to a product by: its SKU in another case, WooCommerce's `id:12`, Akeneo's UUID. */
const ALIASES = sql`LATERAL (VALUES (lower(sku)), ('id:' || (properties ->> 'id')), (properties ->> 'uuid')) named (alias)`;

/** Noted before unchanged rows leave the table. */
export async function noteAliases(products: StagedTable): Promise<void> {
  await products.execute(sql`
    CREATE TEMPORARY TABLE shop_alias AS SELECT alias, sku, seq FROM ${products.table}, ${ALIASES} WHERE "isFromShop" AND alias IS NOT NULL`);
}

/** Where a shop's row names no product's SKU, puts in the SKU that it means. The products of this import come first. */
export async function resolveAliases(staged: StagedTable, column: 'parent' | 'target'): Promise<void> {
  const reference = sql`staged.${identifier(column)}`;
  const isLoose = sql`${column === 'parent' ? sql`"isFromShop"` : sql`implied`} AND ${reference} IS NOT NULL
    AND NOT EXISTS (SELECT FROM "Product" WHERE sku = ${reference})
    ${column === 'parent' ? sql`AND NOT EXISTS (SELECT FROM ${staged.table} WHERE sku = ${reference})` : sql``}`;
  await staged.execute(sql`
    WITH wanted AS MATERIALIZED (SELECT seq, lower(${reference}) AS alias FROM ${staged.table} staged WHERE ${isLoose}),
    meant AS (
      SELECT DISTINCT ON (alias) alias, sku FROM (
        SELECT alias, sku, 0 AS rank, seq FROM shop_alias
        UNION ALL
        SELECT alias, sku, 1, -id FROM "Product", ${ALIASES} WHERE EXISTS (SELECT FROM wanted WHERE alias NOT IN (SELECT alias FROM shop_alias))
      ) candidate WHERE alias IN (SELECT alias FROM wanted) ORDER BY alias, rank, seq
    )
    UPDATE ${staged.table} staged SET ${identifier(column)} = meant.sku FROM wanted JOIN meant USING (alias) WHERE wanted.seq = staged.seq`);
}

/** Gives each variant its parent's category, collections and properties, and its name if it has none. Its own values win. */
export async function inheritFromParents(products: StagedTable): Promise<void> {
  const { table } = products;
  const own = (name: string): Sql => sql`child.given & ${products.bit(name)} <> 0`;
  // Parents first: a row waits while its own parent still has to inherit.
  for (let level = 0, count = 1; count > 0 && level < MAX_LEVELS; level++) {
    count = await products.execute(sql`
      WITH parent AS (
        SELECT sku, name, category, collections, properties FROM ${table} WHERE NOT ("isFromShop" AND parent IS NOT NULL)
        UNION ALL
        SELECT sku, name, category, collections, properties FROM "Product" stored
        WHERE sku IN (SELECT parent FROM ${table} WHERE "isFromShop") AND NOT EXISTS (SELECT FROM ${table} WHERE sku = stored.sku)
      )
      UPDATE ${table} child SET
        "isFromShop" = FALSE,
        name = CASE WHEN ${own('name')} THEN child.name ELSE parent.name END,
        category = coalesce(child.category, parent.category),
        collections = child.collections || ARRAY(SELECT code FROM unnest(parent.collections) code WHERE code <> ALL (child.collections)),
        properties = shelfmark_merge(nullif(parent.properties, 'null') - 'id' - 'uuid', child.properties),
        given = child.given
          | CASE WHEN parent.category IS NULL THEN 0 ELSE ${products.bit('category')} END
          | CASE WHEN parent.collections = '{}' THEN 0 ELSE ${products.bit('collections')} END
      FROM parent WHERE child."isFromShop" AND parent.sku = child.parent`);
  }
}
