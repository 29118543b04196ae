import { pointerTo, samePath } from '../json/json.js';
import { LIMITS } from '../limits.js';
import { invalid, overLimit } from '../problem.js';
import type { Filter } from './filter/filter.js';
import type { Facet, RangeCount } from './query.js';
import type { FacetBody } from './search.schema.js';

const DEFAULT_TAKE = 20;

/** The `q` of a search or of a facet. Undefined where it is blank. */
export function parseWords(given: string | undefined, pointer: string): string | undefined {
  const q = given?.trim() || undefined;
  if (q && q.length > LIMITS.queryLength)
    throw overLimit(pointer, `is over the limit of ${LIMITS.queryLength} characters`);
  return q;
}

export function parseFacet(name: string, body: FacetBody, pointer: string): Facet {
  if ('field' in body) {
    const { field, tree = false } = body;
    // A menu is of little use with only some of its nodes.
    const take = body.take ?? (tree ? LIMITS.take : DEFAULT_TAKE);
    return { name, kind: 'field', field, take, tree };
  }
  const { path, take = DEFAULT_TAKE, ranges: bounds, narrow = false } = body;
  const q = parseWords(body.q, pointerTo(pointer, 'q'));
  if (!bounds) return { name, kind: 'values', path, take, narrow, q };

  const unfit = ['take', 'q'].find((key) => key in body);
  if (unfit) throw invalid(pointerTo(pointer, unfit), 'does not go with "ranges"; leave it out');
  if (bounds.some((bound, index) => bound <= (bounds[index - 1] ?? -Infinity)))
    throw invalid(pointerTo(pointer, 'ranges'), 'must be in ascending order, without repeats');
  return { name, kind: 'ranges', path, bounds, narrow };
}

/**
 * Whether a facet leaves out this top-level condition, so that the choices not made keep their
 * counts.
 */
export function leavesOut(facet: Facet, filter: Filter): boolean {
  if (facet.kind === 'field' || facet.narrow) return false;
  const path = 'path' in filter ? filter.path : undefined;
  return path !== undefined && samePath(path, facet.path);
}

export const isLeftOutByAny = (facets: readonly Facet[] | undefined, filter: Filter): boolean =>
  facets?.some((facet) => leavesOut(facet, filter)) ?? false;

/** `countOf(n)` is the number of values that have reached `n` of the bounds. */
export const toRanges = (
  bounds: readonly number[],
  countOf: (bucket: number) => number,
): RangeCount[] =>
  [null, ...bounds].map((from, bucket) => ({
    from,
    to: bounds[bucket] ?? null,
    count: countOf(bucket),
  }));
