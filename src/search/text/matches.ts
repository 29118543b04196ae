import { intersect, setBits, unite, wordsFor, type Bits } from '../columns/bits.js';
import type { Reading } from './interpret.js';
import type { TextIndex } from './text-index.js';
import type { Workspace } from './workspace.js';

/**
 * Finds which products match the words of a query, before any is scored. It keeps those that have
 * all the words so far as a set of bits.
 */
export class Matches {
  readonly withAll: Bits;
  /** How many products `withAll` holds. */
  countWithAll = 0;
  private hasWords = false;

  constructor(
    private readonly index: TextIndex,
    private readonly workspace: Workspace,
  ) {
    this.withAll = this.emptySet('withAll');
  }

  /** Gives the word's rarity. */
  addWord(readings: Reading[]): number {
    const { bits, count, rarity } = this.find(readings);
    if (!this.hasWords) this.withAll.set(bits);
    this.countWithAll = this.hasWords ? intersect(this.withAll, bits) : count;
    this.hasWords = true;
    return rarity;
  }

  /**
   * The products that have a word, and its inverse document frequency. That comes from counting the
   * live products, so dead slots never show in a score.
   */
  find(readings: Reading[]): { bits: Bits; count: number; rarity: number } {
    const { liveBits, live } = this.index.slots;
    const bits = this.emptySet('word');
    const addAll = (some: Reading[]): number => {
      for (const reading of some) this.addReading(bits, reading);
      return some.length > 0 ? intersect(bits, liveBits) : 0;
    };
    const strictCount = addAll(readings.filter(({ isLoose }) => !isLoose));
    const wholeCount = addAll(readings.filter(({ isLoose }) => isLoose));
    const holders = strictCount || wholeCount;
    const rarity = Math.log(1 + (live - holders + 0.5) / (holders + 0.5));
    return { bits, count: wholeCount || strictCount, rarity };
  }

  /** The products that have a term of each of these readings. */
  withEach(readings: Reading[]): Bits {
    const bits = this.emptySet('withEach').fill(-1);
    for (const { terms } of readings) {
      const ofReading = this.emptySet('ofReading');
      this.addTerms(ofReading, terms);
      intersect(bits, ofReading);
    }
    return bits;
  }

  private addReading(bits: Bits, reading: Reading): void {
    if (reading.needs) unite(bits, this.withEach([reading, ...reading.needs]));
    else this.addTerms(bits, reading.terms);
  }

  private addTerms(bits: Bits, terms: readonly number[]): void {
    const { size, starts, ends } = this.workspace.postingsOf(terms, this.index.postings);
    for (let run = 0; run < size; run++) setBits(bits, starts[run]!, ends[run]!);
  }

  private emptySet(name: string): Bits {
    return this.workspace.zeros(name, Int32Array, wordsFor(this.index.slots.size));
  }
}
