import type { Language } from './languages.js';
import { queryWords } from './query-words.js';
import type { Word } from './words.js';

/** The words of a query from `from` to just before `to` may also be read as `synonym`. */
export interface FoundSynonym {
  from: number;
  to: number;
  synonym: Word[];
}

interface Entry {
  words: Word[];
  /** Its group's other words and phrases. */
  others: Word[][];
}

/** Further synonyms of one query are ignored, which bounds its cost. */
const MAX_FOUND = 40;

/** A storefront's groups stay the same list until it is changed. */
const parsed = new WeakMap<readonly string[][], Entry[]>();

function entriesOf(groups: readonly string[][]): Entry[] {
  const entries =
    parsed.get(groups) ??
    groups.flatMap((group) => {
      const phrases = group.map(queryWords).filter((words) => words.length > 0);
      return phrases.map((words) => ({
        words,
        others: phrases.filter((other) => other !== words),
      }));
    });
  parsed.set(groups, entries);
  return entries;
}

/** Finds a group's words in any of their forms, so `tires` brings `tyre`. */
export function findSynonyms(
  words: readonly Word[],
  groups: readonly string[][],
  { stemmers, respell }: Language,
): FoundSynonym[] {
  const isSame = (a: Word, b: Word | undefined): boolean =>
    // Stemming is slow, and hardly ever changes the first two letters.
    b?.text.startsWith(a.text.slice(0, 2)) === true &&
    stemmers.some((stem) => stem(respell(a.text)) === stem(respell(b.text)));

  const found: FoundSynonym[] = [];
  for (const entry of entriesOf(groups)) {
    for (let from = 0; from < words.length; from++) {
      if (!entry.words.every((word, at) => isSame(word, words[from + at]))) continue;
      const to = from + entry.words.length;
      found.push(...entry.others.map((synonym) => ({ from, to, synonym })));
    }
  }
  return found.slice(0, MAX_FOUND);
}
