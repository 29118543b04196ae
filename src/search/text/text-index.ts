import { withCapacity, withDoubledRoom } from '../columns/typed-arrays.js';
import { hasBit, setBits, wordsFor } from '../columns/bits.js';
import { Postings, Runs } from './postings.js';
import type { ProductText } from './product-text.js';
import { RecentTexts } from './recent-texts.js';
import { Slots } from './slots.js';
import { hashOfText, NO_TERM, TermDictionary } from './term-dictionary.js';
import { TermNumbers, type NumberedTerms } from './term-numbers.js';
import { identifierTerm } from './terms.js';
import {
  IS_BARCODE,
  IS_SKU,
  ONCE_ELSEWHERE,
  timesInName,
  withOneMoreElsewhere,
  withOneMoreInName,
  type Usage,
} from './usage.js';
import { isLiteralName, MAX_TEXT_CHARS, visibleText } from './visible-text.js';
import { isWord, Vocabulary } from './vocabulary.js';

/** Past this, a product's further texts are left out, so that none holds up the server. */
const MAX_PRODUCT_WORDS = 20_000;
const TOLERATED_DEAD_SLOTS = 1000;

/** For reads that are done with it before they return. */
const runs = new Runs();

const skuHash = (sku: string): number => hashOfText(sku.trim().toLowerCase());

/** An inverted index: for each term, the products that have it. It knows nothing of PostgreSQL. */
export class TextIndex {
  readonly slots = new Slots();
  readonly dictionary = new TermDictionary((term) => this.addToVocabulary(term));
  readonly vocabulary = new Vocabulary();
  readonly postings = new Postings();
  private readonly numbers = new TermNumbers(this.dictionary);
  private readonly names = new RecentTexts((name) =>
    this.numbers.ofText(isLiteralName(name) ? name.slice(0, MAX_TEXT_CHARS) : visibleText(name)),
  );
  private readonly others = new RecentTexts((text) => this.numbers.ofText(visibleText(text)));
  private readonly skus = new RecentTexts((sku) => this.numbers.ofSku(sku));
  /** One bit for each term, set if it is or was a product's SKU or barcode. */
  private identifiers = new Int32Array(0);
  /** While a product is put: its usage of each term, and the terms that it uses. */
  private usages = new Uint16Array(0);
  private usedTerms = new Int32Array(0);
  private usedCount = 0;

  get bytes(): number {
    const { slots, dictionary, vocabulary, postings, usages } = this;
    const byTerm = postings.bytesFor(dictionary.size) + usages.BYTES_PER_ELEMENT * dictionary.size;
    return slots.bytes + dictionary.bytes + vocabulary.bytes + byTerm;
  }

  /** Whether dead slots make up so much of it that it should be built again. */
  get needsCompaction(): boolean {
    const { size, live } = this.slots;
    return size - live > live / 3 + TOLERATED_DEAD_SLOTS;
  }

  /** Adds a product, or replaces it. */
  put({ id, skus, names, others, barcodes }: ProductText): void {
    const nameLength = this.countNames(names);

    const [sku = ''] = skus;
    let otherLength = 0;
    for (let level = 0; level < skus.length; level++)
      otherLength += this.countElsewhere(this.skus.termsOf(skus[level]!, level));
    for (let at = 0; at < others.length && otherLength < MAX_PRODUCT_WORDS; at++)
      otherLength += this.countElsewhere(this.others.termsOf(others[at]!, at));

    this.markIdentifier(sku, IS_SKU);
    for (const barcode of barcodes) this.markIdentifier(barcode, IS_BARCODE);

    const slot = this.slots.add(id, nameLength, otherLength, skuHash(sku));
    const { usages, usedTerms, usedCount, postings } = this;
    for (let at = 0; at < usedCount; at++) {
      const term = usedTerms[at]!;
      postings.append(term, slot, usages[term]!);
      usages[term] = 0;
    }
    this.usedCount = 0;
  }

  remove(id: number): void {
    this.slots.remove(id);
  }

  /** Whether any product has the term. */
  has(term: number): boolean {
    const lastSlot = this.postings.lastSlotOf(term);
    return lastSlot >= 0 && (this.slots.isLive(lastSlot) || this.count(term, 1) > 0);
  }

  /** How many products have the term. Counting stops at `limit`. */
  count(term: number, limit = Infinity): number {
    if (term === NO_TERM) return 0;
    // So many runs are enough unless some of them are dead.
    for (let maxRuns = limit; ; maxRuns *= 16) {
      const { size, starts, ends } = this.postings.read([term], runs, maxRuns);
      let count = 0;
      for (let run = 0; run < size; run++) {
        for (let slot = starts[run]!; slot < ends[run]!; slot++)
          count += Number(this.slots.isLive(slot));
        if (count >= limit) return limit;
      }
      if (size < maxRuns) return count;
    }
  }

  /**
   * The slots whose SKU or barcode is `q`. Punctuation is overlooked, unless a SKU has just that of
   * `q`: then `A-1-11` does not also give `A-11-1`.
   */
  identifiedBy(q: string): number[] {
    const bySku: number[] = [];
    const byBarcode: number[] = [];
    const term = this.dictionary.find(identifierTerm(q));
    // Most queries are plain words, whose long lists need not be read.
    if (term === NO_TERM || !hasBit(this.identifiers, term)) return [];
    const { size, starts, ends, usages } = this.postings.read([term], runs);
    for (let run = 0; run < size; run++) {
      for (let slot = starts[run]!; slot < ends[run]!; slot++) {
        if (!this.slots.isLive(slot)) continue;
        if (usages[run]! & IS_SKU) bySku.push(slot);
        if (usages[run]! & IS_BARCODE) byBarcode.push(slot);
      }
    }
    const hash = skuHash(q);
    const asWritten = bySku.filter((slot) => this.slots.skuHashes[slot] === hash);
    return [...(asWritten.length > 0 ? asWritten : bySku), ...byBarcode];
  }

  /** A parent's name adds only the words that the name lacks so far. Gives the length of it all. */
  private countNames(names: string[]): number {
    let nameLength = 0;
    for (let level = 0; level < names.length; level++) {
      const { terms, positions, length } = this.names.termsOf(names[level]!, level);
      this.makeRoomFor(terms.length);
      let isUsed = false;
      for (let at = 0; at < terms.length; at++) {
        const usage = this.usageOf(terms[at]!);
        if (level > 0 && timesInName(usage) > 0) continue;
        this.usages[terms[at]!] = withOneMoreInName(usage, nameLength + positions[at]!);
        isUsed = true;
      }
      if (isUsed) nameLength += length;
    }
    return nameLength;
  }

  /** Gives the text's length. */
  private countElsewhere({ terms, length }: NumberedTerms): number {
    this.makeRoomFor(terms.length);
    for (let at = 0; at < terms.length; at++)
      this.usages[terms[at]!] = withOneMoreElsewhere(this.usageOf(terms[at]!));
    return length;
  }

  private markIdentifier(identifier: string, flag: Usage): void {
    const text = identifierTerm(identifier);
    if (text === '') return;
    const term = this.dictionary.add(text);
    this.makeRoomFor(1);
    this.usages[term] = (this.usageOf(term) || ONCE_ELSEWHERE) | flag;
    setBits(this.identifiers, term, term + 1);
  }

  /** The usage so far of the product that is being put. The caller must raise one that is 0. */
  private usageOf(term: number): Usage {
    const usage = this.usages[term]!;
    if (usage === 0) this.usedTerms[this.usedCount++] = term;
    return usage;
  }

  private makeRoomFor(termCount: number): void {
    if (this.dictionary.size > this.usages.length) {
      this.usages = withDoubledRoom(this.usages, this.dictionary.size);
      this.identifiers = withCapacity(this.identifiers, wordsFor(this.usages.length));
    }
    if (this.usedCount + termCount > this.usedTerms.length)
      this.usedTerms = withCapacity(this.usedTerms, this.usedCount + termCount);
  }

  private addToVocabulary(term: number): void {
    const text = this.dictionary.textOf(term);
    if (isWord(text)) this.vocabulary.add(text);
  }
}
