import { commaList, identifier, sql, sqlAnd, sqlOr, type Sql } from '../../database/sql.js';
import { leavesOut, toRanges } from '../query/facets.js';
import type { Facet, FacetResult, ValueCount } from '../query/query.js';
import type { ResolvedFilter } from '../resolve-filter.js';
import { filterSql, PROPERTIES } from './filter.sql.js';
import { arrayElements, jsonAt } from './json-filter.sql.js';

interface Buckets {
  min: number | null;
  max: number | null;
  counts: Record<number, number> | null;
}

export interface FacetsRow {
  total: number;
  facets: (ValueCount[] | Buckets)[];
}

/** The total and every facet from one scan. Each row notes which of the conditions that some facet leaves out it passes. */
export function facetsSql(facets: readonly Facet[], where: readonly ResolvedFilter[], others: Sql[]): Sql {
  const optional = where.filter((filter) => facets.some((facet) => leavesOut(facet, filter)));
  const required = where.filter((filter) => !optional.includes(filter));
  const keptBy = (facet: Facet): ResolvedFilter[] => optional.filter((filter) => !leavesOut(facet, filter));
  const passed = (filter: ResolvedFilter): Sql => identifier(`passed_${optional.indexOf(filter)}`);
  const value = (index: number): Sql => identifier(`value_${index}`);

  // A row that fails the conditions of two different facets counts for none.
  const widest = new Map(
    facets
      .filter((facet) => keptBy(facet).length < optional.length)
      .map((facet) => ['path' in facet && JSON.stringify(facet.path), keptBy(facet)]),
  );
  const counted = widest.size > 1 ? [sqlOr([...widest.values()].map((kept) => sqlAnd(kept.map(filterSql))))] : [];
  const columns = [
    ...optional.map((filter) => sql`${filterSql(filter)} AS ${passed(filter)}`),
    ...facets.map((facet, index) => sql`${valueSql(facet)} AS ${value(index)}`),
  ];
  const results = facets.map((facet, index) => {
    const rows = sql`(SELECT ${value(index)} AS value FROM matched WHERE ${sqlAnd(keptBy(facet).map(passed))})`;
    return facet.kind === 'ranges' ? bucketsSql(rows, facet.bounds) : countsSql(rows, facet.take);
  });
  return sql`
    WITH matched AS MATERIALIZED (
      SELECT ${commaList(columns)} FROM "Product" product WHERE ${sqlAnd([...required.map(filterSql), ...others, ...counted])}
    )
    SELECT (SELECT count(*)::int FROM matched WHERE ${sqlAnd(optional.map(passed))}) AS total,
      json_build_array(${commaList(results)}) AS facets`;
}

function valueSql(facet: Facet): Sql {
  if (facet.kind !== 'field') return jsonAt(PROPERTIES, facet.path);
  return facet.field === 'category' ? sql`to_jsonb(product.category)` : sql`to_jsonb(product.collections)`;
}

/** Equal values are grouped first, so that each distinct array is opened only once. */
const countsSql = (rows: Sql, take: number): Sql => sql`(
  WITH grouped AS (SELECT value, count(*) AS count FROM ${rows} rows WHERE jsonb_typeof(value) <> 'object' GROUP BY value),
  opened AS (
    SELECT value, count FROM grouped
    UNION ALL
    SELECT element.value, count FROM grouped, LATERAL (SELECT DISTINCT value FROM ${arrayElements(sql`grouped.value`)}) element
    WHERE jsonb_typeof(grouped.value) = 'array'
  )
  SELECT coalesce(json_agg(top), '[]') FROM (
    SELECT value, sum(count)::int AS count FROM opened WHERE jsonb_typeof(value) IN ('string', 'number', 'boolean')
    GROUP BY value
    ORDER BY count DESC,
      CASE WHEN jsonb_typeof(value) = 'number' THEN trim_scale(value::numeric)::text ELSE value::text END COLLATE "C"
    LIMIT ${take}::int
  ) top
)`;

const bucketsSql = (rows: Sql, bounds: readonly number[]): Sql => sql`(
  SELECT json_build_object('min', min(min), 'max', max(max), 'counts', json_object_agg(bucket, count)) FROM (
    SELECT width_bucket(value::numeric, ${bounds.map(String)}::numeric[]) AS bucket, count(*), min(value::numeric), max(value::numeric)
    FROM ${rows} rows WHERE jsonb_typeof(value) = 'number' GROUP BY 1
  ) buckets
)`;

export function toFacetResults(facets: readonly Facet[], row: FacetsRow): Record<string, FacetResult> {
  const results = facets.map((facet, index): [string, FacetResult] => {
    if (facet.kind !== 'ranges') return [facet.name, { values: row.facets[index] as ValueCount[] }];
    const { min, max, counts } = row.facets[index] as Buckets;
    return [facet.name, { min, max, ranges: toRanges(facet.bounds, (bucket) => counts?.[bucket] ?? 0) }];
  });
  return Object.fromEntries(results);
}
