import { commaList, identifier, sql, type Sql } from '../../database/sql.js';
import {
  losesField,
  TAKEN_CATEGORY,
  TAKEN_CLEARED,
  TAKEN_DESCRIPTION,
  TAKEN_NAME,
  takenCollections,
  takenProperties,
} from './inherited-values.sql.js';
import type { StagedTable } from './staged-table.js';

/** Deeper than any shop nests variants. It also ends the walk round a loop, rejected later. */
const MAX_LEVELS = 10;

const INHERITED = ['name', 'description', 'category', 'collections', 'properties'];
/** Those of them that an empty cell sets to null. */
const CLEARABLE = ['description', 'category'];

/**
 * In shop formats a variant holds its parent's values too. A value in the row wins, then the stored
 * variant's own, then the parent's. Nothing stored says which of a variant's values are its own, so
 * one that equals the stored parent's counts as inherited, and changes when the parent's does.
 *
 * Stored variants that the file does not mention are therefore staged as followers: rows that give
 * nothing. Then, from the top of each tree down, every variant's row gets what it is to take from
 * its parent, as if the file had said so. The rest of the import treats them like any other row.
 */
export async function inheritFromParents(products: StagedTable): Promise<void> {
  await markVariants(products);
  await addFollowers(products);
  await products.analyze();
  for (let level = 0; level < MAX_LEVELS; level++) {
    const variants = await inheritOneLevel(products);
    if (variants === 0) break;
  }
  // A follower that has taken nothing from its parent has nothing to write.
  await products.execute(sql`
    DELETE FROM ${products.table} WHERE "isFollower" AND given = 0 AND cleared IS NULL`);
}

/**
 * Sets `awaitsParent` on the variants, which have yet to get their parents' values. A row that
 * names no parent is still a variant if its stored product is one.
 */
async function markVariants(products: StagedTable): Promise<void> {
  const { table } = products;
  await products.execute(
    sql`UPDATE ${table} SET "awaitsParent" = TRUE WHERE "isFromShop" AND parent IS NOT NULL`,
  );
  await products.execute(sql`
    UPDATE ${table} staged SET parent = stored.parent, "awaitsParent" = TRUE
    FROM "Product" stored
    WHERE stored.sku = staged.sku AND stored.parent IS NOT NULL
      AND "isFromShop" AND given & ${products.bit('parent')} = 0 AND ${products.merges}`);
}

/**
 * Stages the stored variants below each product that the file changes, unless it has rows for them.
 * A follower is reported under the row of the nearest ancestor whose change it follows.
 */
async function addFollowers(products: StagedTable): Promise<void> {
  const { table } = products;
  products.size += await products.execute(sql`
    WITH RECURSIVE changed AS (
      SELECT staged.sku, file, row FROM ${table} staged JOIN "Product" stored USING (sku)
      WHERE "isFromShop" AND EXISTS (SELECT FROM "Product" WHERE parent = staged.sku)
        AND ${products.differsFromStored}
    ), below AS (
      SELECT sku, NULL::text AS parent, file, row, 0 AS depth FROM changed
      UNION ALL
      SELECT variant.sku, variant.parent, file, row, depth + 1
      FROM below,
        LATERAL (SELECT sku, parent FROM "Product" WHERE parent = below.sku OFFSET 0) variant
      WHERE depth < ${MAX_LEVELS}::int
    ), follower AS (
      SELECT DISTINCT ON (sku) * FROM below
      WHERE NOT EXISTS (SELECT FROM ${table} WHERE sku = below.sku) ORDER BY sku, depth
    )
    INSERT INTO ${table} (
      seq, file, row, implied, "isStored", given,
      sku, name, parent, collections, media,
      "isFromShop", "isFollower", "awaitsParent")
    SELECT ${products.size}::int + row_number() OVER (), file, row, FALSE, FALSE, 0,
      sku, sku, parent, '{}', '[]',
      TRUE, TRUE, TRUE
    FROM follower`);
}

/**
 * Gives their parents' values to the variants whose parents await none themselves, and returns how
 * many those were. `new_parent` is each such parent as the import will leave it, whether it has a
 * row or is only stored. `taken` is what each variant takes from it. A value that is taken counts
 * as given from then on.
 */
function inheritOneLevel(products: StagedTable): Promise<number> {
  const { table, run } = products;
  const finalValues = INHERITED.map(
    (name) => sql`${products.finalValue(name)} AS ${identifier(name)}`,
  );
  const isGiven = (row: Sql, name: string): Sql => sql`${row}.given & ${products.bit(name)} <> 0`;
  const isLost = (name: string): Sql =>
    CLEARABLE.includes(name) ? sql`taken.${identifier(`loses_${name}`)}` : sql`FALSE`;
  const losses = CLEARABLE.map(
    (name) => sql`${losesField(run, identifier(name))} AS ${identifier(`loses_${name}`)}`,
  );
  const unlessGiven = (name: string): Sql => {
    const column = identifier(name);
    return sql`${column} = CASE
      WHEN ${isGiven(sql`child`, name)} THEN child.${column}
      ELSE coalesce(taken.${column}, child.${column}) END`;
  };
  const bitsTaken = INHERITED.map(
    (name) =>
      sql`CASE WHEN taken.${identifier(name)} IS NULL AND NOT ${isLost(name)}
        THEN 0 ELSE ${products.bit(name)} END`,
  );
  return products.execute(sql`
    WITH awaited AS MATERIALIZED (
      SELECT DISTINCT parent AS sku FROM ${table} WHERE "awaitsParent"
    ), new_parent AS MATERIALIZED (
      SELECT sku, ${commaList(finalValues)}, "namesVariants", cleared
      FROM ${table} staged JOIN awaited USING (sku) LEFT JOIN "Product" stored USING (sku)
      WHERE "awaitsParent" IS NOT TRUE
      UNION ALL
      SELECT sku, ${commaList(INHERITED.map(identifier))}, FALSE, NULL
      FROM "Product" JOIN awaited USING (sku)
      WHERE NOT EXISTS (SELECT FROM ${table} WHERE sku = awaited.sku)
    ), taken AS MATERIALIZED (
      SELECT seq,
        ${TAKEN_NAME} AS name,
        ${TAKEN_DESCRIPTION} AS description,
        ${TAKEN_CATEGORY} AS category,
        ${takenCollections(isGiven(sql`staged`, 'collections'))} AS collections,
        ${takenProperties(run)} AS properties,
        ${TAKEN_CLEARED} AS cleared,
        ${commaList(losses)}
      FROM ${table} staged
      JOIN new_parent ON new_parent.sku = staged.parent
      LEFT JOIN "Product" own ON own.sku = staged.sku AND ${products.merges}
      LEFT JOIN "Product" old_parent ON old_parent.sku = own.parent
      WHERE "awaitsParent"
    )
    UPDATE ${table} child SET
      "awaitsParent" = FALSE,
      ${commaList(['name', 'description', 'category'].map(unlessGiven))},
      collections = coalesce(taken.collections, child.collections),
      properties = shelfmark_merge(taken.properties, coalesce(child.properties, taken.properties)),
      cleared = coalesce(child.cleared || taken.cleared, child.cleared, taken.cleared),
      given = child.given | ${bitsTaken.reduce((all, bit) => sql`${all} | ${bit}`)}
    FROM taken WHERE taken.seq = child.seq`);
}

/**
 * Records which stored parents the import changes, for `rejectVariantsOfRejected`. Call it once the
 * unchanged rows have left the table, and before any row is rejected.
 */
export async function noteChangedParents(products: StagedTable): Promise<void> {
  const { table } = products;
  await products.execute(sql`
    CREATE TEMPORARY TABLE changed_parent AS
    SELECT sku FROM ${table}
    WHERE "isStored" AND sku IN (SELECT parent FROM ${table} WHERE "isFromShop")`);
}

/** A variant must not keep values from a row that was rejected. Returns how many rows went. */
export async function rejectVariantsOfRejected(products: StagedTable): Promise<number> {
  const { table } = products;
  const hasRejectedParent = sql`"isFromShop" AND parent IN (
    SELECT sku FROM changed_parent
    WHERE NOT EXISTS (SELECT FROM ${table} WHERE sku = changed_parent.sku))`;
  const followers = await products.execute(
    sql`DELETE FROM ${table} WHERE "isFollower" AND ${hasRejectedParent}`,
  );
  const rows = await products.remove(sql`
    SELECT seq, 'parent',
      format('takes values from "%s", whose row was rejected; correct that first', parent)
    FROM ${table} WHERE ${hasRejectedParent}`);
  return followers + rows;
}
