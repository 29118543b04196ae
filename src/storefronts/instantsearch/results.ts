import { setImmediate as nextTurn } from 'node:timers/promises';
import { LIMITS } from '../../limits.js';
import { Problem } from '../../problem.js';
import type { Found } from '../../search/search.service.js';
import { mostFrequentFirst, type CountedFacet } from './facets.js';
import { toHit, type Style } from './hits.js';
import { mark, PrefixFinder } from './marking.js';
import { encodeParams } from './parameters.js';
import type { Plan } from './plan.js';
import type { Hit, Result } from './protocol.schema.js';

/** What the searches of one plan have found. */
export interface Outcome extends Found {
  plan: Plan;
  facets: CountedFacet[];
}

const MAX_BUSY_MS = 10;

/**
 * Writes the results of one answer. Marking long texts takes time and adds to their size, so it
 * lets other requests in between hits, and holds the hits to the limit of an answer.
 */
export class ResultWriter {
  private bytes = 0;
  private busySince = performance.now();

  constructor(
    private readonly processingTimeMS: number,
    private readonly signal: AbortSignal | undefined,
  ) {}

  async write(outcome: Outcome): Promise<Result> {
    const { plan, result, facets } = outcome;
    const common = {
      exhaustiveFacetsCount: !facets.some(({ values }) => values.some(({ isSum }) => isSum)),
      processingTimeMS: this.processingTimeMS,
    };
    if (plan.facets.q !== undefined) {
      const finder = new PrefixFinder(plan.facets.q);
      const facetHits = mostFrequentFirst(facets[0]?.values ?? []).map(({ value, count }) => {
        return { value, highlighted: mark(value, finder.spansIn(value), plan.tags), count };
      });
      return { facetHits, ...common };
    }

    const { page, hitsPerPage, query } = plan;
    const nbHits = result.total ?? 0;
    const stats = facets.flatMap(({ attribute, stats }) =>
      stats ? [[attribute.name, stats] as const] : [],
    );
    return {
      hits: await this.hitsOf(outcome),
      nbHits,
      page,
      nbPages: pageCount(nbHits, hitsPerPage),
      hitsPerPage,
      facets: Object.fromEntries(facets.map((facet) => [facet.attribute.name, countsOf(facet)])),
      facets_stats: Object.fromEntries(stats),
      exhaustiveNbHits: true,
      index: plan.indexName,
      query,
      params: encodeParams(plan.parameters),
      ...common,
    };
  }

  private async hitsOf({ plan, result, highlight }: Outcome): Promise<Hit[]> {
    const hits: Hit[] = [];
    for (const style of result.items) {
      const hit = toHit(style as Style, plan, highlight);
      this.count(hit);
      hits.push(hit);
      if (performance.now() - this.busySince < MAX_BUSY_MS) continue;
      await nextTurn();
      this.signal?.throwIfAborted();
      this.busySince = performance.now();
    }
    return hits;
  }

  private count(hit: Hit): void {
    this.bytes += JSON.stringify(hit).length;
    if (this.bytes <= LIMITS.storefrontAnswerBytes) return;
    const limit = `${LIMITS.storefrontAnswerBytes / 1024 ** 2} MiB`;
    const detail = `The answer would be over the limit of ${limit}. Ask for fewer hits a page.`;
    throw new Problem('limit_exceeded', detail);
  }
}

const countsOf = ({ values }: CountedFacet): Record<string, number> =>
  Object.fromEntries(mostFrequentFirst(values).map(({ value, count }) => [value, count]));

/** The last page that can be fetched is the last that starts within the limit of `skip`. */
function pageCount(total: number, hitsPerPage: number): number {
  if (hitsPerPage === 0) return 0;
  return Math.min(Math.ceil(total / hitsPerPage), Math.floor(LIMITS.skip / hitsPerPage) + 1);
}
