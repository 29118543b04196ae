import type { Filter } from './filter/filter.js';
import {
  exactlyOne,
  expectBoolean,
  expectInteger,
  expectList,
  expectNumber,
  expectObject,
  expectOneOf,
  expectPath,
  optional,
} from '../json/expect.js';
import { pointerTo, samePath, type Json } from '../json/json.js';
import { LIMITS } from '../limits.js';
import { invalid } from '../problem.js';
import type { Facet, RangeCount } from './query.js';

const DEFAULT_TAKE = 20;

export function parseFacet(name: string, source: Json, pointer: string): Facet {
  const members = expectObject(source, pointer, ['path', 'field', 'take', 'ranges', 'narrow']);
  const take = optional(members, pointer, 'take', expectInteger(0, LIMITS.take)) ?? DEFAULT_TAKE;
  const narrow = optional(members, pointer, 'narrow', expectBoolean) ?? false;

  if (exactlyOne(members, pointer, ['path', 'field']) === 'field') {
    expectObject(members, pointer, ['field', 'take', 'narrow']);
    return {
      name,
      kind: 'field',
      field: expectOneOf(['category', 'collection'])(members.field, pointerTo(pointer, 'field')),
      take,
    };
  }
  const path = expectPath(members.path, pointerTo(pointer, 'path'));
  const bounds = optional(members, pointer, 'ranges', expectList(expectNumber));
  if (!bounds) return { name, kind: 'values', path, take, narrow };
  expectObject(members, pointer, ['path', 'ranges', 'narrow']);
  if (bounds.some((bound, index) => bound <= (bounds[index - 1] ?? -Infinity))) {
    throw invalid(pointerTo(pointer, 'ranges'), 'must be in ascending order, without repeats');
  }
  return { name, kind: 'ranges', path, bounds, narrow };
}

/** Whether a facet leaves out this top-level condition, so that the choices not made keep their counts. */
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
