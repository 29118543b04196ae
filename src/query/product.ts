import type { Product as StoredProduct } from '../database/generated/client.js';
import { commaList, identifier, sql } from '../database/sql.js';
import type { JsonObject } from '../json/json.js';

export type ProductRow = Pick<StoredProduct, ProductField>;

export const MEDIA_KINDS = ['image', 'attachment'] as const;
export const STORED_NULLS = ['DbNull', 'JsonNull'] as const;
export type StoredNull = (typeof STORED_NULLS)[number];

export type Media = {
  kind: (typeof MEDIA_KINDS)[number];
  url: string;
  title?: string | null;
};

/** What a writer decides. */
export type ProductContent = {
  sku: string;
  name: string;
  description: string | null;
  category: string | null;
  parent: string | null;
  collections: string[];
  media: Media[];
  properties: JsonObject | null;
  /** Present only when `properties` is null. */
  propertiesNull?: StoredNull;
};

export type Product = ProductContent & {
  id: number;
  version: number;
  createdAt: string;
  updatedAt: string;
};

export const CONTENT_FIELDS = [
  'sku',
  'name',
  'description',
  'category',
  'parent',
  'collections',
  'media',
  'properties',
] as const;
export const READ_ONLY_FIELDS = ['id', 'version', 'createdAt', 'updatedAt'] as const;
export const PRODUCT_FIELDS = [...CONTENT_FIELDS, 'propertiesNull', ...READ_ONLY_FIELDS] as const;
export type ProductField = (typeof PRODUCT_FIELDS)[number];

/** The columns of a `ProductRow`, for a table called `product`. */
export const PRODUCT_COLUMNS = commaList(
  PRODUCT_FIELDS.map((field) => sql`product.${identifier(field)}`),
);

export const toProduct = (row: ProductRow): Product => ({
  id: row.id,
  sku: row.sku,
  name: row.name,
  description: row.description,
  category: row.category,
  parent: row.parent,
  collections: row.collections,
  media: row.media as Media[],
  properties: row.properties as JsonObject | null,
  ...(row.propertiesNull !== null && { propertiesNull: row.propertiesNull as StoredNull }),
  version: row.version,
  createdAt: row.createdAt.toISOString(),
  updatedAt: row.updatedAt.toISOString(),
});
