import { Prisma, type Product as StoredProduct } from '../database/generated/client.js';
import { commaList, identifier, sql, type Sql } from '../database/sql.js';
import {
  emptyValueOf,
  factsOf,
  LONG_FIELDS,
  PRODUCT_FIELDS,
  type Product,
  type ProductField,
} from './product-fields.js';

export type ProductRow = Pick<StoredProduct, ProductField>;

/** Of a table called `product`. */
export const columnOf = (field: ProductField): Sql => sql`product.${identifier(field)}`;

export const columnTypeOf = (field: ProductField): Sql => Prisma.raw(factsOf(field).column);

/** The columns of a `ProductRow`. */
export const PRODUCT_COLUMNS = commaList(PRODUCT_FIELDS.map(columnOf));

/** The size, as text, of the values that can be large. */
export const LONG_VALUES_BYTES = sql`octet_length(concat(${commaList(LONG_FIELDS.map(columnOf))}))`;

export function toProduct(row: ProductRow): Product {
  const product: Partial<Record<ProductField, unknown>> = {};
  for (const field of PRODUCT_FIELDS) {
    // A version that was stored before a field was added lacks that field.
    const value = row[field] ?? emptyValueOf(field);
    if (value !== undefined) product[field] = value instanceof Date ? value.toISOString() : value;
  }
  return product as Product;
}
