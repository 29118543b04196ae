import type { Scalar } from '../../json/json.js';
import { withoutExponent } from '../../json/numbers.js';
import { toRanges } from '../../query/facets.js';
import type { Facet, FacetResult, ValueCount } from '../../query/query.js';
import type { CachedColumn } from './cached-column.js';
import { KIND, type Dictionary } from './dictionary.js';
import { TopK } from './top-k.js';

/** Counts how many of `slots` have each code. The rest of the work is on codes, not products. */
export function countFacet(
  facet: Facet,
  { codes, dictionary }: CachedColumn,
  slots: Int32Array,
): FacetResult {
  const counts = new Int32Array(dictionary.size);
  for (let at = 0; at < slots.length; at++) {
    const code = codes[slots[at]!]!;
    counts[code]!++;
  }
  return facet.kind === 'ranges'
    ? countRanges(counts, dictionary, facet.bounds)
    : { values: mostFrequent(counts, dictionary, facet.take) };
}

/** The most frequent scalars. Equal counts are ordered by the values' JSON text, as in SQL. */
function mostFrequent(counts: Int32Array, dictionary: Dictionary, take: number): ValueCount[] {
  const { kinds } = dictionary;
  if (dictionary.hasContainers) countArrayElements(counts, dictionary);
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
): FacetResult {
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
    ranges: toRanges(bounds, (bucket) => buckets[bucket] ?? 0),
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
