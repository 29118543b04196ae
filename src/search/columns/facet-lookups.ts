// What facets need from the database besides the columns.

import { queryRow, sql, type SqlRunner } from '../../database/sql.js';
import { treeTable } from '../../database/tree.sql.js';
import type { Facet, FacetResult } from '../../query/query.js';
import { hasWordsStarting } from '../../query/sql/words.sql.js';
import type { Trees } from './facet-counts.js';

export async function readTrees(runner: SqlRunner, facets: readonly Facet[] = []): Promise<Trees> {
  const trees: Trees = {};
  for (const facet of facets) {
    if (facet.kind !== 'field' || !facet.tree || trees[facet.field]) continue;
    const query = sql`
      SELECT coalesce(json_agg(json_build_array(code, parent)), '[]')::text AS links
      FROM ${treeTable(facet.field).table} WHERE parent IS NOT NULL`;
    const { links } = await queryRow<{ links: string }>(runner, query);
    trees[facet.field] = new Map(JSON.parse(links) as [string, string][]);
  }
  return trees;
}

/**
 * A facet with `q` has been counted with all its values. Only PostgreSQL folds words exactly as its
 * own searches do, so it is asked which of those to keep.
 */
export async function searchWithinFacets(
  runner: SqlRunner,
  facets: readonly Facet[] = [],
  results: Record<string, FacetResult> = {},
): Promise<void> {
  for (const facet of facets) {
    const result = results[facet.name];
    if (facet.kind !== 'values' || facet.q === undefined || !result || !('values' in result))
      continue;
    const values = JSON.stringify(result.values.map(({ value }) => value));
    const kept = await runner.query<{ place: number }>(sql`
      SELECT place::int FROM jsonb_array_elements(${values}::jsonb)
        WITH ORDINALITY counted (value, place)
      WHERE ${hasWordsStarting(sql`value`, facet.q)} ORDER BY place LIMIT ${facet.take}::int`);
    result.values = kept.map(({ place }) => result.values[place - 1]!);
  }
}
