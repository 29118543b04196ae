import { withoutPlural, type Language } from './languages.js';
import type { TextIndex } from './text-index.js';

export interface Suggestion {
  /** The words that may have been meant, the commonest first, each with its number of products. */
  words: { text: string; count: number }[];
  /** Or the two words that were run together. */
  parts?: [string, string];
}

const MIN_LENGTH_FOR_ONE_EDIT = 4;
const MIN_LENGTH_FOR_TWO_EDITS = 8;
const MAX_SUGGESTIONS = 3;
const MIN_PART_LENGTH = 2;
/** Short words are many, and a typo is often two of them by chance. */
const MIN_SURE_PART_LENGTH = 3;
/** Counting further would cost time, and would hardly change which word is the commoner. */
const MAX_COUNT = 10_000;

/** Corrects a word that no product has, against the words that the catalog does have. */
export class Speller {
  constructor(
    private readonly index: TextIndex,
    private readonly language: Language,
  ) {}

  /** Tries the likelier slips first: one edit, a missing space, and then two edits. */
  suggest(word: string): Suggestion {
    if (word.length < MIN_LENGTH_FOR_ONE_EDIT) return { words: [] };
    let words = this.near(word, 1);
    // The catalog may have only the singular of what was meant.
    const singular = withoutPlural(word);
    if (words.length === 0 && singular !== word && singular.length >= MIN_LENGTH_FOR_ONE_EDIT) {
      words = this.near(singular, 1);
    }
    if (words.length > 0) return { words };

    const parts = this.split(word);
    if (parts?.every(({ length }) => length >= MIN_SURE_PART_LENGTH)) return { words, parts };
    if (word.length >= MIN_LENGTH_FOR_TWO_EDITS) words = this.near(word, 2);
    return words.length > 0 ? { words } : { words, parts };
  }

  private near(word: string, edits: number): Suggestion['words'] {
    return this.index.vocabulary
      .near(word, edits)
      .map((text) => ({ text, count: this.count(text) }))
      .filter(({ count }) => count > 0)
      .sort((a, b) => b.count - a.count || (a.text < b.text ? -1 : 1))
      .slice(0, MAX_SUGGESTIONS);
  }

  /** Of the ways to cut it into two known words, the one whose rarer word is the commonest. */
  private split(word: string): [string, string] | undefined {
    let best: [string, string] | undefined;
    let bestCount = 0;
    for (let cut = MIN_PART_LENGTH; cut <= word.length - MIN_PART_LENGTH; cut++) {
      const first = word.slice(0, cut);
      const firstCount = this.count(first);
      if (firstCount <= bestCount) continue;
      const second = word.slice(cut);
      const { forms } = this.index.vocabulary.formsOf(second, this.language);
      const secondCount = forms.reduce((sum, form) => sum + this.count(form), 0);
      if (secondCount <= bestCount) continue;
      best = [first, second];
      bestCount = Math.min(firstCount, secondCount);
    }
    return best;
  }

  private count(text: string): number {
    return this.index.count(this.index.dictionary.find(text), MAX_COUNT);
  }
}
