import { setImmediate as nextTurn } from 'node:timers/promises';
import { LIMITS } from '../../limits.js';
import { Problem } from '../../problem.js';
import type { Found } from '../../search/search.service.js';
import { mostFrequentFirst, type CountedFacet } from './facets.js';
import { toHit, type Style } from './hits.js';
import { mark, PrefixFinder } from './marking.js';
import { encodeParams } from './parameters.js';
import type { Plan } from './plan.js';
import type { FacetHit, Hit, Result } from './protocol.schema.js';

/** What the searches of one plan have found. */
export interface Outcome extends Found {
  plan: Plan;
  facets: CountedFacet[];
}

const MAX_BUSY_MS = 10;

/**
 * Writes the results of one answer. Marking long texts takes time and adds to their size, so it
 * lets other requests in between hits, and holds them to the limit of an answer.
 */
export class ResultWriter {
  private bytes = 0;
  private busySince = performance.now();

  constructor(
    private readonly processingTimeMS: number,
    private readonly signal: AbortSignal | undefined,
  ) {}

  async write({ plan, result, facets, highlight }: Outcome): Promise<Result> {
    const common = {
      exhaustiveFacetsCount: !facets.some(({ values }) => values.some(({ isSum }) => isSum)),
      processingTimeMS: this.processingTimeMS,
    };
    if (plan.facets.q !== undefined) {
      const finder = new PrefixFinder(plan.facets.q);
      const facetHits: FacetHit[] = [];
      for (const { value, count } of mostFrequentFirst(facets[0]?.values ?? [])) {
        const highlighted = mark(value, finder.spansIn(value), plan.tags);
        facetHits.push(await this.admit({ value, highlighted, count }));
      }
      return { facetHits, ...common };
    }

    const hits: Hit[] = [];
    for (const style of result.items)
      hits.push(await this.admit(toHit(style as Style, plan, highlight)));
    const counts = facets.map((facet) => [facet.attribute.name, countsOf(facet)] as const);
    const { page, hitsPerPage, query } = plan;
    const nbHits = result.total ?? 0;
    const stats = facets.flatMap(({ attribute, stats }) =>
      stats ? [[attribute.name, stats] as const] : [],
    );
    return {
      hits,
      nbHits,
      page,
      nbPages: pageCount(nbHits, hitsPerPage),
      hitsPerPage,
      facets: await this.admit(Object.fromEntries(counts)),
      facets_stats: Object.fromEntries(stats),
      exhaustiveNbHits: true,
      index: plan.indexName,
      query,
      params: encodeParams(plan.parameters),
      ...common,
    };
  }

  /** Every large part of the answer passes through here. */
  private async admit<Part extends object>(part: Part): Promise<Part> {
    this.bytes += JSON.stringify(part).length;
    if (this.bytes > LIMITS.storefrontAnswerBytes) {
      const limit = `${LIMITS.storefrontAnswerBytes / 1024 ** 2} MiB`;
      const remedy = 'Ask for fewer hits or facet values.';
      throw new Problem(
        'limit_exceeded',
        `The answer would be over the limit of ${limit}. ${remedy}`,
      );
    }
    if (performance.now() - this.busySince > MAX_BUSY_MS) {
      await nextTurn();
      this.signal?.throwIfAborted();
      this.busySince = performance.now();
    }
    return part;
  }
}

const countsOf = ({ values }: CountedFacet): Record<string, number> =>
  Object.fromEntries(mostFrequentFirst(values).map(({ value, count }) => [value, count]));

/** The last page that can be fetched is the last that starts within the limit of `skip`. */
function pageCount(total: number, hitsPerPage: number): number {
  if (hitsPerPage === 0) return 0;
  return Math.min(Math.ceil(total / hitsPerPage), Math.floor(LIMITS.skip / hitsPerPage) + 1);
}
