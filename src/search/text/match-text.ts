import { EXACT_RANK } from '../../query/query.js';
import { listBits, setBits, unite, type Bits } from '../columns/bits.js';
import { borrowList, giveBack } from './hit-lists.js';
import { interpret, type Interpretation } from './interpret.js';
import { languageOf } from './languages.js';
import { Matches } from './matches.js';
import { Pacer } from './pacer.js';
import { Scores } from './scores.js';
import { termsOf } from './terms.js';
import type { TextIndex } from './text-index.js';
import { blankMarkup } from './visible-text.js';
import { Workspace } from './workspace.js';

export interface TextMatch {
  /** Every matching product. */
  ids: Int32Array;
  /**
   * For each id. Lower is better: 0 for an exact SKU or barcode, else a positive int32 that falls
   * as the score rises. Undefined if they were not asked for.
   */
  ranks: Int32Array | undefined;
  report: { words: 'all' | 'some'; corrections: Record<string, string[]>; catchingUp?: true };
  /** Start and end, in UTF-16 units, of the matched words in a name. */
  highlight(name: string): [number, number][];
  /** Lets another search use the memory of `ids` and `ranks`. Call it at most once. */
  release(): void;
}

export interface MatchOptions {
  synonyms?: readonly string[][];
  /** False saves the scoring, which is most of the work for a common word. */
  isRanked?: boolean;
}

const WORST_RANK = 2 ** 30;
const RANKS_PER_POINT = 100_000;

/** Searches an index. It pauses between words, and the index must not change until it is done. */
export async function matchText(
  index: TextIndex,
  q: string,
  locales: readonly string[],
  { synonyms = [], isRanked = true }: MatchOptions = {},
): Promise<TextMatch> {
  const pacer = new Pacer();
  const query = await interpret(index, q, languageOf(locales), synonyms, pacer);
  const identified = index.identifiedBy(q);

  const { ids, ranks, hasAll } = await Workspace.use(async (workspace) => {
    const matches = new Matches(index, workspace);
    const found = await find(matches, query, identified, pacer);
    const slots = listBits(found.bits, workspace.dirty('slots', Int32Array, index.slots.size));
    const ids = borrowList(slots.length);
    index.slots.idRanges.writeIds(slots, ids);
    if (!isRanked) return { ids, ranks: undefined, hasAll: found.hasAll };

    const scores = new Scores(index, workspace, matches, found.bits, slots);
    const ranks = await rank(scores, matches, query, found.rarities, pacer);
    for (const slot of identified) ranks[scores.placeOf(slot)] = EXACT_RANK;
    return { ids, ranks, hasAll: found.hasAll };
  });
  return {
    ids,
    ranks,
    report: { words: hasAll ? 'all' : 'some', corrections: Object.fromEntries(query.corrections) },
    highlight: highlighter(index, query),
    release() {
      giveBack(ids);
      if (ranks) giveBack(ranks);
    },
  };
}

/** The products that have all the words, or if there are none, those that have any. */
async function find(
  matches: Matches,
  { words }: Interpretation,
  identified: number[],
  pacer: Pacer,
): Promise<{ bits: Bits; hasAll: boolean; rarities: number[] }> {
  const rarities: number[] = [];
  for (const word of words) {
    if (pacer.isDue) await pacer.pause();
    rarities.push(matches.addWord(word));
  }
  const hasAll = words.length === 0 || matches.countWithAll > 0 || identified.length > 0;
  const bits = matches.withAll;
  for (const word of hasAll ? [] : words) {
    if (pacer.isDue) await pacer.pause();
    unite(bits, matches.find(word).bits);
  }
  for (const slot of identified) setBits(bits, slot, slot + 1);
  return { bits, hasAll, rarities };
}

async function rank(
  scores: Scores,
  matches: Matches,
  { words, codes }: Interpretation,
  rarities: number[],
  pacer: Pacer,
): Promise<Int32Array> {
  for (const [at, word] of words.entries()) {
    if (pacer.isDue) await pacer.pause();
    scores.addWord(word, rarities[at]!);
  }
  for (const code of codes) {
    if (pacer.isDue) await pacer.pause();
    scores.addCode(code, matches.find(code).rarity);
  }
  return toRanks(scores, words.length);
}

/** A score counts by the share of the words that the product has. */
function toRanks({ totals, matchedWords }: Scores, wordCount: number): Int32Array {
  const ranks = borrowList(totals.length);
  const ranksPerWord = RANKS_PER_POINT / Math.max(wordCount, 1);
  for (let place = 0; place < totals.length; place++) {
    const gain = (totals[place]! * matchedWords[place]! * ranksPerWord + 0.5) | 0;
    ranks[place] = gain < WORST_RANK ? WORST_RANK - gain : 1;
  }
  return ranks;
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
