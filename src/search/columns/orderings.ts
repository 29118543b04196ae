import { hasInexactNumber } from '../../json/exact-json.js';
import { isScalar, type Json } from '../../json/json.js';
import type { SortKey } from '../../query/query.js';
import type { View } from '../../query/view.js';
import type { CachedColumn } from './cached-column.js';
import { sortSource } from './column-plan.js';
import type { ColumnStore } from './column-store.js';
import { KIND, type Dictionary } from './dictionary.js';

/**
 * Where a value stands in the order of one sort key. `jsonb` sorts by type first, which is the
 * group. Within a group, `value` is a number itself or the rank of a string. A descending key
 * negates both, so that smaller always means earlier.
 */
export interface Place {
  group: number;
  value: number;
}

/** A way through a list of slots, from the index `at`, forwards or backwards. */
interface Seek {
  slots: Int32Array;
  at: number;
  step: 1 | -1;
  cutoff: Place;
}

/** One sort key. A slot's place comes from two functions, so that the loop allocates nothing. */
export interface Ordering {
  group(slot: number): number;
  value(slot: number): number;
  /** The index of the next slot that is not past the cutoff, or one outside the list. */
  seek(seek: Seek): number;
  /** The place of a cursor's value, or undefined if only the database knows it. */
  placeOf(json: string | null): Place | undefined;
}

/** The order of types in `jsonb`. */
const GROUP_OF_KIND: Record<number, number> = {
  [KIND.string]: 1,
  [KIND.number]: 2,
  [KIND.false]: 3,
  [KIND.true]: 4,
};
/** Null and missing values come last in both directions. */
const LAST_GROUP = 9;

export const canSort = (dictionary: Dictionary): boolean =>
  !dictionary.hasContainers && dictionary.rankedTexts === dictionary.texts.length;

export function orderingOf(
  key: SortKey,
  store: ColumnStore,
  view: View,
  relevance: Int32Array,
): Ordering {
  const sign = key.descending ? -1 : 1;
  const source = sortSource(key);
  if (source) return columnOrdering(store.column(source, view), sign);
  const numbers = key.kind === 'relevance' ? relevance : store.ids;
  return {
    group: () => 0,
    value: (slot) => sign * numbers[slot]!,
    seek: (seek) => seekInNumbers(numbers, sign, seek),
    placeOf: (json) => ({ group: 0, value: sign * Number(json) }),
  };
}

function columnOrdering(column: CachedColumn, sign: number): Ordering {
  const { codes, dictionary } = column;
  const { kinds, numbers } = dictionary;
  const groups = Int8Array.from({ length: KIND.array + 1 }, (_, kind) =>
    GROUP_OF_KIND[kind] ? sign * GROUP_OF_KIND[kind] : LAST_GROUP,
  );
  return {
    group: (slot) => groups[kinds[codes[slot]!]!]!,
    value: (slot) => sign * numbers[codes[slot]!]!,
    seek: (seek) => seekInColumn(column, groups, sign, seek),
    placeOf(json) {
      if (json === null) return { group: LAST_GROUP, value: 0 };
      const value = JSON.parse(json) as Json;
      if (typeof value === 'number') {
        if (hasInexactNumber(json)) return undefined;
        return { group: groups[KIND.number]!, value: sign * value };
      }
      if (value === null || !isScalar(value)) return undefined;
      // A string that is not in the dictionary has no rank.
      const code = dictionary.find(value);
      if (code === undefined) return undefined;
      return { group: groups[kinds[code]!]!, value: sign * numbers[code]! };
    },
  };
}

function compareNumbers(a: number, b: number): number {
  if (a < b) return -1;
  return a > b ? 1 : 0;
}

export function compareSlots(orderings: Ordering[], a: number, b: number): number {
  for (const ordering of orderings) {
    const difference =
      ordering.group(a) - ordering.group(b) || compareNumbers(ordering.value(a), ordering.value(b));
    if (difference !== 0) return difference;
  }
  return 0;
}

export function isAfterCursor(orderings: Ordering[], slot: number, cursor: Place[]): boolean {
  for (let index = 0; index < orderings.length; index++) {
    const ordering = orderings[index]!;
    const { group, value } = cursor[index]!;
    const difference = ordering.group(slot) - group || compareNumbers(ordering.value(slot), value);
    if (difference !== 0) return difference > 0;
  }
  return false;
}

// The two hot loops of a sort. Nearly every slot is turned away by its first key alone.

function seekInColumn(
  { codes, dictionary: { kinds, numbers }, blockBounds }: CachedColumn,
  groups: Int8Array,
  sign: number,
  { slots, at, step, cutoff }: Seek,
): number {
  const { group: cutoffGroup, value: cutoffValue } = cutoff;
  const bestOfBlock = sign > 0 ? blockBounds.lowest : blockBounds.highest;
  const blockCutoff = cutoffGroup === groups[KIND.number] ? cutoffValue : Infinity;
  let next = at;
  for (; next >= 0 && next < slots.length; next += step) {
    if (sign * bestOfBlock[slots[next]! >>> 5]! > blockCutoff) continue;
    const code = codes[slots[next]!]!;
    const group = groups[kinds[code]!]!;
    if (group < cutoffGroup) break;
    if (group === cutoffGroup && sign * numbers[code]! <= cutoffValue) break;
  }
  return next;
}

function seekInNumbers(
  numbers: Int32Array,
  sign: number,
  { slots, at, step, cutoff: { value } }: Seek,
): number {
  let next = at;
  while (next >= 0 && next < slots.length && sign * numbers[slots[next]!]! > value) next += step;
  return next;
}
