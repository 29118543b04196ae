import { commaList, identifier, sql, type Sql, type SqlRunner } from '../../database/sql.js';
import { parseExactly, stringifyExactly } from '../../json/exact-json.js';
import type { Json, JsonObject } from '../../json/json.js';
import { invalid } from '../../problem.js';
import {
  CONTENT_FIELDS,
  PRODUCT_FIELDS,
  type Product,
  type ContentField,
  type ProductContent,
} from '../../query/product-fields.js';
import { columnOf, columnTypeOf, toProduct, type ProductRow } from '../../query/product-row.js';
import { emptyContent, parseProductFields } from '../../query/product.dto.js';
import { parseWith } from '../../validation/parse-with.js';
import { productMembersSchema } from './patch.schema.js';
import type { ProductPatch } from './product-patch.js';

/** With `properties` as text, in which no number has been rounded. */
export type ExactRow = Omit<ProductRow, 'properties'> & { properties: string | null };

export const EXACT_COLUMNS = commaList(
  PRODUCT_FIELDS.map((field) =>
    field === 'properties' ? sql`product.properties::text` : columnOf(field),
  ),
);

export const fromExact = (row: ExactRow): Product =>
  toProduct({ ...row, properties: JSON.parse(row.properties ?? 'null') as Json });

export interface Patched {
  id: number;
  content: ProductContent;
  /** What to store in `properties`. */
  propertiesText: string | null;
  changedFields: ContentField[];
  changesSku: boolean;
}

/** Undefined when the patch changes nothing. Only the fields that it changes are validated. */
export function applyPatch(row: ExactRow, patch: ProductPatch): Patched | undefined {
  const product = toProduct({ ...row, properties: parseExactly(row.properties ?? 'null') });
  const before = new Map(CONTENT_FIELDS.map((field) => [field, stringifyExactly(product[field])]));
  const result: JsonObject = {
    ...emptyContent(),
    ...parseWith(productMembersSchema, patch(product)),
  };

  const changes: JsonObject = {};
  const unchanged: JsonObject = {};
  let propertiesText = row.properties;
  for (const field of CONTENT_FIELDS) {
    const value = result[field];
    if (value === undefined) throw invalid(`/${field}`, 'is required, and cannot be removed');
    const text = stringifyExactly(value);
    const isChanged = text !== before.get(field);
    (isChanged ? changes : unchanged)[field] = JSON.parse(text) as Json;
    if (field === 'properties' && isChanged) propertiesText = text;
  }
  if (result.properties === null)
    propertiesText = result.propertiesNull === 'JsonNull' ? 'null' : null;
  if (result.propertiesNull) {
    // The two are validated together.
    changes.properties ??= result.properties ?? null;
    changes.propertiesNull = result.propertiesNull;
  }

  const { propertiesNull, ...fields } = parseProductFields(changes);
  const changedFields = CONTENT_FIELDS.filter((field) =>
    field === 'properties' ? propertiesText !== row.properties : field in fields,
  );
  if (changedFields.length === 0) return undefined;
  const content = { ...unchanged, ...fields } as ProductContent;
  return {
    id: row.id,
    content,
    propertiesText,
    changedFields,
    changesSku: content.sku !== row.sku,
  };
}

/** What a body of plain fields makes of a product: each named field is replaced whole. */
export function replaceFields(row: ExactRow, fields: Partial<ProductContent>): Patched {
  const content = { ...fromExact(row), ...fields };
  const isDbNull = content.properties === null && fields.propertiesNull !== 'JsonNull';
  const givenText = isDbNull ? null : JSON.stringify(content.properties);
  return {
    id: row.id,
    content,
    propertiesText: 'properties' in fields ? givenText : row.properties,
    changedFields: CONTENT_FIELDS.filter((field) => field in fields),
    changesSku: content.sku !== row.sku,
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
  const rows = products.map(({ id, content, propertiesText, changedFields }) => ({
    ...content,
    id,
    properties: propertiesText,
    changedFields,
  }));
  return sql`json_to_recordset(${JSON.stringify(rows)}::json)
    new (id int, ${RECORD_COLUMNS}, "changedFields" text[])`;
}

/** `properties` travels as text, which tells JSON null from SQL NULL. */
const RECORD_COLUMNS = commaList(
  CONTENT_FIELDS.map(
    (field) =>
      sql`${identifier(field)} ${field === 'properties' ? sql`text` : columnTypeOf(field)}`,
  ),
);

/**
 * A field that the patch left alone is not written back. A parent, for one, may have been renamed
 * after the product was read.
 */
const ASSIGNMENTS = commaList(
  CONTENT_FIELDS.map(
    (field) => sql`
      ${identifier(field)} = CASE WHEN ${field}::text = ANY (new."changedFields")
        THEN new.${identifier(field)}::${columnTypeOf(field)} ELSE ${columnOf(field)} END`,
  ),
);

/** Stores those of the `records` that have one of the `ids`. */
export const updateFrom = (records: Sql, ids: Sql): Sql => sql`
  UPDATE "Product" product SET ${ASSIGNMENTS} FROM ${records}
  WHERE product.id = new.id AND product.id = ANY (${ids})`;
