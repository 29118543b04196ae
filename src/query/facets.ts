import { pointerTo, samePath } from '../json/json.js';
import { invalid } from '../problem.js';
import type { Filter } from './filter/filter.js';
import type { Facet, RangeCount } from './query.js';
import type { FacetBody } from './search.schema.js';

const DEFAULT_TAKE = 20;

export function parseFacet(name: string, body: FacetBody, pointer: string): Facet {
  if ('field' in body)
    return { name, kind: 'field', field: body.field, take: body.take ?? DEFAULT_TAKE };
  const { path, take, ranges: bounds, narrow = false } = body;
  if (!bounds) return { name, kind: 'values', path, take: take ?? DEFAULT_TAKE, narrow };

  if (take !== undefined)
    throw invalid(pointerTo(pointer, 'take'), 'does not go with "ranges"; leave it out');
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
