import { CategoryRules } from '../categories/category-rules.js';
import { findViolations } from '../categories/check-properties.js';
import { sql, type SqlRunner } from '../database/sql.js';
import { pointerTo } from '../json/json.js';
import { LIMITS } from '../limits.js';
import { invalid, invalidFields, Problem } from '../problem.js';
import { type ProductContent } from './product.js';

/** Holds a product that is about to be written to the size limit, its references and its category's schemas. */
export async function checkProduct(tx: SqlRunner, product: ProductContent): Promise<void> {
  if (isTooLarge(product)) throw productTooLarge(product.sku);
  await checkCollections(tx, product.collections);
  const { category } = product;
  if (category === null) return;
  const rules = await CategoryRules.lock(tx, [category]);
  if (!rules.has(category)) throw invalid('/category', `names no category; create "${category}" first`);
  const [violation] = await findViolations([product], () => rules.of(category));
  if (violation) throw invalidFields(violation.errors, 'schema_violation');
}

/** Only what can be large counts, so that any body within the limit makes a product within it. */
export function isTooLarge({
  name,
  description,
  collections,
  media,
  properties,
}: Omit<ProductContent, 'sku' | 'category' | 'parent'>): boolean {
  const texts = [name, description, collections, media, properties].map((value) => JSON.stringify(value));
  const size = texts.reduce((sum, text) => sum + (text === 'null' || text === '[]' ? 0 : Buffer.byteLength(text)), 0);
  return size > LIMITS.documentBytes;
}

export const productTooLarge = (sku: string): Problem =>
  new Problem('too_large', `The product "${sku}" would be over the limit of 2 MiB.`);

async function checkCollections(tx: SqlRunner, codes: string[]): Promise<void> {
  if (codes.length === 0) return;
  const rows = await tx.$queryRaw<{ code: string }[]>(
    sql`SELECT code FROM "Collection" WHERE code = ANY (${codes}::text[]) FOR KEY SHARE`,
  );
  const known = new Set(rows.map((row) => row.code));
  const index = codes.findIndex((code) => !known.has(code));
  if (index >= 0)
    throw invalid(pointerTo('/collections', index), `names no collection; create "${codes[index]}" first`);
}
