import { EXACT_RANK } from '../../query/query.js';
import { setBits, unite } from '../columns/bits.js';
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
   * as the score rises.
   */
  ranks: Int32Array;
  report: { words: 'all' | 'some'; corrections: Record<string, string[]>; catchingUp?: true };
  /** Start and end, in UTF-16 units, of the matched words in a name. */
  highlight(name: string): [number, number][];
  /** Lets another search use the memory of `ids` and `ranks`. Call it at most once. */
  release(): void;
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
  const { ids, ranks, hasAll } = await Workspace.use((workspace) =>
    rank(index, query, index.identifiedBy(q), workspace, pacer),
  );
  return {
    ids,
    ranks,
    report: { words: hasAll ? 'all' : 'some', corrections: Object.fromEntries(query.corrections) },
    highlight: highlighter(index, query),
    release: () => [ids, ranks].forEach(giveBack),
  };
}

/** It goes through the words twice: to find the products that match, and to score only those. */
async function rank(
  index: TextIndex,
  { words, codes }: Interpretation,
  identified: number[],
  workspace: Workspace,
  pacer: Pacer,
): Promise<Pick<TextMatch, 'ids' | 'ranks'> & { hasAll: boolean }> {
  const matches = new Matches(index, workspace);
  const rarities: number[] = [];
  for (const word of words) {
    if (pacer.isDue) await pacer.pause();
    rarities.push(matches.addWord(word));
  }
  const hasAll = words.length === 0 || matches.countWithAll > 0 || identified.length > 0;
  const found = matches.withAll;
  for (const word of hasAll ? [] : words) {
    if (pacer.isDue) await pacer.pause();
    unite(found, matches.find(word).bits);
  }
  for (const slot of identified) setBits(found, slot, slot + 1);

  const scores = new Scores(index, workspace, matches, found);
  for (const [at, word] of words.entries()) {
    if (pacer.isDue) await pacer.pause();
    scores.addWord(word, rarities[at]!);
  }
  for (const code of codes) {
    if (pacer.isDue) await pacer.pause();
    scores.addCode(code, matches.find(code).rarity);
  }

  const { ids, ranks } = toRanks(scores, index.slots.ids, words.length);
  for (const slot of identified) ranks[scores.placeOf(slot)] = EXACT_RANK;
  return { ids, ranks, hasAll };
}

/** A score counts by the share of the words that the product has. */
function toRanks(
  { slots, totals, matchedWords }: Scores,
  idOfSlot: Int32Array,
  wordCount: number,
): Pick<TextMatch, 'ids' | 'ranks'> {
  const ids = borrowList(slots.length);
  const ranks = borrowList(slots.length);
  const ranksPerWord = RANKS_PER_POINT / Math.max(wordCount, 1);
  for (let place = 0; place < slots.length; place++) {
    const gain = Math.floor(totals[place]! * matchedWords[place]! * ranksPerWord + 0.5);
    ids[place] = idOfSlot[slots[place]!]!;
    ranks[place] = Math.max(1, WORST_RANK - gain);
  }
  return { ids, ranks };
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
