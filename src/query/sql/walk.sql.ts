import { sql, sqlAnd, type Sql, type SqlRunner } from '../../database/sql.js';
import type { JsonFilter, Walk } from '../filter/filter.js';
import { notFound } from '../../problem.js';
import type { View } from '../view.js';
import { jsonFilterSql } from './json-filter.sql.js';

/** Which edges a walk may take. */
export type Route = Pick<Walk, 'types' | 'direction'> & { view: View; edgeWhere?: JsonFilter };

/** A condition on a table called `edge`. */
export const usableEdge = ({ types, edgeWhere }: Pick<Route, 'types' | 'edgeWhere'>): Sql =>
  sqlAnd([
    ...(types ? [sql`edge.type = ANY (${types}::text[])`] : []),
    ...(edgeWhere ? [jsonFilterSql(edgeWhere, { json: sql`edge.properties`, depth: 0 })] : []),
  ]);

/**
 * The ids one step from `reached.id`. OFFSET 0 keeps this an index lookup, where a join might scan
 * every edge at every level.
 */
export function neighboursSql(route: Route): Sql {
  const step = (from: Sql, to: Sql): Sql => sql`
    SELECT ${to} FROM ${route.view.relationships} edge
    WHERE ${from} = reached.id AND ${usableEdge(route)}`;
  const outward = step(sql`"sourceId"`, sql`"targetId"`);
  const inward = step(sql`"targetId"`, sql`"sourceId"`);
  const steps = { out: outward, in: inward, both: sql`${outward} UNION ALL ${inward}` };
  return sql`(${steps[route.direction]} OFFSET 0)`;
}

export const startingAt = (ids: readonly number[]): Sql =>
  sql`WITH reached (id) AS (SELECT unnest(${ids}::int[]))`;

/**
 * UNION, not UNION ALL: a product is walked once, however many paths lead to it, and a loop ends.
 */
export const reachedFrom = (ids: readonly number[], route: Route): Sql => sql`
  WITH RECURSIVE reached (id) AS (
    SELECT unnest(${ids}::int[])
    UNION
    SELECT next.* FROM reached, LATERAL ${neighboursSql(route)} next
  )`;

/** One JSON text for all rows: Prisma would take far longer to decode them one by one. */
export async function queryPacked<Row>(
  runner: SqlRunner,
  reached: Sql,
  row: Sql,
  from: Sql = sql`reached`,
): Promise<Row[]> {
  const [result] = await runner.query<{ rows: string | null }>(
    sql`${reached} SELECT json_agg(${row})::text AS rows FROM ${from}`,
  );
  return JSON.parse(result?.rows ?? '[]') as Row[];
}

export async function productId(runner: SqlRunner, view: View, sku: string): Promise<number> {
  const [row] = await runner.query<{ id: number }>(
    sql`SELECT id FROM ${view.products} product WHERE sku = ${sku}`,
  );
  if (!row) throw notFound('product', sku);
  return row.id;
}
