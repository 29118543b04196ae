import type { NumberedTerms } from './term-numbers.js';

/** A shorter text is read again about as quickly as it is looked up. */
const MIN_REMEMBERED_CHARS = 100;
const MAX_REMEMBERED_CHARS = 100_000;
const MAX_PLACES = 100;

/**
 * Saves reading a text again that a recent product had too. A variant mostly has the same text at
 * the same place as the product before it. Long texts are also looked for among earlier products.
 */
export class RecentTexts {
  private readonly lastTexts: string[] = [];
  private readonly lastTerms: NumberedTerms[] = [];
  private readonly longTexts = new Map<string, NumberedTerms>();
  private longChars = 0;

  constructor(private readonly read: (text: string) => NumberedTerms) {}

  /** `place` counts from 0 within each product. */
  termsOf(text: string, place: number): NumberedTerms {
    if (place < this.lastTexts.length && this.lastTexts[place] === text)
      return this.lastTerms[place]!;
    const terms = text.length < MIN_REMEMBERED_CHARS ? this.read(text) : this.termsOfLong(text);
    if (place < MAX_PLACES) {
      this.lastTexts[place] = text;
      this.lastTerms[place] = terms;
    }
    return terms;
  }

  private termsOfLong(text: string): NumberedTerms {
    const known = this.longTexts.get(text);
    if (known) return known;
    if (this.longChars > MAX_REMEMBERED_CHARS) {
      this.longTexts.clear();
      this.longChars = 0;
    }
    const terms = this.read(text);
    this.longTexts.set(text, terms);
    this.longChars += text.length;
    return terms;
  }
}
