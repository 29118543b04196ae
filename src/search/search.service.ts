import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { containedDocuments } from '../filter/containment.js';
import { allOf, foldFilter } from '../filter/filter.js';
import { toPage } from '../json/cursor.js';
import type { Json, JsonObject } from '../json/json.js';
import type { Product } from '../products/product.js';
import type { EngineAnswer, Plan } from './engine.js';
import { searchWithPrisma } from './prisma/prisma.engine.js';
import { parseQuery } from './query/parse-query.js';
import { toCursorJson } from './query/position.js';
import type { FacetResult, Query } from './query/query.js';
import { project } from './query/selection.js';
import { resolveFilters, resolveWords, type ResolvedCondition, type ResolvedFilter } from './resolve-filter.js';
import { searchWithSql } from './sql/sql.engine.js';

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
  constructor(private readonly database: Database) {}

  async search(body?: Json): Promise<SearchResult> {
    const query = parseQuery(body);
    const { hits, total, facets, plan } = await this.answer(query);
    const { items, next } = toPage(hits, query.take, (hit) => toCursorJson(query.order, hit.position));
    return {
      items: items.map(({ product }) => (query.select ? project(product, query.select) : product)),
      next,
      ...(query.total && { total }),
      facets: facets ?? {},
      ...(query.explain && { plan }),
    };
  }

  private answer(query: Query): Promise<EngineAnswer> {
    return this.database.read(async (tx) => {
      const resolved = {
        ...query,
        where: await resolveFilters(tx, query.where),
        words: await resolveWords(tx, query.q),
      };
      const fromPrisma = needsIndex(allOf(resolved.where)) ? undefined : await searchWithPrisma(tx, resolved);
      return fromPrisma ?? searchWithSql(tx, resolved);
    });
  }
}

/** Whether the GIN index could narrow the search. Prisma's SQL never uses it. */
const needsIndex = (filter: ResolvedFilter): boolean =>
  foldFilter<ResolvedCondition, boolean>(filter, {
    leaf: (condition, negated) =>
      condition.kind === 'json' &&
      !negated &&
      !condition.orMissing &&
      condition.tests.some((test) => containedDocuments(condition, test)),
    and: (parts) => parts.includes(true),
    or: (parts) => parts.includes(true),
  });
