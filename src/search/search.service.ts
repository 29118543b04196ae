import { Injectable } from '@nestjs/common';
import { databaseProblem } from '../database/database-errors.js';
import { Database } from '../database/database.js';
import type { Arrival } from '../database/moment.js';
import { readWhole, type RowReader } from '../database/row-reader.js';
import { toPage } from '../query/cursor.js';
import { toJson } from '../json/parse-json.js';
import { Metrics } from '../metrics/metrics.js';
import { Problem } from '../problem.js';
import { BestMatch } from './best-match.js';
import { ColumnCache } from './columns/column-cache.js';
import { totalFromPage, type EngineAnswer } from './engine.js';
import { isLeftOutByAny } from '../query/facets.js';
import { parseQuery } from '../query/parse-query.js';
import { toCursorJson } from '../query/position.js';
import { EXACT_RANK, type BestMatches, type Query } from '../query/query.js';
import { asksIfComplete, resolveComplete } from '../query/sql/resolve-complete.js';
import { addVariants } from '../query/sql/resolve-filter.js';
import type { SearchBody } from '../query/search.schema.js';
import type { ReadContext } from '../query/view.js';
import type { SearchResult } from './search-result.js';
import { searchDatabase } from './search-database.js';
import type { TextMatch } from './text/text-search.js';
import { nameTreeFacets } from './tree-facets.js';

export interface Found<Stored = never> {
  result: SearchResult<Stored>;
  /** Where the words that `q` has matched start and end in a text. */
  highlight: (text: string) => [number, number][];
}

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
  async searchWith<Stored>(query: Query, reader: RowReader<Stored>): Promise<SearchResult<Stored>> {
    const [found] = await this.searchAll([query], reader);
    return found!.result;
  }

  /**
   * Answers several searches from one state of the data.
   *
   * @internal
   */
  async searchAll<Stored>(asked: Query[], reader: RowReader<Stored>): Promise<Found<Stored>[]> {
    const arrival = this.database.clock.arrive();
    const filters = await this.resolveCompleteIn(asked, arrival);
    const matches = await this.matchTexts(asked, arrival, reader.signal);
    const queries = asked.map((query): Query => {
      const best = matches.get(query);
      const where = filters.get(query) ?? query.where;
      return best ? { ...query, where, q: undefined, best } : { ...query, where };
    });
    const answers = await this.answer(queries, arrival, reader);
    for (const match of new Set(matches.values())) match.release();

    const found: Found<Stored>[] = [];
    for (const [index, query] of queries.entries()) {
      const { hits, total, facets = {}, plan } = answers[index]!;
      const best = matches.get(asked[index]!);
      this.metrics.searches.inc({ engine: plan.engine });
      const { items, next } = toPage(hits, query.take, (hit) =>
        toCursorJson(query.order, hit.position ?? []),
      );
      const result: SearchResult<Stored> = {
        items: items.map(({ product }) => product),
        next,
        ...(query.total && { total }),
        facets: await nameTreeFacets(this.database, query, facets, reader),
        ...(query.match === 'best' && { match: best?.report ?? { words: 'all', corrections: {} } }),
        ...(query.explain && { plan }),
      };
      found.push({ result, highlight: (text) => best?.highlight(text) ?? [] });
    }
    return found;
  }

  /** The cache chooses its columns by the conditions, so it must know what `complete` tests. */
  private async resolveCompleteIn(
    queries: Query[],
    arrival: Arrival,
  ): Promise<Map<Query, Query['where']>> {
    const filters = new Map<Query, Query['where']>();
    for (const query of queries.filter(({ where }) => asksIfComplete(where))) {
      const lookups = (await arrival.moment()).remembering(this.database.prepared);
      filters.set(query, await resolveComplete(lookups, query.view, query.where));
    }
    return filters;
  }

  /** The searches of one page mostly have the same `q`, which is then looked up once. */
  private async matchTexts(
    queries: Query[],
    arrival: Arrival,
    signal: AbortSignal | undefined,
  ): Promise<Map<Query, TextMatch>> {
    const matches = new Map<Query, TextMatch>();
    const worded = queries.filter(({ match, q }) => match === 'best' && q !== undefined);
    for (const view of new Set(worded.map((query) => query.view))) {
      const ofView = worded.filter((query) => query.view === view);
      const texts = [...new Set(ofView.map(({ q }) => q!))];
      const sought = texts.map((q) => ({
        q,
        isRanked: ofView.some((query) => query.q === q && needsRanks(query)),
      }));
      const found = await this.bestMatch.match(sought, view, signal, arrival);
      for (const query of ofView) {
        const best = found[texts.indexOf(query.q!)]!;
        // A storefront's index has done this itself.
        if (query.grouping && !view.storefront) await this.rankOffersOfExactMatches(best);
        matches.set(query, best);
      }
    }
    return matches;
  }

  /** A style stands where its best offer does, so its exact SKU must count for its offers. */
  private async rankOffersOfExactMatches({ ids, ranks }: BestMatches): Promise<void> {
    if (!ranks?.includes(EXACT_RANK)) return;
    const exact = ids.filter((_, index) => ranks[index] === EXACT_RANK);
    const family = new Set(await addVariants(this.database.direct, [...exact]));
    ids.forEach((id, index) => {
      if (family.has(id)) ranks[index] = EXACT_RANK;
    });
  }

  private async answer<Stored>(
    queries: Query[],
    arrival: Arrival,
    reader: RowReader<Stored>,
  ): Promise<EngineAnswer<Stored>[]> {
    const cached = await this.cache.search(queries, arrival, reader);
    if (cached) return cached;
    try {
      const found = await searchDatabase(this.database, queries, reader);
      return found.map(({ answer, isIndexed }, index) => {
        const query = queries[index]!;
        const count = answer.total ?? totalFromPage(query, answer.hits.length);
        this.learn(query, isIndexed && leavesNothingOut(query) ? count : undefined);
        return answer;
      });
    } catch (error) {
      // A search that SQL cannot finish in time needs its columns most of all.
      const problem = error instanceof Problem ? error : databaseProblem(error);
      if (problem?.code === 'timeout') for (const query of queries) this.learn(query, undefined);
      throw error;
    }
  }

  private learn(query: Query, foundByIndex: number | undefined): void {
    this.cache.learn(query, foundByIndex).catch(() => undefined);
  }
}

const needsRanks = ({ order, take }: Query): boolean => take > 0 && order[0]?.kind === 'relevance';

const leavesNothingOut = ({ where, facets }: Query): boolean =>
  !where.some((filter) => isLeftOutByAny(facets, filter));
