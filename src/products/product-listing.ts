import type { Listing } from '../database/listing.js';
import { commaList, sql, type Sql } from '../database/sql.js';
import { PRODUCT_COLUMNS } from './product.js';

/**
 * `ProductRow`s in the order of `ids`, an SQL array. The `extra` columns may refer to `product`,
 * and to `page.place`, which counts from 1.
 */
export const productListing = (ids: Sql, extra: Sql[] = []): Listing => ({
  rows: sql`
    SELECT ${commaList([PRODUCT_COLUMNS, ...extra])}
    FROM unnest(${ids}) WITH ORDINALITY page (id, place)
    JOIN "Product" product USING (id)
    ORDER BY page.place`,
  longJson: ['properties', 'media'],
  longText: ['name', 'description', 'collections'],
});
