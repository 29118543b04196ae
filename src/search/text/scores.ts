import type { Reading } from './interpret.js';
import type { TextIndex } from './text-index.js';
import { MAX_POSITION, positionInName, timesElsewhere, timesInName } from './usage.js';

/** BM25's k1: how soon more occurrences of a word stop adding to the score. */
const SATURATION = 0.5;
/** BM25's b: how much less an occurrence counts in a long text. */
const LENGTH_PENALTY = 0.75;
/** What an occurrence outside the name is worth, next to one in it. */
const ELSEWHERE_WEIGHT = 0.3;
/** The share of a word's rarity that is added if it follows the word before it in the name too. */
const ADJACENCY_BONUS = 0.15;

const lengthNorm = (length: number, mean: number): number =>
  1 - LENGTH_PENALTY + (LENGTH_PENALTY * length) / mean;

/**
 * Sums up the BM25F scores of one query, a word at a time.
 *
 * Within a reading, the occurrences of all terms count together, so `mug` and `mugs` are one word.
 * Among the readings of a word, a product gets its best. How rare a word is comes from counting the
 * products that match it, so dead slots never show in a score. Every array is indexed by slot.
 */
export class Scores {
  readonly totals: Float32Array;
  readonly matchedWords: Uint8Array;

  /** For the reading at hand. */
  private readonly inName: Uint16Array;
  private readonly elsewhere: Uint16Array;
  private readonly readingSlots: Int32Array;
  /** For the word at hand: its score before rarity, from 0 to 1, and its place in the name. */
  private readonly strengths: Float32Array;
  private readonly wordSlots: Int32Array;
  private wordSlotCount = 0;
  private positions: Uint8Array;
  private previousPositions: Uint8Array;
  private previousRarity = 0;

  constructor(private readonly index: TextIndex) {
    const { size } = index.slots;
    this.totals = new Float32Array(size);
    this.matchedWords = new Uint8Array(size);
    this.inName = new Uint16Array(size);
    this.elsewhere = new Uint16Array(size);
    this.readingSlots = new Int32Array(size);
    this.strengths = new Float32Array(size);
    this.wordSlots = new Int32Array(size);
    this.positions = new Uint8Array(size);
    this.previousPositions = new Uint8Array(size);
  }

  /** Words must be added in the order of the query. */
  addWord(readings: Reading[]): void {
    const rarity = this.gather(readings);
    const bonus = (ADJACENCY_BONUS * (rarity + this.previousRarity)) / 2;
    const { positions, previousPositions } = this;
    this.takeStrengths((slot, strength) => {
      const before = previousPositions[slot]!;
      const distance = positions[slot]! - before;
      // Two words have one position where the name has them joined.
      const isAdjacent = before > 0 && before < MAX_POSITION && (distance === 0 || distance === 1);
      this.totals[slot]! += rarity * strength + (isAdjacent ? bonus * strength : 0);
      this.matchedWords[slot]!++;
    });
    this.positions = previousPositions.fill(0);
    this.previousPositions = positions;
    this.previousRarity = rarity;
  }

  /** Like a word, but no product has to match it. Codes come after all words. */
  addCode(readings: Reading[]): void {
    const rarity = this.gather(readings);
    this.takeStrengths((slot, strength) => {
      this.totals[slot]! += rarity * strength;
    });
  }

  /** Fills `strengths` and `positions`, and gives the word's inverse document frequency. */
  private gather(readings: Reading[]): number {
    for (const reading of readings) if (!reading.isLoose) this.gatherReading(reading);
    const strictMatches = this.wordSlotCount;
    for (const reading of readings) if (reading.isLoose) this.gatherReading(reading);
    const matches = strictMatches || this.wordSlotCount;
    return Math.log(1 + (this.index.slots.live - matches + 0.5) / (matches + 0.5));
  }

  private gatherReading({ terms, weight, needs }: Reading): void {
    const { inName, elsewhere, readingSlots, strengths, positions } = this;
    const { nameLengths, otherLengths, meanNameLength, meanOtherLength } = this.index.slots;
    const isEligible = this.slotsWithAll(needs);
    let count = 0;
    const countUsage = (slot: number, usage: number): void => {
      if (!isEligible[slot]) return;
      if (inName[slot] === 0 && elsewhere[slot] === 0) readingSlots[count++] = slot;
      inName[slot]! += timesInName(usage);
      elsewhere[slot]! += timesElsewhere(usage);
      const position = positionInName(usage);
      if (position > 0) positions[slot] = Math.min(position, positions[slot] || position);
    };
    for (const term of terms) this.index.postings.forEach(term, countUsage);

    for (let at = 0; at < count; at++) {
      const slot = readingSlots[at]!;
      const frequency =
        inName[slot]! / lengthNorm(nameLengths[slot]!, meanNameLength) +
        (ELSEWHERE_WEIGHT * elsewhere[slot]!) / lengthNorm(otherLengths[slot]!, meanOtherLength);
      if (strengths[slot] === 0) this.wordSlots[this.wordSlotCount++] = slot;
      strengths[slot] = Math.max(strengths[slot]!, (weight * frequency) / (SATURATION + frequency));
      inName[slot] = 0;
      elsewhere[slot] = 0;
    }
  }

  /** For each slot, 1 if it is live and has a term of each of these readings. */
  private slotsWithAll(readings: Reading[] = []): Uint8Array {
    let marks = this.index.slots.isLive;
    for (const { terms } of readings) {
      const before = marks;
      const after = new Uint8Array(before.length);
      const keep = (slot: number): void => void (after[slot] = before[slot]!);
      for (const term of terms) this.index.postings.forEach(term, keep);
      marks = after;
    }
    return marks;
  }

  /** Visits the slots that match the word at hand, and clears them for the next. */
  private takeStrengths(visit: (slot: number, strength: number) => void): void {
    for (let at = 0; at < this.wordSlotCount; at++) {
      const slot = this.wordSlots[at]!;
      visit(slot, this.strengths[slot]!);
      this.strengths[slot] = 0;
    }
    this.wordSlotCount = 0;
  }
}
