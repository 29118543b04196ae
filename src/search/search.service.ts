import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { readWhole, type RowReader } from '../database/row-reader.js';
import { toPage } from '../query/cursor.js';
import type { JsonObject } from '../json/json.js';
import { toJson } from '../json/parse-json.js';
import { Metrics } from '../metrics/metrics.js';
import type { Product } from '../query/product.js';
import { ColumnCache } from './columns/column-cache.js';
import { totalFromPage, type EngineAnswer, type Plan } from './engine.js';
import { leavesOut } from '../query/facets.js';
import { parseQuery } from '../query/parse-query.js';
import { toCursorJson } from '../query/position.js';
import type { FacetResult, Query } from '../query/query.js';
import type { SearchBody } from './search-body.js';
import { searchDatabase } from './search-database.js';

export interface SearchResult<Stored = never> {
  /** Whole products, or with `select` the SKU and the selected values. */
  items: (Product | JsonObject | Stored)[];
  next: string | null;
  total?: number;
  facets?: Record<string, FacetResult<Stored>>;
  plan?: Plan;
}

@Injectable()
export class SearchService {
  constructor(
    private readonly database: Database,
    private readonly cache: ColumnCache,
    private readonly metrics: Metrics,
  ) {}

  /** The whole answer is held in memory. `signal` cancels the search. */
  async search(body: SearchBody = {}, signal?: AbortSignal): Promise<SearchResult> {
    const query = parseQuery(toJson(body));
    return readWhole((reader) => this.searchWith(query, reader), signal);
  }

  /** @internal */
  async searchWith<Stored>(query: Query, reader: RowReader<Stored>): Promise<SearchResult<Stored>> {
    const { hits, total, facets, plan } = await this.answer(query, reader);
    this.metrics.searches.inc({ engine: plan.engine });
    const { items, next } = toPage(hits, query.take, (hit) =>
      toCursorJson(query.order, hit.position ?? []),
    );
    return {
      items: items.map(({ product }) => product),
      next,
      ...(query.total && { total }),
      facets: facets ?? {},
      ...(query.explain && { plan }),
    };
  }

  private async answer<Stored>(
    query: Query,
    reader: RowReader<Stored>,
  ): Promise<EngineAnswer<Stored>> {
    const cached = await this.cache.search(query, reader);
    if (cached) return cached;
    const { answer, isIndexed } = await searchDatabase(this.database, query, reader);
    const leavesNothingOut = !query.where.some((filter) =>
      query.facets?.some((facet) => leavesOut(facet, filter)),
    );
    const found =
      isIndexed && leavesNothingOut
        ? (answer.total ?? totalFromPage(query, answer.hits.length))
        : undefined;
    this.cache.learn(query, found).catch(() => undefined);
    return answer;
  }
}
