import { Injectable } from '@nestjs/common';
import { databaseProblem } from '../database/database-errors.js';
import { Database } from '../database/database.js';
import { readWhole, type RowReader } from '../database/row-reader.js';
import { toPage } from '../query/cursor.js';
import { toJson } from '../json/parse-json.js';
import { Metrics } from '../metrics/metrics.js';
import { BestMatch } from './best-match.js';
import { ColumnCache } from './columns/column-cache.js';
import { totalFromPage, type EngineAnswer } from './engine.js';
import { isLeftOutByAny } from '../query/facets.js';
import { parseQuery } from '../query/parse-query.js';
import { toCursorJson } from '../query/position.js';
import { EXACT_RANK, type BestMatches, type Query } from '../query/query.js';
import { addVariants } from '../query/sql/resolve-filter.js';
import type { SearchBody } from '../query/search.schema.js';
import type { ReadContext } from '../query/view.js';
import type { SearchResult } from './search-result.js';
import { searchDatabase } from './search-database.js';
import { nameTreeFacets } from './tree-facets.js';

@Injectable()
export class SearchService {
  constructor(
    private readonly database: Database,
    private readonly cache: ColumnCache,
    private readonly bestMatch: BestMatch,
    private readonly metrics: Metrics,
  ) {}

  /** The whole answer is held in memory. */
  async search(body: SearchBody = {}, { view, signal }: ReadContext = {}): Promise<SearchResult> {
    const query = parseQuery(toJson(body), view);
    return readWhole((reader) => this.searchWith(query, reader), signal);
  }

  /** @internal */
  async searchWith<Stored>(asked: Query, reader: RowReader<Stored>): Promise<SearchResult<Stored>> {
    const best =
      asked.match === 'best' && asked.q !== undefined
        ? await this.bestMatch.match(asked.q, asked.view.locales, reader.signal)
        : undefined;
    if (best && asked.grouping) await this.rankOffersOfExactMatches(best);
    const query = best ? { ...asked, q: undefined, best } : asked;
    const { hits, total, facets = {}, plan } = await this.answer(query, reader);
    this.metrics.searches.inc({ engine: plan.engine });
    const { items, next } = toPage(hits, query.take, (hit) =>
      toCursorJson(query.order, hit.position ?? []),
    );
    return {
      items: items.map(({ product }) => product),
      next,
      ...(query.total && { total }),
      facets: await nameTreeFacets(this.database, query, facets, reader),
      ...(asked.match === 'best' && { match: best?.report ?? { words: 'all', corrections: {} } }),
      ...(query.explain && { plan }),
    };
  }

  /** A style stands where its best offer does, so its exact SKU must count for its offers. */
  private async rankOffersOfExactMatches({ ids, ranks }: BestMatches): Promise<void> {
    if (!ranks.includes(EXACT_RANK)) return;
    const exact = ids.filter((_, index) => ranks[index] === EXACT_RANK);
    const family = new Set(await addVariants(this.database.direct, [...exact]));
    ids.forEach((id, index) => {
      if (family.has(id)) ranks[index] = EXACT_RANK;
    });
  }

  private async answer<Stored>(
    query: Query,
    reader: RowReader<Stored>,
  ): Promise<EngineAnswer<Stored>> {
    const cached = await this.cache.search(query, reader);
    if (cached) return cached;
    let foundByIndex: number | undefined;
    try {
      const { answer, isIndexed } = await searchDatabase(this.database, query, reader);
      if (isIndexed && leavesNothingOut(query))
        foundByIndex = answer.total ?? totalFromPage(query, answer.hits.length);
      this.learn(query, foundByIndex);
      return answer;
    } catch (error) {
      // A search that SQL cannot finish in time needs its columns most of all.
      if (databaseProblem(error)?.code === 'timeout') this.learn(query, undefined);
      throw error;
    }
  }

  private learn(query: Query, foundByIndex: number | undefined): void {
    this.cache.learn(query, foundByIndex).catch(() => undefined);
  }
}

const leavesNothingOut = ({ where, facets }: Query): boolean =>
  !where.some((filter) => isLeftOutByAny(facets, filter));
