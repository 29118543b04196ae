import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { toPage } from '../json/cursor.js';
import type { JsonObject } from '../json/json.js';
import { toJson } from '../json/parse-json.js';
import { Metrics } from '../metrics/metrics.js';
import type { Product } from '../products/product.js';
import { ColumnCache } from './columns/column-cache.js';
import { totalFromPage, type EngineAnswer, type Plan } from './engine.js';
import { leavesOut } from './query/facets.js';
import { parseQuery } from './query/parse-query.js';
import { toCursorJson } from './query/position.js';
import type { FacetResult, Query } from './query/query.js';
import { project } from './query/selection.js';
import type { SearchBody } from './search-body.js';
import { searchDatabase } from './search-database.js';

export interface SearchResult {
  /** Whole products, or with `select` the SKU and the selected values. */
  items: (Product | JsonObject)[];
  next: string | null;
  total?: number;
  facets?: Record<string, FacetResult>;
  plan?: Plan;
}

@Injectable()
export class SearchService {
  constructor(
    private readonly database: Database,
    private readonly cache: ColumnCache,
    private readonly metrics: Metrics,
  ) {}

  async search(body: SearchBody = {}): Promise<SearchResult> {
    return this.run(parseQuery(toJson(body)));
  }

  async run(query: Query): Promise<SearchResult> {
    const { hits, total, facets, plan } = await this.answer(query);
    this.metrics.searches.inc({ engine: plan.engine });
    const { items, next } = toPage(hits, query.take, (hit) => toCursorJson(query.order, hit.position));
    return {
      items: items.map(({ product }) => (query.select ? project(product, query.select) : product)),
      next,
      ...(query.total && { total }),
      facets: facets ?? {},
      ...(query.explain && { plan }),
    };
  }

  private async answer(query: Query): Promise<EngineAnswer> {
    const cached = await this.cache.search(query);
    if (cached) return cached;
    const { answer, isIndexed } = await searchDatabase(this.database, query);
    const leavesNothingOut = !query.where.some((filter) => query.facets?.some((facet) => leavesOut(facet, filter)));
    const found =
      isIndexed && leavesNothingOut ? (answer.total ?? totalFromPage(query, answer.hits.length)) : undefined;
    this.cache.learn(query, found).catch(() => undefined);
    return answer;
  }
}
