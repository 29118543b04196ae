import type { Product } from '../products/product.js';
import type { FacetResult, Position, Query } from './query/query.js';
import type { ResolvedFilter, Words } from './resolve-filter.js';

/** A query whose references have been looked up, so that an engine has only to translate it. */
export interface ResolvedQuery extends Omit<Query, 'where' | 'q'> {
  where: ResolvedFilter[];
  words: Words | undefined;
}

export interface Hit {
  product: Product;
  position: Position;
}

export interface Plan {
  engine: 'prisma' | 'sql' | 'columns';
  [detail: string]: unknown;
}

export interface EngineAnswer {
  /** One more than `take`, if there are that many. */
  hits: Hit[];
  total: number | undefined;
  facets: Record<string, FacetResult> | undefined;
  plan: Plan;
}

/** The total, where a page that is not full gives it away. */
export function totalFromPage(
  { after, skip, take }: Pick<Query, 'after' | 'skip' | 'take'>,
  found: number,
): number | undefined {
  const isLastPage = found <= take && take > 0 && !after && (found > 0 || skip === 0);
  return isLastPage ? skip + found : undefined;
}
