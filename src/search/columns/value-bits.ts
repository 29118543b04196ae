import { wordsFor, type Bits } from './bits.js';
import type { Codes } from './cached-column.js';

/** Together they take as much memory as a column of the widest codes. */
const MAX_SETS = 32;
/** A condition that more codes pass is left to a scan. */
export const MAX_CODES_OF_CONDITION = 16;

/**
 * For some of a column's codes, the slots that have it, as a set of bits. A condition such as "one
 * of these six categories" then joins a few sets, 32 slots at a time, in place of a scan. At a
 * million products, that took two such conditions from 3.4 ms to 0.7 ms.
 *
 * A set is made by one scan when a search first needs it, and follows every write from then on.
 * Those that have gone unused longest are dropped.
 */
export class ValueBits {
  /** By code, in the order of their last use. */
  private readonly sets = new Map<number, Bits>();

  get bytes(): number {
    let bytes = 0;
    for (const bits of this.sets.values()) bytes += bits.byteLength;
    return bytes;
  }

  setsOf(wanted: readonly number[], codes: Codes, dictionarySize: number): Bits[] {
    const missing = wanted.filter((code) => !this.sets.has(code));
    const made = missing.length > 0 ? makeSets(missing, codes, dictionarySize) : [];
    const found = wanted.map((code) => this.sets.get(code) ?? made[missing.indexOf(code)]!);
    wanted.forEach((code, index) => {
      this.sets.delete(code);
      this.sets.set(code, found[index]!);
    });
    for (const oldest of this.sets.keys()) {
      if (this.sets.size > MAX_SETS) this.sets.delete(oldest);
    }
    return found;
  }

  move(slot: number, fromCode: number, toCode: number): void {
    const from = this.sets.get(fromCode);
    if (from) from[slot >>> 5]! &= ~(1 << slot);
    const to = this.sets.get(toCode);
    if (to) to[slot >>> 5]! |= 1 << slot;
  }

  /** Call it when the column has grown past the sets. */
  clear(): void {
    this.sets.clear();
  }
}

function makeSets(wanted: readonly number[], codes: Codes, dictionarySize: number): Bits[] {
  const sets = wanted.map(() => new Int32Array(wordsFor(codes.length)));
  // For each code, the index of its set plus one.
  const setOfCode = new Uint8Array(dictionarySize);
  wanted.forEach((code, index) => (setOfCode[code] = index + 1));
  for (let slot = 0; slot < codes.length; slot++) {
    const set = setOfCode[codes[slot]!]!;
    if (set !== 0) sets[set - 1]![slot >>> 5]! |= 1 << slot;
  }
  return sets;
}
