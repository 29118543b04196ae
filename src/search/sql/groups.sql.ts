import { commaList, identifier, sql, sqlAnd, type Sql } from '../../database/sql.js';
import type { SortKey } from '../../query/query.js';
import type { ResolvedQuery } from '../../query/sql/resolve-filter.js';
import { afterSql, keySql, orderBySql } from './page.sql.js';

/**
 * One row, with the `total` of styles and the page's `groups`, of which one is to spare.
 *
 * The matching offers are read once, with nothing but their sort keys. The first offer of each
 * style is its best, and the page is cut from those. So a cursor is a place among the best offers,
 * and no style can come up twice.
 */
export function groupsSql(query: ResolvedQuery, conditions: Sql[]): Sql {
  const { view, order, after, take, skip } = query;
  const keyColumn = (key: SortKey): Sql => identifier(`key_${order.indexOf(key)}`);
  const keys = order.map((key) => sql`${keySql(key, query)} AS ${keyColumn(key)}`);
  const orderBy = orderBySql(order, keyColumn);
  const positions = commaList(order.map((key) => positionSql(key, keyColumn(key))));
  return sql`
    WITH offer AS MATERIALIZED (
      SELECT product.id, product."styleId", ${commaList(keys)}
      FROM ${view.products} product WHERE ${sqlAnd(conditions)}
    ), best AS MATERIALIZED (
      SELECT DISTINCT ON ("styleId") * FROM offer ORDER BY "styleId", ${orderBy}
    ), page AS MATERIALIZED (
      SELECT *, row_number() OVER (ORDER BY ${orderBy}) AS place FROM (
        SELECT * FROM best WHERE ${after ? afterSql(order, after, keyColumn) : sql`TRUE`}
        ORDER BY ${orderBy} LIMIT ${take + 1}::int OFFSET ${skip}::int
      ) chosen
    ), member AS (
      SELECT "styleId", json_agg(id) AS ids FROM offer
      WHERE "styleId" IN (SELECT "styleId" FROM page) GROUP BY 1
    )
    SELECT (SELECT count(*)::int FROM best) AS total, coalesce(json_agg(json_build_object(
      'styleId', "styleId",
      'bestId', id,
      'offerIds', member.ids,
      'position', CASE WHEN place = ${take}::int THEN ARRAY[${positions}]::text[] END
    ) ORDER BY place), '[]') AS groups
    FROM page JOIN member USING ("styleId")`;
}

/** A key's value as the JSON text that a cursor holds. */
const positionSql = (key: SortKey, value: Sql): Sql =>
  key.kind === 'field' ? sql`to_jsonb(${value})::text` : sql`${value}::text`;
