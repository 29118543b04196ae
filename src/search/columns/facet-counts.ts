import type { Scalar } from '../../json/json.js';
import { withoutExponent } from '../../json/numbers.js';
import { toRanges } from '../../query/facets.js';
import type { Facet, FacetResult, ValueCount } from '../../query/query.js';
import type { Column } from './column.js';
import { KIND, type Dictionary } from './dictionary.js';
import { Best } from './best.js';

export function countFacet(
  facet: Facet,
  { codes, dictionary }: Column,
  slots: Int32Array,
): FacetResult {
  const counts = new Int32Array(dictionary.size);
  for (let at = 0; at < slots.length; at++) counts[codes[slots[at]!]!]!++;
  return facet.kind === 'ranges'
    ? countRanges(counts, dictionary, facet.bounds)
    : { values: mostFrequent(counts, dictionary, facet.take) };
}

function mostFrequent(counts: Int32Array, dictionary: Dictionary, take: number): ValueCount[] {
  const { kinds, elements } = dictionary;
  for (let code = 0; dictionary.hasContainers && code < counts.length; code++) {
    if (kinds[code] !== KIND.array || counts[code] === 0) continue;
    for (let at = dictionary.startOf(code), end = dictionary.endOf(code); at < end; at++)
      counts[elements[at]!]! += counts[code]!;
  }
  const best = new Best<{ value: Scalar; count: number; text: string }>(
    take,
    (a, b) => b.count - a.count || compareCodePoints(a.text, b.text),
  );
  for (let code: number = KIND.false; code < counts.length; code++) {
    const count = counts[code]!;
    if (count < (best.worst?.count ?? 1) || code === KIND.object || kinds[code] === KIND.array)
      continue;
    const value = dictionary.scalar(code);
    best.offer({
      value,
      count,
      text: typeof value === 'number' ? withoutExponent(value) : JSON.stringify(value),
    });
  }
  return best.sorted().map(({ value, count }) => ({ value, count }));
}

/** JavaScript compares UTF-16 units, which puts U+10000 before U+E000. */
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
  let [min, max] = [Infinity, -Infinity];
  for (let code = 0; code < counts.length; code++) {
    if (counts[code] === 0 || kinds[code] !== KIND.number) continue;
    const value = numbers[code]!;
    let low = 0;
    for (let high = bounds.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (bounds[middle]! <= value) low = middle + 1;
      else high = middle;
    }
    buckets[low]! += counts[code]!;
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
