import { hasInexactNumber } from '../../json/exact-json.js';
import { isScalar, type Json } from '../../json/json.js';
import type { ResolvedQuery } from '../engine.js';
import type { SortKey } from '../../query/query.js';
import { Best } from './best.js';
import { sortSource } from './column-plan.js';
import { KIND, type Dictionary } from './dictionary.js';
import { columnOf } from './selection.js';
import type { Store } from './store.js';

/** A place in the order of one key: first the group, which is the value's type, then a number within it. Both ascend. */
type Place = [group: number, value: number];

interface Ordering {
  group(slot: number): number;
  value(slot: number): number;
  /** Where a cursor's value stands, if the cache can tell. */
  locate(text: string | null): Place | undefined;
}

const LAST = 9;
/** As `jsonb` sorts. */
const GROUPS: Record<number, number> = {
  [KIND.string]: 1,
  [KIND.number]: 2,
  [KIND.false]: 3,
  [KIND.true]: 4,
};

export const canSort = (dictionary: Dictionary): boolean =>
  !dictionary.hasContainers && dictionary.rankedTexts === dictionary.texts.length;

function orderingOf(key: SortKey, store: Store, relevance: (slot: number) => number): Ordering {
  const sign = key.descending ? -1 : 1;
  const source = sortSource(key);
  if (!source) {
    const { ids } = store;
    return {
      group: () => 0,
      value: key.kind === 'relevance' ? relevance : (slot) => sign * ids[slot]!,
      locate: (text) => [0, sign * Number(text)],
    };
  }
  const { codes, dictionary } = columnOf(store, source);
  const { kinds, numbers } = dictionary;
  const groups = Int8Array.from({ length: KIND.array + 1 }, (_, kind) =>
    GROUPS[kind] ? sign * GROUPS[kind] : LAST,
  );
  return {
    group: (slot) => groups[kinds[codes[slot]!]!]!,
    value: (slot) => sign * numbers[codes[slot]!]!,
    locate(text) {
      if (text === null) return [LAST, 0];
      const value = JSON.parse(text) as Json;
      if (typeof value === 'number')
        return hasInexactNumber(text) ? undefined : [groups[KIND.number]!, sign * value];
      const code = isScalar(value) && value !== null ? dictionary.find(value) : undefined;
      return code === undefined ? undefined : [groups[kinds[code]!]!, sign * numbers[code]!];
    },
  };
}

const compareNumbers = (a: number, b: number): number => (a < b ? -1 : a > b ? 1 : 0);

/** The page's slots, with one to spare. Undefined where the cursor holds a value whose place only the database knows. */
export function topSlots(
  store: Store,
  slots: Int32Array,
  query: ResolvedQuery,
  relevance: (slot: number) => number,
): number[] | undefined {
  const orderings = query.order.map((key) => orderingOf(key, store, relevance));
  const cursor = query.after?.map((text, index) => orderings[index]?.locate(text));
  if (cursor?.includes(undefined)) return undefined;
  const [first] = orderings as [Ordering];

  const isAfterCursor = (slot: number, places: Place[]): boolean => {
    for (const [index, ordering] of orderings.entries()) {
      const [group, value] = places[index]!;
      const difference =
        ordering.group(slot) - group || compareNumbers(ordering.value(slot), value);
      if (difference !== 0) return difference > 0;
    }
    return false;
  };
  const best = new Best<number>(query.skip + query.take + 1, (a, b) => {
    for (const ordering of orderings) {
      const difference =
        ordering.group(a) - ordering.group(b) ||
        compareNumbers(ordering.value(a), ordering.value(b));
      if (difference !== 0) return difference;
    }
    return 0;
  });

  // Nearly every slot is turned away by its first key alone.
  const [startGroup, startValue] = cursor?.[0] ?? [-LAST, 0];
  let [worst, worstGroup, worstValue] = [best.worst, LAST + 1, 0];
  const isNewestFirst = query.order[0]?.descending && !sortSource(query.order[0]);
  for (let at = 0; at < slots.length; at++) {
    const slot = slots[isNewestFirst ? slots.length - 1 - at : at]!;
    const group = first.group(slot);
    const value = first.value(slot);
    if (group > worstGroup || (group === worstGroup && value > worstValue)) continue;
    if (
      group < startGroup ||
      (group === startGroup &&
        (value < startValue || (value === startValue && !isAfterCursor(slot, cursor as Place[]))))
    )
      continue;
    best.offer(slot);
    if (best.worst !== worst && best.worst !== undefined)
      [worst, worstGroup, worstValue] = [
        best.worst,
        first.group(best.worst),
        first.value(best.worst),
      ];
  }
  return best.sorted().slice(query.skip);
}
