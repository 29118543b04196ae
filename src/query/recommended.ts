// A schema's "x-recommended" lists what its products should have. It refuses no product.

import { sql, type SqlRunner } from '../database/sql.js';
import { canonicalJson, isJsonObject, pointerTo, type Json } from '../json/json.js';
import { LIMITS } from '../limits.js';
import { invalid, overLimit } from '../problem.js';
import type { FilledCondition } from './filter/filter.js';
import { filledAt, parseFilled } from './filter/parse-filled.js';

const KEYWORD = 'x-recommended';

export interface Recommendation {
  pointer: string;
  filled: FilledCondition;
  /** Those that list the pointer, and all below them. */
  categories: string[];
}

const listOf = (schema: Json): Json | undefined =>
  isJsonObject(schema) ? schema[KEYWORD] : undefined;

/** Release 0.1 stored anything under this keyword, so what is already `stored` may stay. */
export function checkRecommended(schema: Json, stored: Json): void {
  const list = listOf(schema);
  if (list === undefined || canonicalJson(list) === canonicalJson(listOf(stored) ?? [])) return;
  const place = pointerTo('/schema', KEYWORD);
  if (!Array.isArray(list))
    throw invalid(place, 'must be a list of JSON Pointers, such as ["/media"]');
  if (list.length > LIMITS.recommended)
    throw overLimit(place, `has ${list.length} entries; the limit is ${LIMITS.recommended}`);
  list.forEach((pointer, index) => parseFilled(pointer, pointerTo(place, index)));
}

/**
 * Every pointer that some category recommends. Entries that `checkRecommended` would refuse are
 * passed over. The order is fixed, since a storefront's cached parts are named by a hash of it.
 */
export async function readRecommendations(runner: SqlRunner): Promise<Recommendation[]> {
  const rows = await runner.query<Omit<Recommendation, 'filled'>>(sql`
    WITH RECURSIVE listing AS (
      SELECT code, schema -> ${KEYWORD}::text AS list FROM "Category"
      WHERE jsonb_typeof(schema -> ${KEYWORD}::text) = 'array'
    ), below (code, root) AS (
      SELECT code, code FROM listing
      UNION
      SELECT child.code, below.root FROM below,
        LATERAL (SELECT code FROM "Category" WHERE parent = below.code OFFSET 0) child
    )
    SELECT pointer, array_agg(DISTINCT below.code ORDER BY below.code) AS categories
    FROM below JOIN listing ON listing.code = below.root, jsonb_array_elements_text(list) pointer
    GROUP BY pointer ORDER BY pointer COLLATE "C"`);
  return rows.flatMap((row) => {
    const filled = filledAt(row.pointer);
    return filled ? [{ ...row, filled }] : [];
  });
}
