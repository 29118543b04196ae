import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { Database } from '../database/database.js';
import type { RowReader } from '../database/row-reader.js';
import { sql } from '../database/sql.js';
import { notFound } from '../problem.js';
import type { Product } from '../query/product-fields.js';
import { toProduct, type ProductRow } from '../query/product-row.js';
import { ProductDto } from '../query/product.dto.js';
import { productListing } from '../query/sql/product-listing.js';
import { withVariants } from '../query/sql/variants.sql.js';
import type { View } from '../query/view.js';
import { code, component, dtoSchema } from '../validation/schemas.js';

export const productPageSchema = component(
  'StorefrontProduct',
  z
    .looseObject({
      sku: code,
      name: z.string(),
      variants: z.array(dtoSchema(ProductDto)).describe('The shown offers below it.'),
    })
    .describe('The members of a `Product`, and its variants.'),
);

export type ProductPage = Product & { variants: Product[] };

/** What a shop needs to show one product. */
@Injectable()
export class ProductPages {
  constructor(private readonly database: Database) {}

  async get(sku: string, view: View, reader: RowReader): Promise<ProductPage> {
    const family = withVariants(sql`SELECT id FROM "Product" WHERE sku = ${sku}`);
    // The product itself comes first. The view then drops what is hidden.
    const ids = sql`ARRAY(
      SELECT id FROM ${family} family,
        LATERAL (SELECT sku FROM "Product" WHERE id = family.id OFFSET 0) member
      WHERE sku = ${sku} OR NOT EXISTS (SELECT FROM "Product" WHERE parent = member.sku)
      ORDER BY sku <> ${sku}, id
    )`;
    const [product, ...variants] = await reader.inTransaction(this.database, (runner) =>
      reader.read(runner, productListing(view, ids, Infinity), (row: ProductRow) =>
        reader.keep(toProduct(row)),
      ),
    );
    if (product?.sku !== sku) throw notFound('product', sku);
    return { ...product, variants };
  }
}

/** Without `version` and `updatedAt`, so that a change to a hidden key leaves it as it is. */
export function etagOfPage({ variants, ...product }: ProductPage): string {
  const content = [product, ...variants].map(({ version, updatedAt, ...shown }) => shown);
  return `"${createHash('sha256').update(JSON.stringify(content)).digest('base64url')}"`;
}
