import { commaList, identifier, sql, type Sql } from '../../database/sql.js';
import type { StagedTable } from './staged-table.js';

/** Deeper than any shop nests its variants. It also ends the work on a loop, which is rejected later. */
const MAX_LEVELS = 10;

const INHERITED = ['name', 'description', 'category', 'collections', 'properties'];

/**
 * In shop formats a variant holds its parent's values too. A value in the row wins, then the stored
 * variant's own, then the parent's. Nothing stored says which of a variant's values are its own, so
 * one that equals the stored parent's counts as inherited, and changes when the parent's does.
 *
 * Stored variants that the file does not mention are therefore staged as followers: rows that give
 * nothing. Then, from the top of each tree down, every variant's row gets what it is to take from its
 * parent, as if the file had said so. The rest of the import treats them like any other row.
 */
export async function inheritFromParents(products: StagedTable): Promise<void> {
  await markVariants(products);
  await addFollowers(products);
  await products.analyze();
  for (let level = 0; level < MAX_LEVELS; level++) {
    if ((await inheritOneLevel(products)) === 0) break;
  }
  await products.execute(sql`DELETE FROM ${products.table} WHERE "isFollower" AND given = 0`);
}

/** A row that names no parent is still a variant if its stored product is one. */
async function markVariants(products: StagedTable): Promise<void> {
  const { table } = products;
  await products.execute(
    sql`UPDATE ${table} SET "awaitsParent" = TRUE WHERE "isFromShop" AND parent IS NOT NULL`,
  );
  await products.execute(sql`
    UPDATE ${table} staged SET parent = stored.parent, "awaitsParent" = TRUE FROM "Product" stored
    WHERE stored.sku = staged.sku AND stored.parent IS NOT NULL
      AND "isFromShop" AND staged.parent IS NULL AND ${products.merges}`);
}

/** A follower is reported under the row of the ancestor whose change it follows. */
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
      FROM below, LATERAL (SELECT sku, parent FROM "Product" WHERE parent = below.sku OFFSET 0) variant
      WHERE depth < ${MAX_LEVELS}::int
    ), follower AS (
      SELECT DISTINCT ON (sku) * FROM below
      WHERE NOT EXISTS (SELECT FROM ${table} WHERE sku = below.sku) ORDER BY sku, depth
    )
    INSERT INTO ${table} (
      seq, file, row, implied, "isStored", given, sku, name, parent, collections, media,
      "isFromShop", "isFollower", "awaitsParent")
    SELECT ${products.size}::int + row_number() OVER (), file, row, FALSE, FALSE, 0, sku, sku, parent, '{}', '[]',
      TRUE, TRUE, TRUE
    FROM follower`);
}

/** Serves the variants whose parents have all their values, and returns their number. */
function inheritOneLevel(products: StagedTable): Promise<number> {
  const { table } = products;
  const finalValues = INHERITED.map(
    (name) => sql`${products.finalValue(name)} AS ${identifier(name)}`,
  );
  const isGiven = (name: string): Sql => sql`child.given & ${products.bit(name)} <> 0`;
  const unlessGiven = (name: string): Sql => {
    const column = identifier(name);
    return sql`${column} = CASE WHEN ${isGiven(name)} THEN child.${column} ELSE coalesce(taken.${column}, child.${column}) END`;
  };
  const bitsTaken = INHERITED.map(
    (name) =>
      sql`CASE WHEN taken.${identifier(name)} IS NULL THEN 0 ELSE ${products.bit(name)} END`,
  );
  return products.execute(sql`
    WITH awaited AS MATERIALIZED (
      SELECT DISTINCT parent AS sku FROM ${table} WHERE "awaitsParent"
    ), new_parent AS MATERIALIZED (
      SELECT sku, ${commaList(finalValues)}, "namesVariants"
      FROM ${table} staged JOIN awaited USING (sku) LEFT JOIN "Product" stored USING (sku)
      WHERE "awaitsParent" IS NOT TRUE
      UNION ALL
      SELECT sku, ${commaList(INHERITED.map(identifier))}, FALSE FROM "Product" JOIN awaited USING (sku)
      WHERE NOT EXISTS (SELECT FROM ${table} WHERE sku = awaited.sku)
    ), taken AS MATERIALIZED (
      SELECT seq, ${TAKEN_NAME} AS name, ${TAKEN_DESCRIPTION} AS description, ${TAKEN_CATEGORY} AS category,
        ${takenCollections(sql`staged.given & ${products.bit('collections')} <> 0`)} AS collections,
        ${TAKEN_PROPERTIES} AS properties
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
      given = child.given | ${bitsTaken.reduce((all, bit) => sql`${all} | ${bit}`)}
    FROM taken WHERE taken.seq = child.seq`);
}

// What a variant takes from its parent, or NULL. `own` is the stored variant, if it has one that stays.
// A row of the file also fills what its variant lacks, while a follower takes only what has changed.

const TAKEN_NAME = sql`nullif(CASE
  WHEN own.sku IS NULL OR own.name = old_parent.name THEN new_parent.name
  WHEN new_parent."namesVariants" AND starts_with(own.name, old_parent.name || ' - ')
    THEN new_parent.name || substr(own.name, length(old_parent.name) + 1)
  END, own.name)`;

const TAKEN_DESCRIPTION = sql`
  nullif(CASE WHEN own.description = old_parent.description THEN new_parent.description END, own.description)`;

const TAKEN_CATEGORY = sql`nullif(CASE
  WHEN own.category IS NOT DISTINCT FROM old_parent.category OR own.category IS NULL AND NOT "isFollower"
    THEN new_parent.category
  END, own.category)`;

/** A shop's id is the one value that a variant never shares. */
const TAKEN_PROPERTIES = sql`nullif(shelfmark_inherited(
  CASE WHEN own.sku IS NOT NULL THEN coalesce(nullif(own.properties, 'null'), '{}') END,
  nullif(old_parent.properties, 'null') - 'id' - 'uuid',
  nullif(new_parent.properties, 'null') - 'id' - 'uuid',
  NOT "isFollower"), '{}')`;

/** Its own collections, without those that its parent has left, and then its parent's. */
function takenCollections(isGiven: Sql): Sql {
  const own = sql`CASE WHEN ${isGiven} OR own.sku IS NULL THEN staged.collections ELSE ARRAY(
    SELECT code FROM unnest(own.collections) code
    WHERE (code = ANY (old_parent.collections)) IS NOT TRUE OR code = ANY (new_parent.collections)) END`;
  return sql`(
    SELECT nullif(kept.codes || ARRAY(
      SELECT code FROM unnest(new_parent.collections) code
      WHERE code <> ALL (kept.codes) AND NOT ("isFollower" AND code = ANY (old_parent.collections))
    ), CASE WHEN ${isGiven} THEN staged.collections ELSE coalesce(own.collections, '{}') END)
    FROM (SELECT ${own} AS codes) kept)`;
}

/** Call it once the unchanged rows have left the table, and before any is rejected. */
export async function noteChangedParents(products: StagedTable): Promise<void> {
  const { table } = products;
  await products.execute(sql`
    CREATE TEMPORARY TABLE changed_parent AS
    SELECT sku FROM ${table} WHERE "isStored" AND sku IN (SELECT parent FROM ${table} WHERE "isFromShop")`);
}

/** A variant must not keep values from a row that was rejected. Returns how many rows went. */
export async function rejectVariantsOfRejected(products: StagedTable): Promise<number> {
  const { table } = products;
  const hasRejectedParent = sql`"isFromShop" AND parent IN (
    SELECT sku FROM changed_parent WHERE NOT EXISTS (SELECT FROM ${table} WHERE sku = changed_parent.sku))`;
  const followers = await products.execute(
    sql`DELETE FROM ${table} WHERE "isFollower" AND ${hasRejectedParent}`,
  );
  const rows = await products.remove(sql`
    SELECT seq, 'parent', format('takes values from "%s", whose row was rejected; correct that first', parent)
    FROM ${table} WHERE ${hasRejectedParent}`);
  return followers + rows;
}
