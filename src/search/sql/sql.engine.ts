import { sql, sqlAnd, type Sql, type SqlRunner } from '../../database/sql.js';
import { totalFromPage, type EngineAnswer, type ResolvedQuery } from '../engine.js';
import { facetsSql, toFacetResults, type FacetsRow } from './facets.sql.js';
import { filterSql } from './filter.sql.js';
import { pageSql, toHit, type HitRow } from './page.sql.js';
import { wordsSql } from './words.sql.js';

/** The reference: it answers every query, and the other engines must agree with it. */
export async function searchWithSql(runner: SqlRunner, query: ResolvedQuery): Promise<EngineAnswer> {
  const statements: unknown[] = [];
  const run = async <Row>(statement: Sql): Promise<Row[]> => {
    if (query.explain) statements.push(await explain(runner, statement));
    return runner.$queryRaw<Row[]>(statement);
  };

  const words = query.words ? [wordsSql(query.words)] : [];
  const conditions = [...query.where.map(filterSql), ...words];
  const rows = query.take === 0 ? [] : await run<HitRow>(pageSql(query, conditions));
  const [summary] = query.facets?.length ? await run<FacetsRow>(facetsSql(query.facets, query.where, words)) : [];
  let total = summary?.total ?? totalFromPage(query, rows.length);
  if (query.total && total === undefined) {
    const count = sql`SELECT count(*)::int AS total FROM "Product" product WHERE ${sqlAnd(conditions)}`;
    total = (await run<{ total: number }>(count))[0]?.total;
  }
  return {
    hits: rows.map((row) => toHit(row, query.order)),
    total,
    facets: query.facets && (summary ? toFacetResults(query.facets, summary) : {}),
    plan: { engine: 'sql', statements },
  };
}

async function explain(runner: SqlRunner, statement: Sql): Promise<unknown> {
  const lines = await runner.$queryRaw<{ 'QUERY PLAN': string }[]>(sql`EXPLAIN ${statement}`);
  return {
    sql: statement.text.replace(/\s+/g, ' ').trim(),
    parameters: statement.values,
    plan: lines.map((line) => line['QUERY PLAN']),
  };
}
