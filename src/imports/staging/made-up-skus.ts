import { sql } from '../../database/sql.js';
import type { FiledNote } from '../notes.js';
import type { StagedTable } from './staged-table.js';

/**
 * A SKU that we made up gives way to a real one, whether that is in the import or stored, and gets
 * `~2`, `~3` and so on. The numbered SKU may be taken as well, so this repeats until none is.
 */
export async function numberTakenSkus(products: StagedTable): Promise<void> {
  let renamed: number;
  do {
    await numberRepeats(products);
    renamed = await giveWayToStored(products);
  } while (renamed > 0);
}

/**
 * Numbers the rows that share a SKU. Real SKUs come first and stay as they are, and made-up ones
 * follow in the order of the file. Two rows with one shop id are one product, and get one number.
 */
async function numberRepeats(products: StagedTable): Promise<void> {
  const { table, run } = products;
  const renamed = await run.session.query<{ file: number; row: number; count: number }>(sql`
    WITH ranked AS (
      SELECT seq, dense_rank() OVER (
        PARTITION BY sku COLLATE "C"
        ORDER BY "skuSource" IS NOT NULL, CASE WHEN "skuSource" = 'id' THEN 0 ELSE seq END
      ) AS place FROM ${table}
    ), renamed AS (
      UPDATE ${table} staged SET sku = sku || '~' || place FROM ranked
      WHERE ranked.seq = staged.seq AND place > 1 AND "skuSource" IS NOT NULL RETURNING file, row
    )
    SELECT file, min(row) AS row, count(*)::int FROM renamed GROUP BY file`);
  const remark =
    'made-up SKU(s) repeat and got ~2, ~3 and so on. These depend on the order of the rows; ' +
    'give each row a SKU to keep them stable.';
  run.log.warnings.add(
    renamed.map(({ file, row, count }) => ({
      file,
      row,
      column: 'sku',
      detail: `${count} ${remark}`,
    })),
  );
}

/**
 * Renames the rows whose made-up SKU belongs to another, stored product, and returns their number.
 * If the SKU was made from a name that the stored product has, or had before an edit, the row is
 * taken to be that product, and keeps the SKU.
 */
async function giveWayToStored({ table, run }: StagedTable): Promise<number> {
  const notes = await run.session.query<FiledNote>(sql`
    UPDATE ${table} staged SET sku = staged.sku || '~2' FROM "Product" stored
    WHERE stored.sku = staged.sku AND "skuSource" IS NOT NULL AND (
      "skuSource" <> 'name'
      OR stored.name <> staged.name
        AND shelfmark_words(stored.name) <> shelfmark_words(staged.name)
        AND NOT EXISTS (
          SELECT FROM "ProductVersion" WHERE "productId" = stored.id
            AND shelfmark_words(product ->> 'name') = shelfmark_words(staged.name)))
    RETURNING file, row, 'sku' AS "column",
      format('is missing, and "%s" belongs to another product, so this one got "%s".',
        stored.sku, staged.sku) AS detail`);
  run.log.warnings.add(notes);
  return notes.length;
}

/** Rejects a row whose real SKU, which is to replace a made-up one, another row has too. */
export async function rejectTakenNewSkus(products: StagedTable): Promise<void> {
  await products.remove(sql`
    SELECT seq, 'SKU', format('is "%s" in another row too. Keep one of them', "newSku") FROM (
      SELECT seq, "newSku", count(*) OVER (PARTITION BY coalesce("newSku", sku))
      FROM ${products.table}
    ) counted WHERE "newSku" IS NOT NULL AND count > 1`);
}

/**
 * Replaces made-up SKUs by the real ones that rows have brought. Call it last, so that every check
 * has met the product under its stored SKU. The foreign key carries the new SKU to its variants.
 */
export async function applyNewSkus({ table, run }: StagedTable): Promise<void> {
  const notes = await run.session.query<FiledNote>(sql`
    UPDATE "Product" stored SET sku = "newSku" FROM ${table} staged
    WHERE stored.sku = staged.sku AND "newSku" IS NOT NULL
    RETURNING file, row, 'SKU' AS "column",
      format('"%s" replaces "%s", which had been made up for this product.',
        "newSku", staged.sku) AS detail`);
  run.log.warnings.add(notes);
}
