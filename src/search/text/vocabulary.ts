import editDistance from 'damerau-levenshtein';
import { withCapacity } from '../columns/typed-arrays.js';
import type { Language } from './languages.js';

/** A string's header and its places in two arrays. */
const WORD_OVERHEAD_BYTES = 40;
/** Stemming may rewrite this many letters at the end of a stem, as in `chevaux` and `cheval`. */
const REWRITTEN_LETTERS = 2;
const MAX_ENDING = 7;
const MIN_COMPOUND_PART = 3;

export const isWord = (text: string): boolean => /^[\p{L}\p{M}]{2,}$/u.test(text);

/** What every word with this stem begins with. `fly` is also the stem of `flies`. */
function sharedStart(stem: string): string {
  const minLength = stem.endsWith('y') ? 2 : 3;
  return stem.slice(0, Math.max(minLength, stem.length - REWRITTEN_LETTERS));
}

/** The first two letters, or only the first if respelling may drop the second. */
const initialsOf = (word: string): string => word.slice(0, /^[aou]/.test(word) ? 1 : 2);

/** One bit for each letter that the word has. Letters 32 apart share a bit. */
function letterMask(word: string): number {
  let mask = 0;
  for (let at = 0; at < word.length; at++) mask |= 1 << (word.charCodeAt(at) & 31);
  return mask;
}

function hasAtMostBits(mask: number, count: number): boolean {
  let rest = mask;
  for (let cleared = 0; cleared < count; cleared++) rest &= rest - 1;
  return rest === 0;
}

/**
 * The terms that are made of letters, which are searched for the other forms of a word and for what
 * a misspelt one may have meant. The index holds words as they are written and not their stems, so
 * one index serves every language. The search for a typo goes through all words, but a mask of their
 * letters rules out nearly all of them at the cost of one comparison.
 */
export class Vocabulary {
  private readonly words: string[] = [];
  private masks = new Int32Array(0);
  /** The indexes of the words, by their `initialsOf`. */
  private readonly byInitial = new Map<string, number[]>();
  private wordBytes = 0;

  get bytes(): number {
    return this.wordBytes + this.masks.byteLength;
  }

  add(word: string): void {
    this.masks = withCapacity(this.masks, this.words.length + 1);
    this.masks[this.words.length] = letterMask(word);
    const sharingInitial = this.byInitial.get(initialsOf(word)) ?? [];
    this.byInitial.set(initialsOf(word), sharingInitial);
    sharingInitial.push(this.words.length);
    this.words.push(word);
    this.wordBytes += WORD_OVERHEAD_BYTES + 2 * word.length;
  }

  /** The words that have the stem of `word`, and the compounds whose last part has it. */
  formsOf(word: string, language: Language): { forms: string[]; compounds: string[] } {
    const forms = new Set<string>();
    const compounds = new Set<string>();
    if (!isWord(word)) return { forms: [], compounds: [] };
    for (const stemmer of language.stemmers) {
      const stem = stemmer(language.respell(word));
      const start = sharedStart(stem);
      // Respelling drops only an `e` after a vowel, and a pattern is far quicker than respelling.
      const pattern = start.replace(/[aou]/g, '$&e?');
      const ending = `.{0,${stem.length - start.length + MAX_ENDING}}$`;
      const hasStem = (text: string): boolean => stemmer(language.respell(text)) === stem;

      const sharingInitial =
        start.length < 2 ? undefined : (this.byInitial.get(initialsOf(start)) ?? []);
      for (const candidate of this.matching(
        start,
        new RegExp(`^${pattern}${ending}`),
        sharingInitial,
      )) {
        if (hasStem(candidate)) forms.add(candidate);
      }
      if (!language.hasCompounds || stem.length < MIN_COMPOUND_PART) continue;
      const compound = new RegExp(`^.{${MIN_COMPOUND_PART},}(${pattern}${ending})`);
      for (const candidate of this.matching(start, compound)) {
        if (hasStem(compound.exec(candidate)![1]!)) compounds.add(candidate);
      }
    }
    return { forms: [...forms], compounds: [...compounds].filter((one) => !forms.has(one)) };
  }

  /** The words within so many edits. An edit adds, drops or changes a letter, or swaps two. */
  near(word: string, edits: number): string[] {
    const { words, masks } = this;
    const mask = letterMask(word);
    const found: string[] = [];
    for (let index = 0; index < words.length; index++) {
      // An edit brings at most one new letter, and takes away at most one.
      const other = masks[index]!;
      if (!hasAtMostBits(other & ~mask, edits) || !hasAtMostBits(mask & ~other, edits)) continue;
      const candidate = words[index]!;
      if (Math.abs(candidate.length - word.length) > edits) continue;
      if (edits === 1 && !mayBeOneEditApart(word, candidate)) continue;
      if (editDistance(word, candidate).steps <= edits) found.push(candidate);
    }
    return found;
  }

  /** The words that have all the letters of `text`, and match the pattern. */
  private matching(text: string, pattern: RegExp, among?: readonly number[]): string[] {
    const { words, masks } = this;
    const mask = letterMask(text);
    const found: string[] = [];
    for (let at = 0; at < (among ?? words).length; at++) {
      const index = among ? among[at]! : at;
      if ((masks[index]! & mask) === mask && pattern.test(words[index]!)) found.push(words[index]!);
    }
    return found;
  }
}

/** One edit touches at most two neighbouring letters, so all others agree from one end or both. */
function mayBeOneEditApart(a: string, b: string): boolean {
  const shorter = Math.min(a.length, b.length);
  let head = 0;
  while (head < shorter && a.charCodeAt(head) === b.charCodeAt(head)) head++;
  let tail = 0;
  while (tail < shorter && a.charCodeAt(a.length - 1 - tail) === b.charCodeAt(b.length - 1 - tail))
    tail++;
  return head + tail >= Math.max(a.length, b.length) - 2;
}
