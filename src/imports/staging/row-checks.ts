import { sql } from '../../database/sql.js';
import type { StagedTable } from './staged-table.js';

/** Finds the rows that were exported before their product's latest change. */
export async function checkVersions(products: StagedTable): Promise<void> {
  const { table, run } = products;
  const exported = sql`
    ${table} staged JOIN "Product" stored USING (sku) WHERE "exportedVersion" IS NOT NULL`;
  const remedy = run.options.ifUnchanged
    ? 'Export it again, and repeat your changes'
    : 'The row was imported all the same; ifUnchanged=true would reject it.';
  const faults = sql`
    SELECT seq, '_version',
      format('is %s, but "%s" has been changed since, and is at version %s. %s',
        "exportedVersion", sku, version, ${remedy}::text)
    FROM ${exported} AND "exportedVersion" < version`;
  if (!run.options.ifUnchanged) {
    await products.warn(faults);
    return;
  }
  // No write may come between the check and the import's own.
  await products.execute(sql`
    SELECT count(*) FROM (SELECT FROM ${exported} FOR NO KEY UPDATE OF stored) locked`);
  await products.remove(faults);
}

/** A column that is only called like a parent's may name something else, such as a style. */
export async function dropUnknownParents(products: StagedTable, column: string): Promise<void> {
  const { table, run } = products;
  const isGuessed = sql`"guessedParentColumn" IS NOT NULL`;
  const isUnknown = sql`
    NOT EXISTS (SELECT FROM ${table} WHERE sku = staged.parent)
    AND NOT EXISTS (SELECT FROM "Product" WHERE sku = staged.parent)`;
  const unknown = await products.warn(sql`
    SELECT seq, "guessedParentColumn",
      format('names "%s", which is no product, so the row got no parent.', parent)
    FROM ${table} staged WHERE ${isGuessed} AND parent IS NOT NULL AND ${isUnknown}`);
  if (unknown > 0) run.log.advice.suggest('variantsBy', column);

  const drop = sql`
    UPDATE ${table} staged SET parent = NULL, given = given & ~${products.bit('parent')}
    WHERE ${isGuessed} AND parent IS NOT NULL`;
  if (unknown > 0) await products.execute(sql`${drop} AND ${isUnknown}`);
  // Some files give a parent its own SKU there.
  await products.execute(sql`${drop} AND parent = sku`);
}
