import { Prisma } from '../../database/generated/client.js';
import type { Listing } from '../../database/listing.js';
import type { RowReader } from '../../database/row-reader.js';
import {
  commaList,
  identifier,
  sql,
  sqlAnd,
  sqlOr,
  type Sql,
  type SqlRunner,
} from '../../database/sql.js';
import type { Json } from '../../json/json.js';
import { leavesOut, toRanges } from '../../query/facets.js';
import type { Facet, FacetResult, ValueCount } from '../../query/query.js';
import type { ResolvedFilter, ResolvedQuery } from '../../query/sql/resolve-filter.js';
import { filterSql, PROPERTIES } from '../../query/sql/filter.sql.js';
import { arrayElements, jsonAt } from '../../query/sql/json-filter.sql.js';

interface Buckets {
  min: number | null;
  max: number | null;
  counts: Record<number, number> | null;
}

/** The total, one value of a facet, or all the buckets of a facet of ranges. */
interface FacetRow {
  /** The facet's index. Null for the total. */
  facet: number | null;
  json: string;
  count: number;
}

/**
 * The total and every facet from one scan. Each row notes which of the conditions that some facet
 * leaves out it passes.
 */
export function facetsListing({ view, where, facets = [] }: ResolvedQuery, others: Sql[]): Listing {
  const optional = where.filter((filter) => facets.some((facet) => leavesOut(facet, filter)));
  const required = where.filter((filter) => !optional.includes(filter));
  const keptBy = (facet: Facet): ResolvedFilter[] =>
    optional.filter((filter) => !leavesOut(facet, filter));
  const passed = (filter: ResolvedFilter): Sql => identifier(`passed_${optional.indexOf(filter)}`);
  const value = (index: number): Sql => identifier(`value_${index}`);

  // A row that fails the conditions of two different facets counts for none.
  const widest = new Map(
    facets
      .filter((facet) => keptBy(facet).length < optional.length)
      .map((facet) => ['path' in facet && JSON.stringify(facet.path), keptBy(facet)]),
  );
  const counted =
    widest.size > 1 ? [sqlOr([...widest.values()].map((kept) => sqlAnd(kept.map(filterSql))))] : [];
  const columns = [
    ...optional.map((filter) => sql`${filterSql(filter)} AS ${passed(filter)}`),
    ...facets.map((facet, index) => sql`${valueSql(facet)} AS ${value(index)}`),
  ];
  const results = facets.map((facet, index) => {
    const isCounted = sqlAnd(keptBy(facet).map(passed));
    const rows = sql`(SELECT ${value(index)} AS value FROM matched WHERE ${isCounted})`;
    const result =
      facet.kind === 'ranges' ? bucketsSql(rows, facet.bounds) : countsSql(rows, facet.take);
    return sql`SELECT ${index}::int, json, count FROM ${result} result`;
  });
  const rows = sql`
    WITH matched AS MATERIALIZED (
      SELECT ${commaList(columns)} FROM ${view.products} product
      WHERE ${sqlAnd([...required.map(filterSql), ...others, ...counted])}
    )
    SELECT NULL::int AS facet, '' AS json, count(*)::int AS count
    FROM matched WHERE ${sqlAnd(optional.map(passed))}
    UNION ALL ${Prisma.join(results, ' UNION ALL ')}`;
  return { rows, longText: ['json'] };
}

function valueSql(facet: Facet): Sql {
  if (facet.kind !== 'field') return jsonAt(PROPERTIES, facet.path);
  return facet.field === 'category'
    ? sql`to_jsonb(product.category)`
    : sql`to_jsonb(product.collections)`;
}

/** Equal values are grouped first, so that each distinct array is opened only once. */
const countsSql = (rows: Sql, take: number): Sql => sql`(
  WITH grouped AS (
    SELECT value, count(*) AS count FROM ${rows} rows
    WHERE jsonb_typeof(value) <> 'object' GROUP BY value
  ),
  opened AS (
    SELECT value, count FROM grouped
    UNION ALL
    SELECT element.value, count
    FROM grouped, LATERAL (SELECT DISTINCT value FROM ${arrayElements(sql`grouped.value`)}) element
    WHERE jsonb_typeof(grouped.value) = 'array'
  )
  SELECT value::text AS json, sum(count)::int AS count
  FROM opened WHERE jsonb_typeof(value) IN ('string', 'number', 'boolean')
  GROUP BY value
  ORDER BY count DESC,
    CASE WHEN jsonb_typeof(value) = 'number' THEN trim_scale(value::numeric)::text
      ELSE value::text END COLLATE "C"
  LIMIT ${take}::int
)`;

const bucketsSql = (rows: Sql, bounds: readonly number[]): Sql => sql`(
  SELECT 0 AS count, json_build_object(
    'min', min(min), 'max', max(max), 'counts', json_object_agg(bucket, count)
  )::text AS json
  FROM (
    SELECT width_bucket(value::numeric, ${bounds.map(String)}::numeric[]) AS bucket,
      count(*), min(value::numeric), max(value::numeric)
    FROM ${rows} rows WHERE jsonb_typeof(value) = 'number' GROUP BY 1
  ) buckets
)`;

/** Runs the `facetsListing` of these facets. */
export async function readFacets<Stored>(
  runner: SqlRunner,
  facets: readonly Facet[],
  listing: Listing,
  reader: RowReader<Stored>,
): Promise<{ total: number; facets: Record<string, FacetResult<Stored>> }> {
  let total = 0;
  const values = facets.map((): (ValueCount | Stored)[] => []);
  const buckets = new Map<number, Buckets>();
  await reader.read(runner, listing, ({ facet, json, count }: FacetRow) => {
    if (facet === null) total = count;
    else if (facets[facet]?.kind === 'ranges') buckets.set(facet, JSON.parse(json) as Buckets);
    else values[facet]?.push(reader.keep({ value: JSON.parse(json) as Json, count }));
  });

  const results = facets.map((facet, index): [string, FacetResult<Stored>] => {
    if (facet.kind !== 'ranges') return [facet.name, { values: values[index] ?? [] }];
    const { min, max, counts } = buckets.get(index) as Buckets;
    return [
      facet.name,
      { min, max, ranges: toRanges(facet.bounds, (bucket) => counts?.[bucket] ?? 0) },
    ];
  });
  return { total, facets: Object.fromEntries(results) };
}
