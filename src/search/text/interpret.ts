import type { Language } from './languages.js';
import type { Pacer } from './pacer.js';
import { MAX_QUERY_WORDS, queryWords } from './query-words.js';
import { Speller } from './speller.js';
import { findSynonyms } from './synonyms.js';
import type { TextIndex } from './text-index.js';
import { joinWords, type Word } from './words.js';

/** Some terms that may stand for a word of the query, and how much a match of one counts. */
export interface Reading {
  terms: number[];
  weight: number;
  /** Longer words and compounds. They say nothing of how rare the word itself is. */
  isLoose?: boolean;
  /** For a synonym of several words: the others, which a product must have too. */
  needs?: Reading[];
}

/** What a query asks of an index. */
export interface Interpretation {
  /** For each word, its readings. A product matches the word if it has a term of any of them. */
  words: Reading[][];
  /** The same for each code as a whole, such as `wh1000xm5`. These only add to the score. */
  codes: Reading[][];
  corrections: Map<string, string[]>;
}

const WEIGHT = {
  form: 1,
  synonym: 0.9,
  compound: 0.7,
  prefix: 0.5,
  correction: 0.9,
  rareCorrection: 0.5,
};
/** How many words that spaces divide are tried as one. */
const MAX_JOINED_WORDS = 3;
/** A word that begins others is a typo only if its correction is this many times as common. */
const TYPO_OVER_PREFIX = 5;

export const interpret = (
  index: TextIndex,
  q: string,
  language: Language,
  synonyms: readonly string[][],
  pacer: Pacer,
): Promise<Interpretation> => new Interpreter(index, q, language).run(synonyms, pacer);

/**
 * Finds the terms that each word of a query may stand for: its own forms, the terms that it makes
 * together with its neighbours, its synonyms, and for the last word those that begin with it. A word
 * that none of these finds in any product is taken for a typo.
 */
class Interpreter {
  private readonly words: Word[];
  private readonly speller: Speller;
  private readonly result: Interpretation = { words: [], codes: [], corrections: new Map() };

  constructor(
    private readonly index: TextIndex,
    private readonly q: string,
    private readonly language: Language,
  ) {
    this.words = queryWords(q);
    this.speller = new Speller(index, language);
  }

  async run(synonyms: readonly string[][], pacer: Pacer): Promise<Interpretation> {
    const { words, result } = this;
    const readings: Reading[][] = [];
    for (const word of words) {
      if (pacer.isDue) await pacer.pause();
      readings.push(this.readingsOfWord(word));
    }
    for (const [from, to] of this.joinableRanges()) {
      if (pacer.isDue) await pacer.pause();
      const joined = this.readingsOfJoin(from, to);
      for (let at = from; at < to; at++) readings[at]!.push(...joined);
    }
    for (const { from, to, synonym } of findSynonyms(words, synonyms, this.language)) {
      if (pacer.isDue) await pacer.pause();
      const found = this.readingsOfSynonym(synonym);
      for (let at = from; at < to; at++) readings[at]!.push(...found);
    }

    const seen = new Set<string>();
    for (const [at, word] of words.entries()) {
      if (pacer.isDue) await pacer.pause();
      const found = readings[at]!;
      if (seen.has(word.text)) continue;
      seen.add(word.text);
      const isKnown = found.length > 0;
      // `size 10` is not the start of `size 100`.
      const mayBePrefix = word.kind === 'letters' ? !word.unit || !isKnown : !isKnown;
      if (at === words.length - 1 && mayBePrefix) found.push(...this.readingsOfPrefix(word.text));
      const needsCorrection = !isKnown && word.kind === 'letters';
      result.words.push(...(needsCorrection ? this.correct(word, found) : [found]));
    }
    result.words.splice(MAX_QUERY_WORDS);
    return result;
  }

  private readingsOfWord({ text, kind, unit }: Word): Reading[] {
    if (kind !== 'letters') return this.reading([text], WEIGHT.form);
    const readings = this.readingsOfForms(text, WEIGHT.form);
    if (unit && unit !== text) readings.push(...this.reading([unit], WEIGHT.form));
    return readings;
  }

  private readingsOfForms(text: string, weight: number): Reading[] {
    const { forms, compounds } = this.index.vocabulary.formsOf(text, this.language);
    const loose = this.reading(compounds, weight * WEIGHT.compound);
    return [
      ...this.reading([text, ...forms], weight),
      ...loose.map((reading) => ({ ...reading, isLoose: true })),
    ];
  }

  /** A product has a synonym of several words if it has them joined, or each of them. */
  private readingsOfSynonym(synonym: Word[]): Reading[] {
    const joined = this.readingsOfForms(joinWords(synonym) ?? '', WEIGHT.synonym);
    if (synonym.length === 1) return joined;
    const parts = synonym.map(({ text }) => this.readingsOfForms(text, WEIGHT.synonym)[0]);
    if (!parts.every((part) => part !== undefined)) return joined;
    return [...joined, { ...parts[0]!, needs: parts.slice(1) }];
  }

  private readingsOfPrefix(prefix: string): Reading[] {
    const { index } = this;
    const terms = index.dictionary.extending(prefix).filter((term) => index.has(term));
    return terms.length === 0 ? [] : [{ terms, weight: WEIGHT.prefix, isLoose: true }];
  }

  /** A few neighbours, all that no space divides, and the whole query. Each is `[from, to)`. */
  private *joinableRanges(): Generator<[number, number]> {
    const { words } = this;
    for (let from = 0; from < words.length; from++) {
      for (let to = from + 2; to <= words.length; to++) {
        const range = words.slice(from, to);
        if (range.some(({ kind }) => kind === 'unspaced')) break;
        const isUnbroken = range.slice(1).every(({ follows }) => follows !== 'space');
        const cutsNoRun = range[0]!.follows !== 'nothing' && words[to]?.follows !== 'nothing';
        const isShort = range.length <= MAX_JOINED_WORDS;
        if (isShort || (isUnbroken && cutsNoRun) || range.length === words.length) yield [from, to];
      }
    }
  }

  private readingsOfJoin(from: number, to: number): Reading[] {
    const range = this.words.slice(from, to);
    const joined = joinWords(range);
    if (joined === undefined) return [];
    const isCode = range.some(({ kind }) => kind === 'number');
    const hasForms = !isCode && range.length <= MAX_JOINED_WORDS;
    const readings = hasForms
      ? this.readingsOfForms(joined, WEIGHT.form)
      : this.reading([joined], WEIGHT.form);

    const isUnbroken = range.slice(1).every(({ follows }) => follows !== 'space');
    const isLastCode = to === this.words.length && range[0]!.follows === 'space' && isUnbroken;
    if (isLastCode) readings.push(...this.readingsOfPrefix(joined));
    if (isCode && isUnbroken && readings.length > 0) this.result.codes.push(readings);
    return readings;
  }

  /** The readings of an unknown word, or of the two words that it turns out to be. */
  private correct(word: Word, asPrefix: Reading[]): Reading[][] {
    const typed = this.q.slice(word.start, word.end).toLowerCase();
    const prefixTerms = asPrefix[0]?.terms ?? [];
    const suggestion = this.speller.suggest(word.text);
    if (suggestion.words.length === 0 && !suggestion.parts) return [asPrefix];
    const prefixCount = prefixTerms.reduce((sum, term) => sum + this.index.count(term), 0);

    if (suggestion.parts && prefixCount === 0) {
      this.result.corrections.set(typed, [suggestion.parts.join(' ')]);
      return suggestion.parts.map((part) => this.readingsOfForms(part, WEIGHT.correction));
    }
    const likely = suggestion.words.filter(({ count }) => count > TYPO_OVER_PREFIX * prefixCount);
    if (likely.length === 0) return [asPrefix];
    this.result.corrections.set(
      typed,
      likely.map(({ text }) => text),
    );
    const corrected = likely.flatMap(({ text, count }) => {
      const share = count / likely[0]!.count;
      const weight = WEIGHT.rareCorrection + share * (WEIGHT.correction - WEIGHT.rareCorrection);
      return this.readingsOfForms(text, weight);
    });
    return [[...corrected, ...asPrefix]];
  }

  /** One reading of those texts that some product has, or none if there are none. */
  private reading(texts: string[], weight: number): Reading[] {
    const terms = [...new Set(texts)]
      .map((text) => this.index.dictionary.find(text))
      .filter((term) => this.index.has(term));
    return terms.length === 0 ? [] : [{ terms, weight }];
  }
}
