import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { sql, sqlAnd, type Sql, type SqlRunner } from '../database/sql.js';
import { Problem } from '../problem.js';
import { testsOffers, type BestMatches, type Query } from '../query/query.js';
import { filterSql } from '../query/sql/filter.sql.js';
import { resolveQuery } from '../query/sql/resolve-filter.js';
import { IS_OFFER } from '../query/sql/variants.sql.js';
import { narrowingConditions, textConditions } from '../query/sql/words.sql.js';
import { STORED_VIEW, type ReadContext } from '../query/view.js';
import { BestMatch } from './best-match.js';

const MAX_CATCH_UP_MS = 120_000;
const CATCH_UP_PAUSE_MS = 200;

const usesTextIndex = (query: Query): query is Query & { q: string } =>
  query.match === 'best' && query.q !== undefined;

/** Chooses all the products that a search matches, for a bulk edit or an export. */
@Injectable()
export class Chooser {
  constructor(private readonly bestMatch: BestMatch) {}

  /** A condition on a row called `product` of the caller's view, whichever view the search sees. */
  async choose(
    runner: SqlRunner,
    query: Query,
    { view = STORED_VIEW, signal }: ReadContext,
  ): Promise<Sql> {
    const best = usesTextIndex(query) ? await this.currentMatches(query, signal) : undefined;
    const resolved = await resolveQuery(runner, best ? { ...query, q: undefined, best } : query);
    const matches = sqlAnd([
      ...resolved.where.map(filterSql),
      ...narrowingConditions(resolved),
      ...textConditions(resolved),
      ...(testsOffers(resolved) ? [IS_OFFER] : []),
    ]);
    if (query.view === view) return matches;
    return sql`product.id IN (SELECT id FROM ${query.view.products} product WHERE ${matches})`;
  }

  /**
   * Like `choose`, for a transaction that will change the stored products.
   *
   * When a statement has waited for a row's lock, PostgreSQL tests its condition again on the new
   * row. That misses what the condition has read from a view or from the text index, so a product
   * that has just ceased to match would be changed all the same. Such a search therefore locks its
   * products first, and then chooses again.
   */
  async chooseToChange(tx: SqlRunner, query: Query, signal: AbortSignal | undefined): Promise<Sql> {
    const condition = await this.choose(tx, query, { signal });
    if (query.view === STORED_VIEW && !usesTextIndex(query)) return condition;
    await tx.execute(sql`
      SELECT count(*) FROM (
        SELECT FROM "Product" product WHERE ${condition} ORDER BY id FOR NO KEY UPDATE
      ) locked`);
    return this.choose(tx, query, { signal });
  }

  /** A search may go by earlier words while the index catches up. A choice waits for it. */
  private async currentMatches(
    { q, view }: Query & { q: string },
    signal: AbortSignal | undefined,
  ): Promise<BestMatches> {
    const deadline = performance.now() + MAX_CATCH_UP_MS;
    while (performance.now() < deadline) {
      const [match] = await this.bestMatch.match([{ q, isRanked: false }], view, signal);
      const ids = match!.ids.slice();
      match!.release();
      if (!match!.report.catchingUp) return { ids, ranks: undefined, highlight: () => [] };
      await sleep(CATCH_UP_PAUSE_MS);
    }
    throw new Problem(
      'timeout',
      'The index for best match is still catching up with recent changes. Try again shortly.',
    );
  }
}
