import { SmallAnswerReader, type RowReader } from '../../database/row-reader.js';
import { queryRow, sql, sqlAnd, type Sql, type SqlRunner } from '../../database/sql.js';
import { hitMaker, totalFromPage, type EngineAnswer, type Hit } from '../engine.js';
import type { ResolvedQuery } from '../../query/sql/resolve-filter.js';
import { facetsListing, readFacets } from './facets.sql.js';
import { filterSql } from '../../query/sql/filter.sql.js';
import { pageListing, positionOf, type HitRow } from './page.sql.js';
import { wordsSql } from '../../query/sql/words.sql.js';

/** The reference: it answers every query, and the other engines must agree with it. */
export async function searchWithSql<Stored = never>(
  runner: SqlRunner,
  query: ResolvedQuery,
  reader: RowReader<Stored> = new SmallAnswerReader(),
): Promise<EngineAnswer<Stored>> {
  const statements: unknown[] = [];
  const addToPlan = async (statement: Sql): Promise<void> => {
    if (query.explain) statements.push(await explain(runner, statement));
  };
  const words = query.words ? [wordsSql(query.words)] : [];
  const conditions = [...query.where.map(filterSql), ...words];

  let hits: Hit<Stored>[] = [];
  if (query.take > 0) {
    const listing = pageListing(query, conditions);
    await addToPlan(listing.rows);
    const toHit = hitMaker(query, reader, (product, row: HitRow) =>
      positionOf(product, row, query.order),
    );
    hits = await reader.read(runner, listing, toHit);
  }
  const plan = { engine: 'sql', statements } as const;

  if (query.facets?.length) {
    const listing = facetsListing(query, words);
    await addToPlan(listing.rows);
    return { hits, ...(await readFacets(runner, query.facets, listing, reader)), plan };
  }

  let total = totalFromPage(query, hits.length);
  if (query.total && total === undefined) {
    const count = sql`
      SELECT count(*)::int AS total FROM ${query.view.products} product
      WHERE ${sqlAnd(conditions)}`;
    await addToPlan(count);
    ({ total } = await queryRow<{ total: number }>(runner, count));
  }
  return { hits, total, facets: undefined, plan };
}

async function explain(runner: SqlRunner, statement: Sql): Promise<unknown> {
  const lines = await runner.query<{ 'QUERY PLAN': string }>(sql`EXPLAIN ${statement}`);
  return {
    sql: statement.text.replace(/\s+/g, ' ').trim(),
    parameters: statement.values,
    plan: lines.map((line) => line['QUERY PLAN']),
  };
}
