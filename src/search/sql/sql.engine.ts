import { SmallAnswerReader, type RowReader } from '../../database/row-reader.js';
import { queryRow, sql, sqlAnd, type Sql, type SqlRunner } from '../../database/sql.js';
import { hitMaker, totalFromPage, type EngineAnswer, type Hit } from '../engine.js';
import type { ResolvedQuery } from '../../query/sql/resolve-filter.js';
import { facetsListing, readFacets } from './facets.sql.js';
import { filterSql } from '../../query/sql/filter.sql.js';
import { pageListing, positionOf, type HitRow } from './page.sql.js';
import { testsOffers } from '../../query/query.js';
import { IS_OFFER } from '../../query/sql/variants.sql.js';
import { readGroups, type Group } from '../groups.js';
import { groupsSql } from './groups.sql.js';
import { narrowingConditions, textConditions } from '../../query/sql/words.sql.js';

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
  const common = [...narrowingConditions(query), ...textConditions(query)];
  if (testsOffers(query)) common.push(IS_OFFER);
  const conditions = [...query.where.map(filterSql), ...common];

  let hits: Hit<Stored>[] = [];
  let total: number | undefined;
  if (query.grouping && (query.take > 0 || !query.facets?.length)) {
    const statement = groupsSql(query, conditions);
    await addToPlan(statement);
    const found = await queryRow<{ total: number; groups: Group[] }>(runner, statement);
    hits = (await readGroups(runner, found.groups, query, reader)) ?? [];
    total = found.total;
  } else if (query.take > 0) {
    const listing = pageListing(query, conditions);
    await addToPlan(listing.rows);
    const toHit = hitMaker(query, reader, (product, row: HitRow) =>
      positionOf(product, row, query.order),
    );
    hits = await reader.read(runner, listing, toHit);
  }
  const plan = { engine: 'sql', statements } as const;

  if (query.facets?.length) {
    const listing = facetsListing(query, common);
    await addToPlan(listing.rows);
    return { hits, ...(await readFacets(runner, query.facets, listing, reader)), plan };
  }

  total ??= totalFromPage(query, hits.length);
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
