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
import { treeTable, type Tree } from '../../database/tree.sql.js';
import { hasWordsStarting } from '../../query/sql/words.sql.js';
import type { Json } from '../../json/json.js';
import { isLeftOutByAny, leavesOut, toRanges } from '../../query/facets.js';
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
export function facetsListing(
  { view, where, grouping, facets = [] }: ResolvedQuery,
  others: Sql[],
): Listing {
  const optional = where.filter((filter) => isLeftOutByAny(facets, filter));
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
  const unit = grouping ? sql`product."styleId"` : sql`product.id`;
  const columns = [
    sql`${unit} AS unit`,
    ...optional.map((filter) => sql`${filterSql(filter)} AS ${passed(filter)}`),
    ...facets.map((facet, index) => sql`${valueSql(facet)} AS ${value(index)}`),
  ];
  const countUnits = grouping ? sql`count(DISTINCT unit)` : sql`count(*)`;
  const results = facets.map((facet, index) => {
    const isCounted = sqlAnd(keptBy(facet).map(passed));
    const rows = sql`(SELECT unit, ${value(index)} AS value FROM matched WHERE ${isCounted})`;
    const result =
      facet.kind === 'ranges'
        ? bucketsSql(rows, facet.bounds, countUnits)
        : mostFrequentSql(countsSql(rows, facet, grouping !== undefined), facet);
    return sql`SELECT ${index}::int, json, count FROM ${result} result`;
  });
  const rows = sql`
    WITH matched AS MATERIALIZED (
      SELECT ${commaList(columns)} FROM ${view.products} product
      WHERE ${sqlAnd([...required.map(filterSql), ...others, ...counted])}
    )
    SELECT NULL::int AS facet, '' AS json, ${countUnits}::int AS count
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

type ValuesFacet = Exclude<Facet, { kind: 'ranges' }>;

/** Each value with its count. A unit is a product, or with `groupVariants` a style. */
function countsSql(rows: Sql, facet: ValuesFacet, isGrouped: boolean): Sql {
  if (facet.kind === 'field' && facet.tree) return treeCountsSql(rows, facet.field);
  if (!isGrouped) return productCountsSql(rows);
  return sql`(
    SELECT value, count(*) FROM (SELECT DISTINCT unit, value FROM ${openedSql(rows)} opened) once
    GROUP BY value
  )`;
}

/** The rows, and a row for each element of an array. */
const openedSql = (rows: Sql): Sql => sql`(
  SELECT unit, value FROM ${rows} rows WHERE jsonb_typeof(value) NOT IN ('object', 'array')
  UNION ALL
  SELECT unit, element.value FROM ${rows} rows, ${arrayElements(sql`rows.value`)} element
  WHERE jsonb_typeof(rows.value) = 'array'
)`;

/** Equal values are grouped first, so that each distinct array is opened only once. */
const productCountsSql = (rows: Sql): Sql => sql`(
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
  SELECT value, sum(count) AS count FROM opened GROUP BY value
)`;

/** A unit counts for its own nodes and for all above them, and once for each. */
const treeCountsSql = (rows: Sql, tree: Tree): Sql => sql`(
  WITH RECURSIVE placed AS (
    SELECT DISTINCT unit, value #>> '{}' AS code FROM ${openedSql(rows)} opened
  ), above (code, node) AS (
    SELECT DISTINCT code, code FROM placed
    UNION
    SELECT above.code, up.parent FROM above, LATERAL (
      SELECT parent FROM ${treeTable(tree).table}
      WHERE code = above.node AND parent IS NOT NULL OFFSET 0
    ) up
  )
  SELECT to_jsonb(node) AS value, count(*)
  FROM (SELECT DISTINCT unit, node FROM placed JOIN above USING (code)) once GROUP BY node
)`;

function mostFrequentSql(counts: Sql, facet: ValuesFacet): Sql {
  const q = facet.kind === 'values' ? facet.q : undefined;
  // OFFSET 0 has each value searched once, and not once for each product.
  const isSought = q === undefined ? sql`TRUE` : hasWordsStarting(sql`value`, q);
  return sql`(
    SELECT value::text AS json, count::int FROM (SELECT * FROM ${counts} counts OFFSET 0) counts
    WHERE jsonb_typeof(value) IN ('string', 'number', 'boolean') AND ${isSought}
    ORDER BY count DESC,
      CASE WHEN jsonb_typeof(value) = 'number' THEN trim_scale(value::numeric)::text
        ELSE value::text END COLLATE "C"
    LIMIT ${facet.take}::int
  )`;
}

const bucketsSql = (rows: Sql, bounds: readonly number[], countUnits: Sql): Sql => sql`(
  SELECT 0 AS count, json_build_object(
    'min', min(min), 'max', max(max), 'counts', json_object_agg(bucket, count)
  )::text AS json
  FROM (
    SELECT width_bucket(value::numeric, ${bounds.map(String)}::numeric[]) AS bucket,
      ${countUnits} AS count, min(value::numeric), max(value::numeric)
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
    const asked = facet === null ? undefined : facets[facet];
    if (facet === null) total = count;
    else if (asked?.kind === 'ranges') buckets.set(facet, JSON.parse(json) as Buckets);
    else {
      const counted = { value: JSON.parse(json) as Json, count };
      // A node's code is short, and the node has yet to get its name.
      values[facet]?.push(asked?.kind === 'field' ? counted : reader.keep(counted));
    }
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
