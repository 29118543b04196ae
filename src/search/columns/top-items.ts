import type { ResolvedQuery } from '../../query/sql/resolve-filter.js';
import { sortSource } from './column-plan.js';
import type { ColumnStore } from './column-store.js';
import { compareSlots, isAfterCursor, orderingOf } from './orderings.js';
import { TopK } from './top-k.js';

/** A product on a page, or with `groupVariants` a style. */
export interface Item {
  /** The product, or the first of the style's offers in the order. */
  best: number;
  /** The product, or the style's matching offers. It is a part of the list that was searched. */
  offers: Int32Array;
}

/**
 * The items of the page in order, and one more if there is a next page. Undefined if the cursor
 * holds a value whose place only the database knows. With `styleSlots` the items are styles, whose
 * offers must be next to each other in `slots`.
 *
 * Once there are enough items, the last of them is a cutoff, and a slot whose first sort key is
 * past it cannot make the page. A tight loop skips such slots, which soon are nearly all. Only for
 * the others are the further keys, the cursor and the other offers of the style looked at.
 */
export function topItems(
  store: ColumnStore,
  slots: Int32Array,
  styleSlots: Int32Array | undefined,
  query: ResolvedQuery,
  relevance: Int32Array,
): Item[] | undefined {
  if (query.take === 0) return [];
  const orderings = query.order.map((key) => orderingOf(key, store, query.view, relevance));
  const cursor = (query.after ?? []).map((json, index) => orderings[index]?.placeOf(json));
  if (!cursor.every((place) => place !== undefined)) return undefined;

  const compare = (a: number, b: number): number => compareSlots(orderings, slots[a]!, slots[b]!);
  /** The last index of the item at `at`, going one way. */
  const edgeOf = (at: number, step: number): number => {
    if (!styleSlots) return at;
    const style = styleSlots[slots[at]!];
    let edge = at;
    const end = step > 0 ? slots.length - 1 : 0;
    while (edge !== end && styleSlots[slots[edge + step]!] === style) edge += step;
    return edge;
  };

  // It holds indexes into `slots`.
  const top = new TopK<number>(query.skip + query.take + 1, compare);
  const first = orderings[0]!;
  // Slots are mostly in the order of ids. For descending ids, going backwards meets the best first.
  const step = query.order[0]?.descending && !sortSource(query.order[0]) ? -1 : 1;
  for (let at = step === 1 ? 0 : slots.length - 1; ; at += step) {
    if (top.cutoff !== undefined) {
      const last = slots[top.cutoff]!;
      const cutoff = { group: first.group(last), value: first.value(last) };
      at = first.seek({ slots, at, step, cutoff });
    }
    if (at < 0 || at >= slots.length) break;

    let best = edgeOf(at, -step);
    at = edgeOf(at, step);
    for (let other = best; other !== at;) {
      other += step;
      if (compare(other, best) < 0) best = other;
    }
    if (!query.after || isAfterCursor(orderings, slots[best]!, cursor)) top.offer(best);
  }

  const toItem = (best: number): Item => ({
    best: slots[best]!,
    offers: slots.subarray(edgeOf(best, -1), edgeOf(best, 1) + 1),
  });
  return top.sorted().slice(query.skip).map(toItem);
}
