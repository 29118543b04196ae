import { EXACT_RANK } from '../../query/query.js';
import { interpret, type Interpretation } from './interpret.js';
import { languageOf } from './languages.js';
import { Pacer } from './pacer.js';
import { Scores } from './scores.js';
import { termsOf } from './terms.js';
import type { TextIndex } from './text-index.js';
import { blankMarkup } from './visible-text.js';

export interface TextMatch {
  /** Every matching product, by ascending id. */
  ids: Int32Array;
  /**
   * For each id. Lower is better: 0 for an exact SKU or barcode, else a positive int32 that falls
   * as the score rises.
   */
  ranks: Int32Array;
  report: { words: 'all' | 'some'; corrections: Record<string, string[]>; catchingUp?: true };
  /** Start and end, in UTF-16 units, of the matched words in a name. */
  highlight(name: string): [number, number][];
}

const WORST_RANK = 2 ** 30;
const RANKS_PER_POINT = 100_000;

/** Searches an index. It pauses between words, and the index must not change until it is done. */
export async function matchText(
  index: TextIndex,
  q: string,
  locales: readonly string[],
  synonyms: readonly string[][] = [],
): Promise<TextMatch> {
  const pacer = new Pacer();
  const query = await interpret(index, q, languageOf(locales), synonyms, pacer);
  const scores = new Scores(index);
  for (const word of query.words) {
    if (pacer.isDue) await pacer.pause();
    scores.addWord(word);
  }
  for (const code of query.codes) {
    if (pacer.isDue) await pacer.pause();
    scores.addCode(code);
  }

  const wordCount = query.words.length;
  const identified = new Set(index.identifiedBy(q));
  for (const slot of identified) scores.matchedWords[slot] = Math.max(wordCount, 1);
  const hasAll = wordCount === 0 || scores.matchedWords.includes(wordCount);
  const neededWords = hasAll ? Math.max(wordCount, 1) : 1;

  const slots = slotsWithWords(index, scores, neededWords);
  const rankOf = (slot: number): number => {
    const score = (scores.totals[slot]! * scores.matchedWords[slot]!) / wordCount;
    return identified.has(slot)
      ? EXACT_RANK
      : Math.max(1, WORST_RANK - Math.round(score * RANKS_PER_POINT));
  };
  return {
    ids: slots.map((slot) => index.slots.ids[slot]!),
    ranks: slots.map(rankOf),
    report: { words: hasAll ? 'all' : 'some', corrections: Object.fromEntries(query.corrections) },
    highlight: highlighter(index, query),
  };
}

function slotsWithWords(index: TextIndex, scores: Scores, neededWords: number): Int32Array {
  const all = index.slots.byAscendingId;
  const found = new Int32Array(all.length);
  let count = 0;
  for (let at = 0; at < all.length; at++) {
    if (scores.matchedWords[all[at]!]! >= neededWords) found[count++] = all[at]!;
  }
  return found.subarray(0, count);
}

/** A term keeps its number for good, so this holds while the index goes on changing. */
function highlighter({ dictionary }: TextIndex, query: Interpretation): TextMatch['highlight'] {
  const readings = query.words.flat().flatMap((reading) => [reading, ...(reading.needs ?? [])]);
  return (name) => {
    const ranges: [number, number][] = [];
    for (const { text, start, end } of termsOf(blankMarkup(name))) {
      const term = dictionary.find(text);
      if (!readings.some(({ terms }) => terms.includes(term))) continue;
      const last = ranges.at(-1);
      if (last && start <= last[1]) last[1] = Math.max(last[1], end);
      else ranges.push([start, end]);
    }
    return ranges;
  };
}
