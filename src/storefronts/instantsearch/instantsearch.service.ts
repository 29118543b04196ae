import { Injectable } from '@nestjs/common';
import { Database } from '../../database/database.js';
import type { RowReader } from '../../database/row-reader.js';
import type { Json } from '../../json/json.js';
import { LIMITS } from '../../limits.js';
import { parseWhere } from '../../query/filter/parse-where.js';
import type { Query } from '../../query/query.js';
import { SearchService, type Found } from '../../search/search.service.js';
import { passesOf } from '../check-search.js';
import type { ShopWindow } from '../shop-window.js';
import { hasValue } from './expression.js';
import { readFacets, type CountedFacet, type FacetValue } from './facets.js';
import { Lookups } from './lookups.js';
import { readRequests } from './parameters.js';
import { planRequest, type Plan } from './plan.js';
import type { MultiResult } from './protocol.schema.js';
import { ResultWriter, type Outcome } from './results.js';
import { toWhere } from './to-where.js';

/** Searches that give the total after a click on a facet's value, by the key of its `Sum`. */
type Recounts = Map<string, Query>;

/** Answers Algolia's multi-query protocol with native searches of a storefront. */
@Injectable()
export class InstantSearchService {
  constructor(
    private readonly database: Database,
    private readonly searches: SearchService,
  ) {}

  /**
   * Nearly always, one round of searches is enough. But where a facet shows several stored values
   * as one, the sum of their counts may hold a style twice. Each such value then gets a search of
   * its own, and all the searches run again with those, so that they still see one state.
   */
  async answer(
    body: Json | undefined,
    window: ShopWindow,
    reader: RowReader,
  ): Promise<MultiResult> {
    const start = performance.now();
    const lookups = new Lookups(this.database, reader.signal);
    const plans: Plan[] = [];
    for (const request of readRequests(body))
      plans.push(await planRequest(request, window, lookups));
    if (plans.length === 0) return { results: [] };

    let outcomes = await this.search(plans, new Map(), reader);
    const recounts = await planRecounts(outcomes, lookups);
    if (recounts.size > 0) outcomes = await this.search(plans, recounts, reader);

    // The client shows the sum of the results' times, so each gets a share of the whole.
    const share = Math.ceil((performance.now() - start) / plans.length);
    const writer = new ResultWriter(share, reader.signal);
    const results: MultiResult['results'] = [];
    for (const outcome of outcomes) results.push(await writer.write(outcome));
    return { results };
  }

  private async search(plans: Plan[], recounts: Recounts, reader: RowReader): Promise<Outcome[]> {
    const queries = [...plans.flatMap((plan) => plan.queries), ...recounts.values()];
    const answers = await this.searches.searchAll(queries, reader);
    const foundBy = (query: Query): Found => answers[queries.indexOf(query)]!;

    return plans.map((plan) => {
      const found = plan.queries.map(foundBy);
      const results = found.flatMap(({ result }) => Object.entries(result.facets ?? {}));
      const facets = readFacets(plan.facets, Object.fromEntries(results));
      for (const { value, key } of sumsIn(plan, facets)) {
        const recount = recounts.get(key);
        if (!recount) continue;
        value.count = foundBy(recount).result.total ?? 0;
        value.isSum = false;
      }
      return { ...found[0]!, plan, facets };
    });
  }
}

interface Sum {
  attribute: CountedFacet['attribute'];
  value: FacetValue;
  /** The same in both rounds. */
  key: string;
}

function* sumsIn({ pointer }: Plan, facets: readonly CountedFacet[]): Generator<Sum> {
  for (const { attribute, values } of facets) {
    for (const value of values.filter(({ isSum }) => isSum))
      yield { attribute, value, key: JSON.stringify([pointer, attribute.name, value.value]) };
  }
}

/** They are bounded like a stranger's own searches. A value beyond that keeps its sum. */
async function planRecounts(outcomes: readonly Outcome[], lookups: Lookups): Promise<Recounts> {
  const recounts: Recounts = new Map();
  let passes = 0;
  for (const { plan, facets } of outcomes) {
    const query = plan.queries[0]!;
    for (const { attribute, value, key } of sumsIn(plan, facets)) {
      const clicked = await toWhere(hasValue(attribute, value.value), query.view, lookups);
      // More nodes of one name than a filter can hold.
      if (Array.isArray(clicked.OR) && clicked.OR.length > LIMITS.conditions) continue;
      const where = [...query.where, ...parseWhere(clicked)];
      const recount = { ...query, where, skip: 0, take: 0, facets: undefined };
      passes += passesOf(recount);
      if (passes > LIMITS.strangerPasses) return recounts;
      recounts.set(key, recount);
    }
  }
  return recounts;
}
