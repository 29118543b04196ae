import { accumulateBits, countBits, hasBit, type Bits } from '../columns/bits.js';
import type { Reading } from './interpret.js';
import type { Matches } from './matches.js';
import type { TextIndex } from './text-index.js';
import { MAX_POSITION, positionInName, timesElsewhere, timesInName } from './usage.js';
import type { Workspace } from './workspace.js';

/** BM25's k1: how soon more occurrences of a word stop adding to the score. */
const SATURATION = 0.5;
/** BM25's b: how much less an occurrence counts in a long text. */
const LENGTH_PENALTY = 0.75;
/** What an occurrence outside the name is worth, next to one in it. */
const ELSEWHERE_WEIGHT = 0.3;
/** The share of a word's rarity that is added if it follows the word before it in the name too. */
const ADJACENCY_BONUS = 0.15;

/**
 * Sums up the BM25F scores of the products that a query has found, a word at a time.
 *
 * Within a reading, the occurrences of all terms count together, so `mug` and `mugs` are one word.
 * Among the readings of a word, a product gets its best. The arrays are indexed by a product's
 * place in `slots`, so the work grows with the number of hits and not with the catalog.
 */
export class Scores {
  readonly totals: Float32Array;
  readonly matchedWords: Uint8Array;

  /** For each word of `found`, how many bits are set before it. */
  private readonly countsBefore: Int32Array;
  /** For the reading at hand. */
  private readonly inName: Uint16Array;
  private readonly elsewhere: Uint16Array;
  /** For the word at hand: its score before rarity, from 0 to 1, and its place in the name. */
  private readonly strengths: Float32Array;
  private positions: Uint8Array;
  private previousPositions: Uint8Array;
  private previousRarity = 0;

  constructor(
    private readonly index: TextIndex,
    private readonly workspace: Workspace,
    private readonly matches: Matches,
    private readonly found: Bits,
    /** The same products as a list, ascending. */
    private readonly slots: Int32Array,
  ) {
    this.countsBefore = workspace.dirty('countsBefore', Int32Array, found.length);
    accumulateBits(found, this.countsBefore);
    this.totals = workspace.zeros('totals', Float32Array, slots.length);
    this.matchedWords = workspace.zeros('matchedWords', Uint8Array, slots.length);
    this.inName = workspace.zeros('inName', Uint16Array, slots.length);
    this.elsewhere = workspace.zeros('elsewhere', Uint16Array, slots.length);
    this.strengths = workspace.zeros('strengths', Float32Array, slots.length);
    this.positions = workspace.zeros('positions', Uint8Array, slots.length);
    this.previousPositions = workspace.zeros('previousPositions', Uint8Array, slots.length);
  }

  /** How many of the found slots are below this one. For one of them, that is its place. */
  placeOf(slot: number): number {
    const word = slot >>> 5;
    if (word === this.found.length) return this.slots.length;
    return this.countsBefore[word]! + countBits(this.found[word]! & ~(-1 << slot));
  }

  /** Words must be added in the order of the query. */
  addWord(readings: Reading[], rarity: number): void {
    for (const reading of readings) this.addReading(reading);
    const bonus = (ADJACENCY_BONUS * (rarity + this.previousRarity)) / 2;
    const { positions, previousPositions, strengths, totals, matchedWords } = this;
    for (let place = 0; place < strengths.length; place++) {
      const strength = strengths[place]!;
      if (strength === 0) continue;
      const before = previousPositions[place]!;
      const distance = positions[place]! - before;
      // Two words have one position where the name has them joined.
      const isAdjacent = before > 0 && before < MAX_POSITION && (distance === 0 || distance === 1);
      totals[place]! += strength * (isAdjacent ? rarity + bonus : rarity);
      matchedWords[place]!++;
    }
    strengths.fill(0);
    this.positions = previousPositions.fill(0);
    this.previousPositions = positions;
    this.previousRarity = rarity;
  }

  /** Like a word, but no product has to match it. Codes come after all words. */
  addCode(readings: Reading[], rarity: number): void {
    for (const reading of readings) this.addReading(reading);
    const { strengths, totals } = this;
    for (let place = 0; place < strengths.length; place++)
      totals[place]! += rarity * strengths[place]!;
    strengths.fill(0);
  }

  private addReading({ terms, weight, needs }: Reading): void {
    const eligible = needs && this.matches.withEach(needs);
    if (this.countOccurrences(terms, eligible)) this.raiseStrengths(weight);
  }

  /**
   * Fills `inName`, `elsewhere` and `positions`. False if no found product has a term. The found
   * slots of a run have neighbouring places, so only its two ends are looked up.
   */
  private countOccurrences(terms: readonly number[], eligible: Bits | undefined): boolean {
    const { slots, inName, elsewhere, positions } = this;
    const { size, starts, ends, usages } = this.workspace.postingsOf(terms, this.index.postings);
    let hasAny = false;
    for (let run = 0; run < size; run++) {
      const usage = usages[run]!;
      const position = positionInName(usage);
      const end = this.placeOf(ends[run]!);
      for (let place = this.placeOf(starts[run]!); place < end; place++) {
        if (eligible && !hasBit(eligible, slots[place]!)) continue;
        hasAny = true;
        elsewhere[place]! += timesElsewhere(usage);
        if (position === 0) continue;
        inName[place]! += timesInName(usage);
        positions[place] = Math.min(position, positions[place]! || position);
      }
    }
    return hasAny;
  }

  /** Turns the counts into strengths, and clears them for the next reading. */
  private raiseStrengths(weight: number): void {
    const { slots, inName, elsewhere, strengths } = this;
    const { nameLengths, otherLengths, meanNameLength, meanOtherLength } = this.index.slots;
    const baseNorm = 1 - LENGTH_PENALTY;
    const normPerNameWord = LENGTH_PENALTY / meanNameLength;
    const normPerOtherWord = LENGTH_PENALTY / meanOtherLength;
    for (let place = 0; place < slots.length; place++) {
      const timesInName = inName[place]!;
      const timesElsewhere = elsewhere[place]!;
      if (timesInName === 0 && timesElsewhere === 0) continue;
      const slot = slots[place]!;
      let frequency =
        (ELSEWHERE_WEIGHT * timesElsewhere) / (baseNorm + normPerOtherWord * otherLengths[slot]!);
      if (timesInName > 0)
        frequency += timesInName / (baseNorm + normPerNameWord * nameLengths[slot]!);
      const strength = (weight * frequency) / (SATURATION + frequency);
      if (strength > strengths[place]!) strengths[place] = strength;
    }
    inName.fill(0);
    elsewhere.fill(0);
  }
}
