import { CategoryRules } from '../categories/category-rules.js';
import { findViolations } from '../categories/check-properties.js';
import { sql, type SqlRunner } from '../database/sql.js';
import { pointerTo } from '../json/json.js';
import { LIMITS } from '../limits.js';
import { invalid, invalidFields, Problem } from '../problem.js';
import { LONG_FIELDS, type ProductContent } from '../query/product-fields.js';

/**
 * Holds products that are about to be written to the size limit, their references and their
 * categories' schemas.
 */
export async function checkProducts(
  tx: SqlRunner,
  products: readonly ProductContent[],
): Promise<void> {
  const rules = await CategoryRules.lock(tx, [
    ...new Set(products.flatMap(({ category }) => category ?? [])),
  ]);
  const collections = await lockCollections(tx, [
    ...new Set(products.flatMap((product) => product.collections)),
  ]);
  for (const product of products) {
    const { sku, category } = product;
    if (isTooLarge(product))
      throw new Problem('too_large', `The product "${sku}" would be over the limit of 2 MiB.`);
    if (category !== null && !rules.has(category))
      throw invalid('/category', `names no category; create "${category}" first`);
    const index = product.collections.findIndex((code) => !collections.has(code));
    if (index >= 0)
      throw invalid(
        pointerTo('/collections', index),
        `names no collection; create "${product.collections[index]}" first`,
      );
  }
  const [violation] = await findViolations(products, ({ category }) => rules.of(category));
  if (violation)
    throw about(violation.product.sku, invalidFields(violation.errors, 'schema_violation'));
}

/** Says which of many products a problem is about. */
export function about<Failure>(sku: string, error: Failure): Failure {
  if (error instanceof Problem) error.message = `In "${sku}": ${error.message}`;
  return error;
}

/** Only what can be large counts, so that any body within the limit makes a product within it. */
export function isTooLarge(product: ProductContent): boolean {
  const texts = LONG_FIELDS.map((field) => JSON.stringify(product[field]));
  const size = texts.reduce(
    (sum, text) => sum + (text === 'null' || text === '[]' ? 0 : Buffer.byteLength(text)),
    0,
  );
  return size > LIMITS.documentBytes;
}

async function lockCollections(tx: SqlRunner, codes: string[]): Promise<Set<string>> {
  if (codes.length === 0) return new Set();
  const rows = await tx.query<{ code: string }>(
    sql`SELECT code FROM "Collection" WHERE code = ANY (${codes}::text[]) FOR KEY SHARE`,
  );
  return new Set(rows.map((row) => row.code));
}
