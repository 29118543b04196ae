import { characterGrams, fold, isPlainCode, joinWords, splitWords, type Word } from './words.js';

/** Something under which a text is indexed. */
export interface Term {
  text: string;
  /** Which word of the text it begins at, from 1. */
  position: number;
  start: number;
  end: number;
}

/** The shorter pieces of a SKU such as `3e77b` would make it a match for `3` and for `b`. */
const MIN_SKU_PIECE = 3;
const MAX_IDENTIFIER_LENGTH = 255;

/**
 * The terms of a text, by ascending position. They are its words, and the joined forms of words
 * that no space divides: `WH-1000XM5` gives `wh`, `1000`, `xm`, `5`, `1000xm5` and `wh1000xm5`.
 * A script without spaces gives each character and each pair of neighbours.
 */
export function termsOf(text: string, { isSku = false, words = splitWords(text) } = {}): Term[] {
  const terms: Term[] = [];
  let position = 0;
  const add = (term: string | undefined, start: number, end: number): void => {
    if (term !== undefined) terms.push({ text: term, position, start, end });
  };
  const addJoined = (from: number, to: number): void =>
    add(joinWords(words, from, to), words[from]!.start, words[to - 1]!.end);

  words.forEach((word, index) => {
    if (word.kind === 'unspaced') {
      const pairs = characterGrams(word, 2);
      characterGrams(word, 1).forEach((character, offset) => {
        position++;
        add(character.text, character.start, character.end);
        add(pairs[offset]?.text, character.start, pairs[offset]?.end ?? 0);
      });
      return;
    }
    position++;
    const isPiece = word.follows === 'nothing' || words[index + 1]?.follows === 'nothing';
    if (!isSku || !isPiece || word.text.length >= MIN_SKU_PIECE) {
      add(word.text, word.start, word.end);
    }
    if (word.unit !== word.text) add(word.unit, word.start, word.end);
    if (word.follows === 'nothing') return;

    const runEnd = endOf(words, index, ({ follows }) => follows === 'nothing');
    if (runEnd > index + 1) addJoined(index, runEnd);
    if (word.follows === 'punctuation') return;

    const codeEnd = endOf(words, index, ({ follows }) => follows !== 'space');
    if (codeEnd > runEnd) addJoined(index, codeEnd);
  });
  return terms;
}

/** The index after the last of the words that continue the one at `index`. */
function endOf(words: Word[], index: number, continues: (word: Word) => boolean): number {
  let end = index + 1;
  while (end < words.length && continues(words[end]!)) end++;
  return end;
}

/** The one term for a whole SKU or barcode, whatever its case, spaces and punctuation. */
export function identifierTerm(identifier: string): string {
  if (isPlainCode(identifier)) return identifier.replace(/[-_]/g, '').toLowerCase();
  const joined = splitWords(identifier)
    .map(({ text }) => text)
    .join('');
  return (joined || fold(identifier.trim())).slice(0, MAX_IDENTIFIER_LENGTH);
}
