import { sql, type SqlRunner } from '../database/sql.js';
import { notFound } from '../problem.js';
import { toProduct } from '../query/product-row.js';
import { checkPreconditions, type Preconditions } from '../validation/preconditions.js';
import { etagOf } from './etag.js';
import { EXACT_COLUMNS, type ExactRow } from './patches/apply-patch.js';

/** The row stays locked from the read to the write, so concurrent changes build on each other. */
export async function lockProduct(tx: SqlRunner, sku: string): Promise<ExactRow | undefined> {
  const [row] = await tx.query<ExactRow>(
    sql`SELECT ${EXACT_COLUMNS} FROM "Product" product WHERE sku = ${sku} FOR NO KEY UPDATE`,
  );
  return row;
}

export async function lockExistingProduct(
  tx: SqlRunner,
  sku: string,
  preconditions: Preconditions,
): Promise<ExactRow> {
  const row = await lockProduct(tx, sku);
  if (!row) throw notFound('product', sku);
  checkProductPreconditions(row, preconditions);
  return row;
}

/** Locks those of the products that nobody else holds, and gives them by their SKUs. */
export async function lockFreeProducts(
  tx: SqlRunner,
  skus: readonly string[],
): Promise<Map<string, ExactRow>> {
  const rows = await tx.query<ExactRow>(sql`
    SELECT ${EXACT_COLUMNS} FROM "Product" product WHERE sku = ANY (${skus}::text[])
    FOR NO KEY UPDATE SKIP LOCKED`);
  return new Map(rows.map((row) => [row.sku, row]));
}

export function checkProductPreconditions(row: ExactRow, preconditions: Preconditions): void {
  checkPreconditions('product', row.sku, etagOf(toProduct(row)), preconditions);
}
