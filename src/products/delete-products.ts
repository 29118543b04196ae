import { sql, type Sql, type SqlRunner } from '../database/sql.js';

/**
 * Deletes the products that a condition on `product` matches, and returns their number. With
 * `cascade` their variants at any depth go too, and the edges of them all. It is one statement, so
 * foreign keys are checked against the end result.
 */
export async function deleteProducts(
  runner: SqlRunner,
  condition: Sql,
  cascade: boolean,
): Promise<number> {
  if (!cascade) return runner.execute(sql`DELETE FROM "Product" product WHERE ${condition}`);
  return runner.execute(sql`
    WITH RECURSIVE doomed (id, sku) AS (
      SELECT id, sku FROM "Product" product WHERE ${condition}
      UNION
      SELECT variant.* FROM doomed,
        LATERAL (SELECT id, sku FROM "Product" WHERE parent = doomed.sku OFFSET 0) variant
    ), edges AS (
      DELETE FROM "Relationship" WHERE ("sourceId", type, "targetId") IN (
        SELECT "sourceId", type, "targetId" FROM doomed
          JOIN "Relationship" ON "sourceId" = doomed.id
        UNION ALL
        SELECT "sourceId", type, "targetId" FROM doomed
          JOIN "Relationship" ON "targetId" = doomed.id)
    )
    DELETE FROM "Product" WHERE id IN (SELECT id FROM doomed)`);
}
