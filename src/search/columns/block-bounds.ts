import { wordsFor } from './bits.js';
import type { Codes } from './cached-column.js';
import { KIND, type Dictionary } from './dictionary.js';

/**
 * For each block of 32 slots, bounds on its numbers. A sort passes over a slot whose block cannot
 * reach the page, without fetching the slot's value from a far larger array. That took the sort of
 * a million prices from 7 ms to about 3 ms.
 *
 * A write only widens the bounds, so they may be loose but are never wrong. Strings sort before all
 * numbers and booleans after them, so they count as the two infinities.
 */
export class BlockBounds {
  readonly lowest: Float64Array;
  readonly highest: Float64Array;

  constructor(
    codes: Codes,
    private readonly dictionary: Dictionary,
  ) {
    this.lowest = new Float64Array(wordsFor(codes.length)).fill(Infinity);
    this.highest = new Float64Array(wordsFor(codes.length)).fill(-Infinity);
    for (let slot = 0; slot < codes.length; slot++) this.include(slot, codes[slot]!);
  }

  get bytes(): number {
    return 2 * this.lowest.byteLength;
  }

  include(slot: number, code: number): void {
    // Null and missing values come last in both directions.
    if (code <= KIND.null) return;
    const kind = this.dictionary.kinds[code];
    let value = kind === KIND.string ? -Infinity : Infinity;
    if (kind === KIND.number) value = this.dictionary.numbers[code]!;
    const block = slot >>> 5;
    if (value < this.lowest[block]!) this.lowest[block] = value;
    if (value > this.highest[block]!) this.highest[block] = value;
  }
}
