import { changesSince, type Snapshot } from '../../changes/change-log.sql.js';
import { queryRow, sql, type Sql, type SqlRunner } from '../../database/sql.js';
import type { Json } from '../../json/json.js';
import { withVariants } from '../../query/sql/variants.sql.js';
import type { Relation } from '../../query/view.js';
import { LOG_POSITION, type LogPosition } from '../columns/batches.sql.js';
import type { ProductRow } from './product-text.js';

/** Some products, and all their parents. */
export interface TextBatch {
  ids: number[];
  /** Parsing is left for later, so that PostgreSQL can start on the next batch first. */
  parseRows: () => ProductRow[];
  /** About the size of its texts. */
  chars: number;
  /** For a storefront: those of `ids` that pass its `where`, each with one of its variants. */
  passing: [id: number, variantId: number | null][];
}

export interface TextPosition extends LogPosition {
  /** The table's file. TRUNCATE gives it a new one. */
  file: string;
}

export interface Changes extends TextPosition {
  /** How many changes there are. Counting stops soon after the limit. */
  count: number;
  ids: number[];
  categoriesStamp: string;
}

export interface CategoryRow {
  code: string;
  name: string;
  properties: Json;
}

/** The log does not record categories. Any write gives a row a new `xmin` or a new place. */
const CATEGORIES_STAMP = sql`(
  SELECT coalesce(sum(hashtextextended(xmin::text || ctid::text, 0)), 0)::text FROM "Category"
)`;

const TEXT_POSITION = sql`${LOG_POSITION}, pg_relation_filenode('"Product"')::text AS file`;

export const readTextPosition = (runner: SqlRunner): Promise<TextPosition> =>
  queryRow(runner, sql`SELECT ${TEXT_POSITION}`);

export function readChangedIds(
  runner: SqlRunner,
  since: Snapshot,
  limit: number,
): Promise<Changes> {
  const query = sql`
    SELECT ${TEXT_POSITION}, ${CATEGORIES_STAMP} AS "categoriesStamp",
      count(*)::int AS count, coalesce(json_agg(DISTINCT "productId"), '[]') AS ids
    FROM ${changesSince(since, limit + 1)} change`;
  return queryRow(runner, query);
}

export function readCategories(runner: SqlRunner): Promise<{ stamp: string; rows: CategoryRow[] }> {
  const query = sql`
    SELECT ${CATEGORIES_STAMP} AS stamp, coalesce(json_agg(category), '[]') AS rows
    FROM (
      SELECT code, name, to_jsonb(stored) -> 'properties' AS properties FROM "Category" stored
    ) category`;
  return queryRow(runner, query);
}

/** These products, those in these categories, and everything below either. */
export async function readAffectedIds(
  runner: SqlRunner,
  ids: number[],
  categories: string[],
): Promise<number[]> {
  const changed = sql`
    SELECT id FROM "Product"
    WHERE id = ANY(${ids}::int[]) OR category = ANY(${categories}::text[])`;
  const query = sql`
    SELECT coalesce(json_agg(id), '[]') AS found FROM ${withVariants(changed)} affected`;
  const { found } = await queryRow<{ found: number[] }>(runner, query);
  // A deleted product is not found, and is affected all the same.
  return ids.concat(found);
}

export const productsAfter = (id: number, count: number): Sql =>
  sql`id > ${id}::bigint ORDER BY id LIMIT ${count}::int`;

export const productsAmong = (ids: number[]): Sql => sql`id = ANY(${ids}::int[])`;

const TEXT_COLUMNS = sql`id, sku, name, description, category, parent, properties`;

const passingSql = ({ products }: Relation): Sql => sql`(
  SELECT coalesce(json_agg(json_build_array(
    id, (SELECT id FROM "Product" WHERE parent = chosen.sku LIMIT 1)
  )), '[]')
  FROM chosen WHERE (SELECT passes FROM ${products} verdict WHERE id = chosen.id)
)`;

export async function readTexts(
  runner: SqlRunner,
  condition: Sql,
  verdicts: Relation | undefined,
): Promise<TextBatch> {
  const query = sql`
    WITH RECURSIVE chosen AS (
      SELECT ${TEXT_COLUMNS} FROM "Product" WHERE ${condition}
    ), above (sku) AS (
      (SELECT parent FROM chosen EXCEPT SELECT sku FROM chosen)
      UNION
      SELECT (SELECT parent FROM "Product" WHERE sku = above.sku) FROM above
    ), product AS (
      SELECT * FROM chosen
      UNION ALL
      SELECT stored.* FROM (SELECT sku FROM above EXCEPT SELECT sku FROM chosen) missing, LATERAL (
        SELECT ${TEXT_COLUMNS} FROM "Product" WHERE sku = missing.sku OFFSET 0
      ) stored
    )
    SELECT (SELECT coalesce(json_agg(id ORDER BY id), '[]') FROM chosen) AS ids,
      ${verdicts ? passingSql(verdicts) : sql`'[]'::json`} AS passing,
      json_agg(id) AS id, json_agg(sku) AS sku, json_agg(name) AS name,
      json_agg(description) AS description, json_agg(category) AS category,
      json_agg(parent) AS parent,
      string_agg(coalesce(properties::text, 'null'), ',') AS properties,
      sum(octet_length(name) + coalesce(octet_length(description), 0))::float8 AS chars
    FROM product`;
  const { ids, passing, chars, properties, ...columns } = await queryRow<TextColumns>(
    runner,
    query,
  );
  const parseRows = (): ProductRow[] => {
    const values = JSON.parse(quoteLongIntegers(`[${properties ?? ''}]`)) as Json[];
    return values.map((value, at) => ({
      id: columns.id[at]!,
      sku: columns.sku[at]!,
      name: columns.name[at]!,
      description: columns.description[at] ?? null,
      category: columns.category[at] ?? null,
      parent: columns.parent[at] ?? null,
      properties: value,
    }));
  };
  return { ids, passing, parseRows, chars: properties === null ? 1 : chars + properties.length };
}

/** One list for each column is quicker to write and to parse than an object for each product. */
type TextColumns = Pick<TextBatch, 'ids' | 'passing' | 'chars'> & {
  [Field in Exclude<keyof ProductRow, 'properties'>]: ProductRow[Field][];
} & { properties: string | null };

/** A double would round a whole number of 16 digits or more, such as a shipping code. */
function quoteLongIntegers(json: string): string {
  if (!/[ [-]\d{16}/.test(json)) return json;
  const stringOrNumber = /"[^"\\]*(?:\\.[^"\\]*)*"|-?[\d.]+/g;
  return json.replace(stringOrNumber, (token) =>
    /^-?\d{16,}$/.test(token) ? `"${token}"` : token,
  );
}
