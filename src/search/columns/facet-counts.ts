import type { Scalar } from '../../json/json.js';
import { withoutExponent } from '../../json/numbers.js';
import { toRanges } from '../../query/facets.js';
import type { Facet, FacetResult, ValueCount } from '../../query/query.js';
import type { CachedColumn } from './cached-column.js';
import { Dictionary, KIND } from './dictionary.js';
import { TopK } from './top-k.js';
import { withCapacity } from './typed-arrays.js';

/** For each tree that a facet needs, the parent of each node that has one. */
export type Trees = Partial<Record<'category' | 'collection', Map<string, string>>>;

/**
 * With `styleSlots` it counts styles and not products. The offers of a style must then be next to
 * each other in `slots`.
 */
export function countFacet(
  facet: Facet,
  column: CachedColumn,
  { slots, isAll }: { slots: Int32Array; isAll: boolean },
  styleSlots: Int32Array | undefined,
  trees: Trees,
): FacetResult {
  const { dictionary } = column;
  const countProducts = (): Int32Array => (isAll ? keptCounts(column) : countCodes(column, slots));
  if (facet.kind === 'ranges') {
    const { min, max, buckets } = countRanges(countProducts(), dictionary, facet.bounds);
    const bucketsOf = (code: number): number[] =>
      dictionary.kinds[code] === KIND.number
        ? [bucketOf(dictionary.numbers[code]!, facet.bounds)]
        : [];
    const counts = styleSlots
      ? countOnce(column, slots, styleSlots, buckets.length, bucketsOf)
      : buckets;
    return { min, max, ranges: toRanges(facet.bounds, (bucket) => counts[bucket] ?? 0) };
  }
  if (facet.kind === 'field' && facet.tree) {
    const parents = trees[facet.field] ?? new Map<string, string>();
    return { values: countTree(column, slots, styleSlots, parents, facet.take) };
  }

  let counts: Int32Array;
  if (styleSlots && !dictionary.hasContainers) {
    counts = countCodesOnce(column, slots, styleSlots);
  } else if (styleSlots) {
    const scalarsOf = (code: number): ArrayLike<number> => scalarCodes(code, dictionary);
    counts = countOnce(column, slots, styleSlots, dictionary.size, scalarsOf);
  } else {
    counts = countProducts();
    if (dictionary.hasContainers) countArrayElements(counts, dictionary);
  }
  // `searchWithinFacets` takes the first of those that fit `q`.
  const take = facet.kind === 'values' && facet.q !== undefined ? dictionary.size : facet.take;
  return { values: mostFrequent(counts, dictionary, take) };
}

/** A column counts its codes as they are written, which saves 3 ms a facet at a million products. */
const keptCounts = ({ counts, dictionary }: CachedColumn): Int32Array =>
  withCapacity(counts, dictionary.size).slice(0, dictionary.size);

/** How many of `slots` have each code. The rest of the work is on codes, not products. */
function countCodes({ codes, dictionary }: CachedColumn, slots: Int32Array): Int32Array {
  const counts = new Int32Array(dictionary.size);
  for (let at = 0; at < slots.length; at++) {
    const code = codes[slots[at]!]!;
    counts[code]!++;
  }
  return counts;
}

/** `countOnce` for the common case, in which each code is its own one bucket. */
function countCodesOnce(
  { codes, dictionary }: CachedColumn,
  slots: Int32Array,
  styleSlots: Int32Array,
): Int32Array {
  const counts = new Int32Array(dictionary.size);
  const lastCounted = new Int32Array(dictionary.size).fill(-1);
  for (let at = 0; at < slots.length; at++) {
    const slot = slots[at]!;
    const code = codes[slot]!;
    const style = styleSlots[slot]!;
    counts[code]! += Number(lastCounted[code] !== style);
    lastCounted[code] = style;
  }
  return counts;
}

/**
 * Counts each style once in every bucket that one of its offers falls into. Without `styleSlots`,
 * each product stands for itself. A style's offers come one after another, so it is enough to
 * remember for each bucket the style that it counted last.
 */
function countOnce(
  { codes, dictionary }: CachedColumn,
  slots: Int32Array,
  styleSlots: Int32Array | undefined,
  bucketCount: number,
  bucketsOf: (code: number) => ArrayLike<number>,
): Int32Array {
  const counts = new Int32Array(bucketCount);
  const lastCounted = new Int32Array(bucketCount).fill(-1);
  const bucketsByCode = Array<ArrayLike<number> | undefined>(dictionary.size);
  for (let at = 0; at < slots.length; at++) {
    const slot = slots[at]!;
    const code = codes[slot]!;
    const style = styleSlots ? styleSlots[slot]! : slot;
    bucketsByCode[code] ??= bucketsOf(code);
    const buckets = bucketsByCode[code];
    for (let index = 0; index < buckets.length; index++) {
      const bucket = buckets[index]!;
      if (lastCounted[bucket] === style) continue;
      lastCounted[bucket] = style;
      counts[bucket]!++;
    }
  }
  return counts;
}

/** The code itself, or those of an array's elements. */
function scalarCodes(code: number, dictionary: Dictionary): number[] {
  if (dictionary.kinds[code] !== KIND.array) return [code];
  return [...dictionary.elements.subarray(dictionary.startOf(code), dictionary.endOf(code))];
}

/** A node that has no product of its own is not in the column, so nodes get their own codes. */
function countTree(
  column: CachedColumn,
  slots: Int32Array,
  styleSlots: Int32Array | undefined,
  parents: Map<string, string>,
  take: number,
): ValueCount[] {
  const { dictionary } = column;
  const nodes = new Dictionary();
  const nodesOf = (code: number): number[] => {
    const own = scalarCodes(code, dictionary).filter(
      (one) => dictionary.kinds[one] === KIND.string,
    );
    const names = new Set(own.map((one) => dictionary.scalar(one) as string));
    // A Set's loop also visits what is added meanwhile.
    for (const name of names) names.add(parents.get(name) ?? name);
    return [...names].map((name) => nodes.encode(name));
  };
  const counts = countOnce(column, slots, styleSlots, dictionary.size + parents.size, nodesOf);
  return mostFrequent(counts, nodes, take);
}

/** The most frequent scalars. Equal counts are ordered by the values' JSON text, as in SQL. */
function mostFrequent(counts: Int32Array, dictionary: Dictionary, take: number): ValueCount[] {
  const { kinds } = dictionary;
  const top = new TopK<{ value: Scalar; count: number; text: string }>(
    take,
    (a, b) => b.count - a.count || compareCodePoints(a.text, b.text),
  );
  // The codes before `false` are those of deleted products, missing values and null.
  for (let code: number = KIND.false; code < counts.length; code++) {
    const count = counts[code]!;
    const minCount = top.cutoff?.count ?? 1;
    if (count < minCount) continue;
    if (code === KIND.object || kinds[code] === KIND.array) continue;
    const value = dictionary.scalar(code);
    const text = typeof value === 'number' ? withoutExponent(value) : JSON.stringify(value);
    top.offer({ value, count, text });
  }
  return top.sorted().map(({ value, count }) => ({ value, count }));
}

/** A product whose value is an array counts once for each distinct element. */
function countArrayElements(counts: Int32Array, dictionary: Dictionary): void {
  const { kinds, elements } = dictionary;
  for (let code = 0; code < counts.length; code++) {
    if (kinds[code] !== KIND.array || counts[code] === 0) continue;
    const end = dictionary.endOf(code);
    for (let at = dictionary.startOf(code); at < end; at++) {
      counts[elements[at]!]! += counts[code]!;
    }
  }
}

/** PostgreSQL's order. JavaScript's `<` compares UTF-16 units, and puts U+10000 before U+E000. */
function compareCodePoints(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

function countRanges(
  counts: Int32Array,
  { kinds, numbers }: Dictionary,
  bounds: readonly number[],
): { min: number | null; max: number | null; buckets: number[] } {
  const buckets = Array<number>(bounds.length + 1).fill(0);
  let min = Infinity;
  let max = -Infinity;
  for (let code = 0; code < counts.length; code++) {
    if (counts[code] === 0 || kinds[code] !== KIND.number) continue;
    const value = numbers[code]!;
    buckets[bucketOf(value, bounds)]! += counts[code]!;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  const isEmpty = min > max;
  return {
    min: isEmpty ? null : min,
    max: isEmpty ? null : max,
    buckets,
  };
}

/** How many of the ascending `bounds` are at most `value`, by binary search. */
function bucketOf(value: number, bounds: readonly number[]): number {
  let low = 0;
  let high = bounds.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (bounds[middle]! <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}
