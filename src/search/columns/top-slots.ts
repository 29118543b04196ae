import { hasInexactNumber } from '../../json/exact-json.js';
import { isScalar, type Json } from '../../json/json.js';
import type { SortKey } from '../../query/query.js';
import type { ResolvedQuery } from '../../query/sql/resolve-filter.js';
import type { View } from '../../query/view.js';
import type { CachedColumn } from './cached-column.js';
import type { RelevanceOf } from './candidates.js';
import { sortSource } from './column-plan.js';
import type { ColumnStore } from './column-store.js';
import { KIND, type Dictionary } from './dictionary.js';
import { TopK } from './top-k.js';

/**
 * Where a value stands in the order of one sort key. `jsonb` sorts by type first, which is the
 * group. Within a group, `value` is a number itself or the rank of a string. A descending key
 * negates both, so that smaller always means earlier.
 */
interface Place {
  group: number;
  value: number;
}

/** One sort key. A slot's place comes from two functions, so that the loop allocates nothing. */
interface Ordering {
  group(slot: number): number;
  value(slot: number): number;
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
const BEFORE_ALL: Place = { group: -LAST_GROUP, value: 0 };

export const canSort = (dictionary: Dictionary): boolean =>
  !dictionary.hasContainers && dictionary.rankedTexts === dictionary.texts.length;

function orderingOf(
  key: SortKey,
  store: ColumnStore,
  view: View,
  relevanceOf: RelevanceOf,
): Ordering {
  const sign = key.descending ? -1 : 1;
  const source = sortSource(key);
  if (source) return columnOrdering(store.column(source, view), sign);
  const { ids } = store;
  return {
    group: () => 0,
    value: key.kind === 'relevance' ? relevanceOf : (slot) => sign * ids[slot]!,
    placeOf: (json) => ({ group: 0, value: sign * Number(json) }),
  };
}

function columnOrdering({ codes, dictionary }: CachedColumn, sign: number): Ordering {
  const { kinds, numbers } = dictionary;
  const groups = Int8Array.from({ length: KIND.array + 1 }, (_, kind) =>
    GROUP_OF_KIND[kind] ? sign * GROUP_OF_KIND[kind] : LAST_GROUP,
  );
  return {
    group: (slot) => groups[kinds[codes[slot]!]!]!,
    value: (slot) => sign * numbers[codes[slot]!]!,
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

function compareSlots(orderings: Ordering[], a: number, b: number): number {
  for (const ordering of orderings) {
    const difference =
      ordering.group(a) - ordering.group(b) || compareNumbers(ordering.value(a), ordering.value(b));
    if (difference !== 0) return difference;
  }
  return 0;
}

function isAfterCursor(orderings: Ordering[], slot: number, cursor: Place[]): boolean {
  for (const [index, ordering] of orderings.entries()) {
    const { group, value } = cursor[index]!;
    const difference = ordering.group(slot) - group || compareNumbers(ordering.value(slot), value);
    if (difference !== 0) return difference > 0;
  }
  return false;
}

/**
 * The slots of the page in order, and one more if there is a next page. Undefined if the cursor
 * holds a value whose place only the database knows.
 *
 * A slot belongs on the page only if it comes after the cursor and before the cutoff of the best
 * slots so far. The first sort key alone settles that for nearly every slot, so the loop keeps both
 * bounds of that key in local variables, and looks at the other keys only for the few that remain.
 */
export function topSlots(
  store: ColumnStore,
  slots: Int32Array,
  query: ResolvedQuery,
  relevanceOf: RelevanceOf,
): number[] | undefined {
  const orderings = query.order.map((key) => orderingOf(key, store, query.view, relevanceOf));
  const cursor = (query.after ?? []).map((json, index) => orderings[index]?.placeOf(json));
  if (!cursor.every((place) => place !== undefined)) return undefined;

  const top = new TopK<number>(query.skip + query.take + 1, (a, b) =>
    compareSlots(orderings, a, b),
  );
  const first = orderings[0]!;
  const { group: cursorGroup, value: cursorValue } = cursor[0] ?? BEFORE_ALL;
  let cutoff: number | undefined;
  let cutoffGroup = LAST_GROUP + 1;
  let cutoffValue = 0;

  // Slots are mostly in the order of ids. For descending ids, going backwards meets the best first.
  const goesBackwards = query.order[0]?.descending && !sortSource(query.order[0]);
  for (let at = 0; at < slots.length; at++) {
    const slot = slots[goesBackwards ? slots.length - 1 - at : at]!;
    const group = first.group(slot);
    const value = first.value(slot);

    const isPastCutoff = group > cutoffGroup || (group === cutoffGroup && value > cutoffValue);
    if (isPastCutoff) continue;
    const isBeforeCursor = group < cursorGroup || (group === cursorGroup && value < cursorValue);
    if (isBeforeCursor) continue;
    const tiesWithCursor = group === cursorGroup && value === cursorValue;
    if (tiesWithCursor && !isAfterCursor(orderings, slot, cursor)) continue;

    top.offer(slot);
    if (top.cutoff !== cutoff && top.cutoff !== undefined) {
      cutoff = top.cutoff;
      cutoffGroup = first.group(cutoff);
      cutoffValue = first.value(cutoff);
    }
  }
  return top.sorted().slice(query.skip);
}

/** The first offer of each style in the query's order. A style's offers are next to each other. */
export function bestOfEachStyle(
  store: ColumnStore,
  offers: Int32Array,
  styleSlots: Int32Array,
  query: ResolvedQuery,
  relevanceOf: RelevanceOf,
): Int32Array {
  const orderings = query.order.map((key) => orderingOf(key, store, query.view, relevanceOf));
  const best = new Int32Array(offers.length);
  let last = -1;
  for (let at = 0; at < offers.length; at++) {
    const offer = offers[at]!;
    const isNewStyle = last < 0 || styleSlots[offer] !== styleSlots[best[last]!];
    if (isNewStyle) last++;
    if (isNewStyle || compareSlots(orderings, offer, best[last]!) < 0) best[last] = offer;
  }
  return best.subarray(0, last + 1);
}
