import { Postings } from './postings.js';
import type { ProductText } from './product-text.js';
import { Slots } from './slots.js';
import { hashOfText, NO_TERM, TermDictionary } from './term-dictionary.js';
import { identifierTerm, termsOf } from './terms.js';
import {
  IS_BARCODE,
  IS_SKU,
  ONCE_ELSEWHERE,
  timesInName,
  withOneMoreElsewhere,
  withOneMoreInName,
  type Usage,
} from './usage.js';
import { visibleText } from './visible-text.js';
import { isWord, Vocabulary } from './vocabulary.js';

/** The terms of one text by their numbers, and the position of each. */
interface NumberedTerms {
  terms: number[];
  positions: number[];
  /** In words. */
  length: number;
}

/** Past this, a product's further texts are left out, so that none holds up the server. */
const MAX_PRODUCT_WORDS = 20_000;
const MAX_RECENT_CHARS = 100_000;
const TOLERATED_DEAD_SLOTS = 1000;

const skuHash = (sku: string): number => hashOfText(sku.trim().toLowerCase());

/** An inverted index: for each term, the products that have it. It knows nothing of PostgreSQL. */
export class TextIndex {
  readonly slots = new Slots();
  readonly dictionary = new TermDictionary();
  readonly vocabulary = new Vocabulary();
  readonly postings = new Postings();
  /** Variants repeat their parent's texts, and products each other's values. */
  private readonly recentTexts = new Map<string, NumberedTerms>();
  private recentChars = 0;

  get bytes(): number {
    return this.slots.bytes + this.dictionary.bytes + this.vocabulary.bytes + this.postings.bytes;
  }

  /** Whether dead slots make up so much of it that it should be built again. */
  get needsCompaction(): boolean {
    const { size, live } = this.slots;
    return size - live > live / 3 + TOLERATED_DEAD_SLOTS;
  }

  /** Adds a product, or replaces it. */
  put({ id, skus, names, others, barcodes }: ProductText): void {
    const usages = new Map<number, Usage>();
    const nameLength = this.countNames(names, usages);

    let otherLength = 0;
    const countElsewhere = ({ terms, length }: NumberedTerms): void => {
      for (const term of terms) usages.set(term, withOneMoreElsewhere(usages.get(term) ?? 0));
      otherLength += length;
    };
    for (const sku of skus) countElsewhere(this.numberTerms(sku, { isSku: true }));
    for (const text of others) {
      if (otherLength < MAX_PRODUCT_WORDS) countElsewhere(this.termsOfText(text));
    }

    const markIdentifier = (identifier: string, flag: Usage): void => {
      const text = identifierTerm(identifier);
      if (text === '') return;
      const term = this.addTerm(text);
      usages.set(term, (usages.get(term) ?? ONCE_ELSEWHERE) | flag);
    };
    const [sku = ''] = skus;
    markIdentifier(sku, IS_SKU);
    for (const barcode of barcodes) markIdentifier(barcode, IS_BARCODE);

    const slot = this.slots.add(id, nameLength, otherLength, skuHash(sku));
    usages.forEach((usage, term) => this.postings.append(term, slot, usage));
  }

  remove(id: number): void {
    this.slots.remove(id);
  }

  /** How many products have the term. Counting stops at `limit`. */
  count(term: number, limit = Infinity): number {
    let count = 0;
    if (term === NO_TERM) return count;
    this.postings.forEach(term, (slot) => {
      count += this.slots.isLive[slot]!;
      return count < limit;
    });
    return count;
  }

  /**
   * The slots whose SKU or barcode is `q`. Punctuation is overlooked, unless a SKU has just that of
   * `q`: then `A-1-11` does not also give `A-11-1`.
   */
  identifiedBy(q: string): number[] {
    const bySku: number[] = [];
    const byBarcode: number[] = [];
    this.postings.forEach(this.dictionary.find(identifierTerm(q)), (slot, usage) => {
      if (!this.slots.isLive[slot]) return;
      if (usage & IS_SKU) bySku.push(slot);
      if (usage & IS_BARCODE) byBarcode.push(slot);
    });
    const hash = skuHash(q);
    const asWritten = bySku.filter((slot) => this.slots.skuHashes[slot] === hash);
    return [...(asWritten.length > 0 ? asWritten : bySku), ...byBarcode];
  }

  /** A parent's name adds only the words that the name lacks so far. Gives the length of it all. */
  private countNames(names: string[], usages: Map<number, Usage>): number {
    let nameLength = 0;
    names.forEach((name, level) => {
      const { terms, positions, length } = this.termsOfText(name);
      let isUsed = false;
      terms.forEach((term, index) => {
        const usage = usages.get(term) ?? 0;
        if (level > 0 && timesInName(usage) > 0) return;
        usages.set(term, withOneMoreInName(usage, nameLength + positions[index]!));
        isUsed = true;
      });
      if (isUsed) nameLength += length;
    });
    return nameLength;
  }

  private termsOfText(text: string): NumberedTerms {
    const known = this.recentTexts.get(text);
    if (known) return known;
    const numbered = this.numberTerms(visibleText(text));
    this.recentTexts.set(text, numbered);
    this.recentChars += text.length;
    if (this.recentChars > MAX_RECENT_CHARS) {
      this.recentTexts.clear();
      this.recentChars = 0;
    }
    return numbered;
  }

  private numberTerms(text: string, options?: { isSku: boolean }): NumberedTerms {
    const terms = termsOf(text, options);
    return {
      terms: terms.map((term) => this.addTerm(term.text)),
      positions: terms.map(({ position }) => position),
      length: terms.at(-1)?.position ?? 0,
    };
  }

  private addTerm(text: string): number {
    const nextTerm = this.dictionary.size;
    const term = this.dictionary.add(text);
    // `text` may be a slice that keeps a whole description in memory. The dictionary's is a copy.
    if (term === nextTerm && isWord(text)) this.vocabulary.add(this.dictionary.textOf(term));
    return term;
  }
}
