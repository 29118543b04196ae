import { characterGrams, splitWords, type Word } from './words.js';

/** Further words of a query are ignored, which bounds its cost. */
export const MAX_QUERY_WORDS = 32;

const segmenter = new Intl.Segmenter('und', { granularity: 'word' });

/** The words that a query asks for. */
export function queryWords(q: string): Word[] {
  return splitWords(q)
    .filter(({ start, end }) => q.slice(start, end) !== '&')
    .flatMap((word) => (word.kind === 'unspaced' ? segments(word).flatMap(asPairs) : word))
    .slice(0, MAX_QUERY_WORDS);
}

const asPairs = (word: Word): Word[] =>
  [...word.text].length === 1 ? [word] : characterGrams(word, 2);

/**
 * Divides unspaced text into words by ICU's dictionary, so that a product may have them in another
 * order. What the dictionary does not know comes as single characters, and those stay together.
 */
function segments(word: Word): Word[] {
  const texts: string[] = [];
  let followsSingle = false;
  for (const { segment } of segmenter.segment(word.text)) {
    const isSingle = segment.length === 1;
    texts.push(isSingle && followsSingle ? `${texts.pop()}${segment}` : segment);
    followsSingle = isSingle;
  }
  return texts.map((text) => ({ ...word, text }));
}
