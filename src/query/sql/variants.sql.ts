import { sql, type Sql } from '../../database/sql.js';

/** For a row called `product` of a view that inherits. One on a stored loop has no style. */
export const IS_OFFER = sql`(
  product."styleId" IS NOT NULL
  AND NOT EXISTS (SELECT FROM "Product" variant WHERE variant.parent = product.sku)
)`;

/**
 * A subquery with the ids that `ids` selects, and those of their variants at any depth. UNION ends
 * the walk even if the stored parents loop, and OFFSET 0 keeps each step an index lookup.
 */
export const withVariants = (ids: Sql): Sql => sql`(
  WITH RECURSIVE family (id) AS (
    ${ids}
    UNION
    SELECT variant.id FROM family, LATERAL (
      SELECT variant.id FROM "Product" parent JOIN "Product" variant ON variant.parent = parent.sku
      WHERE parent.id = family.id OFFSET 0
    ) variant
  )
  SELECT id FROM family
)`;
