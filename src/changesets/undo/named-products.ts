// The products that an undo's `skus` name.
//
// They are looked up first, and passed on as a list of ids. PostgreSQL has no statistics of a new
// changeset and takes it for one row, so a join with it may take quadratic time.

import { sql, type SqlRunner } from '../../database/sql.js';
import { invalid } from '../../problem.js';

export interface NamedProduct {
  id: number;
  sku: string;
}

/** A SKU names the product that has it now, and those that had it in the changeset. */
export function findNamedProducts(
  runner: SqlRunner,
  changeset: string,
  skus: string[],
): Promise<NamedProduct[]> {
  const given = sql`ANY (${skus}::text[])`;
  return runner.query<NamedProduct>(sql`
    SELECT id, sku FROM "Product" WHERE sku = ${given}
    UNION
    SELECT "productId", unnest(ARRAY[sku, coalesce("previousSku", sku)]) FROM "ProductChange"
    WHERE changeset = ${changeset}::bigint AND (sku = ${given} OR "previousSku" = ${given})`);
}

/** Call it after planning. A mistyped SKU must not pass for an undo that had nothing to do. */
export async function requireChanged(
  runner: SqlRunner,
  skus: string[],
  named: NamedProduct[],
): Promise<void> {
  const changed = await runner.query<{ id: number }>(sql`
    SELECT unnest(${named.map(({ id }) => id)}::int[]) AS id
    INTERSECT
    (SELECT id FROM net UNION ALL SELECT unnest(ARRAY["sourceId", "targetId"]) FROM net_edge)`);
  const changedIds = new Set(changed.map(({ id }) => id));
  const changedSkus = new Set(named.filter(({ id }) => changedIds.has(id)).map(({ sku }) => sku));
  const index = skus.findIndex((sku) => !changedSkus.has(sku));
  if (index >= 0)
    throw invalid(`/skus/${index}`, `names "${skus[index]}", which this changeset did not change`);
}
