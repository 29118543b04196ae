import { commaList, identifier, sql, type Sql, type SqlRunner } from '../../database/sql.js';
import { parseExactly, stringifyExactly } from '../../json/exact-json.js';
import { expectObject } from '../../json/expect.js';
import type { Json, JsonObject } from '../../json/json.js';
import { invalid } from '../../problem.js';
import { EMPTY_CONTENT, parseProductFields } from '../../query/product.dto.js';
import {
  CONTENT_FIELDS,
  PRODUCT_FIELDS,
  toProduct,
  type ProductContent,
  type ProductRow,
} from '../../query/product.js';
import type { ProductPatch } from './product-patch.js';

/** With `properties` as text, in which no number has been rounded. */
export type ExactRow = Omit<ProductRow, 'properties'> & { properties: string | null };

export const EXACT_COLUMNS = commaList(
  PRODUCT_FIELDS.map((field) =>
    field === 'properties' ? sql`product.properties::text` : sql`product.${identifier(field)}`,
  ),
);

export interface Patched {
  id: number;
  content: ProductContent;
  /** What to store in `properties`. */
  propertiesText: string | null;
  changesSku: boolean;
  changesParent: boolean;
}

/** Undefined when the patch changes nothing. Only the fields that it changes are validated. */
export function applyPatch(row: ExactRow, patch: ProductPatch): Patched | undefined {
  const product = toProduct({ ...row, properties: parseExactly(row.properties ?? 'null') });
  const before = new Map(CONTENT_FIELDS.map((field) => [field, stringifyExactly(product[field])]));
  const result: JsonObject = {
    ...EMPTY_CONTENT,
    ...expectObject(patch(product), '', PRODUCT_FIELDS),
  };

  const changes: JsonObject = {};
  let propertiesText = row.properties;
  for (const field of CONTENT_FIELDS) {
    const value = result[field];
    if (value === undefined) throw invalid(`/${field}`, 'is required, and cannot be removed');
    const text = stringifyExactly(value);
    if (text !== before.get(field)) changes[field] = JSON.parse(text) as Json;
    if (field === 'properties' && value === null)
      propertiesText = result.propertiesNull === 'JsonNull' ? 'null' : null;
    else if (field === 'properties' && field in changes) propertiesText = text;
  }
  if (result.propertiesNull)
    Object.assign(changes, {
      properties: changes.properties ?? result.properties,
      propertiesNull: result.propertiesNull,
    });
  const { propertiesNull, ...fields } = parseProductFields(changes);
  if (
    propertiesText === row.properties &&
    Object.keys(fields).every((field) => field === 'properties')
  )
    return undefined;
  const unchanged = Object.fromEntries(
    CONTENT_FIELDS.filter((field) => !(field in fields)).map((field) => [
      field,
      JSON.parse(before.get(field) ?? '') as Json,
    ]),
  );
  const content = { ...unchanged, ...fields } as ProductContent;
  return {
    id: row.id,
    content,
    propertiesText,
    changesSku: content.sku !== row.sku,
    changesParent: content.parent !== row.parent,
  };
}

export async function storePatched(
  runner: SqlRunner,
  products: readonly Patched[],
  returnsRows = false,
): Promise<ExactRow[]> {
  if (products.length === 0) return [];
  const update = updateFrom(asRecords(products), sql`${products.map(({ id }) => id)}::int[]`);
  return runner.query<ExactRow>(returnsRows ? sql`${update} RETURNING ${EXACT_COLUMNS}` : update);
}

/** Patched products as a relation called `new`. */
export function asRecords(products: readonly Patched[]): Sql {
  const rows = products.map(({ id, content, propertiesText, changesParent }) => ({
    ...content,
    id,
    properties: propertiesText,
    changesParent,
  }));
  return sql`json_to_recordset(${JSON.stringify(rows)}::json) new (
    id int, sku text, name text, description text, category text, parent text, collections text[],
    media jsonb, properties text, "changesParent" boolean)`;
}

/**
 * Stores those of the `records` that have one of the `ids`. A parent that the patch left alone is
 * not written back, since it may have been renamed after the product was read.
 */
export const updateFrom = (records: Sql, ids: Sql): Sql => sql`
  UPDATE "Product" product
  SET (sku, name, description, category, collections, media, properties) =
      (new.sku, new.name, new.description, new.category, new.collections, new.media,
        new.properties::jsonb),
    parent = CASE WHEN new."changesParent" THEN new.parent ELSE product.parent END
  FROM ${records}
  WHERE product.id = new.id AND product.id = ANY (${ids})`;
