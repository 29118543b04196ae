import { sql } from '../../database/sql.js';

/**
 * A stamp is a 31-bit fingerprint of one version of a product.
 *
 * The cache picks the ids of a page, and the rows themselves are then read from PostgreSQL. A write
 * may commit between the two, and the page would show a product that no longer matches the filter.
 * So the store keeps each product's stamp, and `readPage` compares it with the row that it gets.
 * The time is part of the stamp because a deleted product's id may be given to another product,
 * which may well have the same version number.
 */
export const stampOf = (version: number, updatedAtMs: number): number =>
  Math.abs(updatedAtMs + version) % 2 ** 31;

/** `stampOf` in SQL, for a row called `product`. It is NULL if there is no such row. */
export const STAMP = sql`
  abs((date_part('epoch', product."updatedAt") * 1000)::bigint + product.version) % 2147483648`;
