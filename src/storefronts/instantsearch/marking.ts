// Puts tags around the matched words of a text, and cuts snippets out of it.

import { fold } from '../../search/plain-text.js';

/** Start and end, in UTF-16 units. A list of them ascends. */
export type Span = [number, number];

export interface Tags {
  pre: string;
  post: string;
}

/** The opening tags of InstantSearch, and of Algolia's Autocomplete. */
const PLACEHOLDERS = ['__ais-highlight__', '__aa-highlight__'];
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };
/** Inside what the widgets take for a tag: `<mark>`, and the placeholders. */
const INSIDE_WIDGET_TAG = /(?<=<\/?)(?=mark>)|(?<=(?:ais|aa)-)(?=highlight)/g;
const WORD_JOINER = '\u2060';

/**
 * Who escapes depends on the tags. The stock widgets ask for placeholders, escape the whole value,
 * and then put `<mark>` in their place, so for them the text must stay as it is. Whoever asks for
 * other tags may put the value into a page as it comes, so for them the text is escaped here.
 * Either way, an invisible character keeps a product's own text from passing for a widget's tag.
 */
export function mark(text: string, spans: readonly Span[], { pre, post }: Tags): string {
  const clientEscapes = PLACEHOLDERS.includes(pre);
  const part = (start: number, end?: number): string => {
    const plain = text.slice(start, end).replace(INSIDE_WIDGET_TAG, WORD_JOINER);
    return clientEscapes ? plain : plain.replace(/[&<>]/g, (sign) => ENTITIES[sign]!);
  };
  let marked = '';
  let done = 0;
  for (const [start, end] of spans) {
    marked += part(done, start) + pre + part(start, end) + post;
    done = end;
  }
  return marked + part(done);
}

/** Chinese and Japanese have no spaces, so each of their characters counts as a word. */
const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}`;
const SNIPPET_WORD = new RegExp(String.raw`[${UNSPACED}]|[^\s${UNSPACED}]{1,100}`, 'gu');

export interface MatchedText {
  text: string;
  spans: Span[];
}

/** The stretch of `length` words that has the most matches, with those in its middle. */
export function cutSnippet(whole: MatchedText, length: number, ellipsis: string): MatchedText {
  const words = [...whole.text.matchAll(SNIPPET_WORD)].map(({ 0: word, index }): Span => [
    index,
    index + word.length,
  ]);
  if (words.length <= length) return whole;

  let word = 0;
  const matchedWords = whole.spans.map(([start]) => {
    while (word < words.length - 1 && words[word]![1] <= start) word++;
    return word;
  });
  const [firstMatch, lastMatch] = densestRun(matchedWords, length);
  const spare = length - (lastMatch - firstMatch + 1);
  const first = Math.min(Math.max(0, firstMatch - Math.floor(spare / 2)), words.length - length);
  const from = words[first]![0];
  const to = words[first + length - 1]![1];

  const before = first > 0 ? ellipsis : '';
  const after = first + length < words.length ? ellipsis : '';
  const moved = (at: number): number => Math.min(Math.max(at, from), to) - from + before.length;
  return {
    text: before + whole.text.slice(from, to) + after,
    spans: whole.spans
      .filter(([start, end]) => end > from && start < to)
      .map(([start, end]) => [moved(start), moved(end)]),
  };
}

/** The ends of the longest run of ascending `places` that fits into `length`. */
function densestRun(places: readonly number[], length: number): [number, number] {
  let best = { first: 0, last: 0 };
  let first = 0;
  for (const [last, place] of places.entries()) {
    while (place - places[first]! >= length) first++;
    if (last - first > best.last - best.first) best = { first, last };
  }
  return [places[best.first] ?? 0, places[best.last] ?? 0];
}

const MAX_MARKED_CHARS = 1000;
const FACET_WORD = /\p{sc=Han}|(?:(?!\p{sc=Han})[\p{L}\p{N}\p{M}]){1,500}/gu;

/** Finds what a shopper has typed at the start of the words of a facet's values. */
export class PrefixFinder {
  private readonly sought: string[];

  constructor(q: string) {
    this.sought = [...new Set(q.match(FACET_WORD)?.map(fold))];
  }

  fits(value: string): boolean {
    if (this.sought.length === 0) return true;
    const words = value.match(FACET_WORD)?.map(fold) ?? [];
    return this.sought.every((prefix) => words.some((word) => word.startsWith(prefix)));
  }

  spansIn(value: string): Span[] {
    const spans: Span[] = [];
    for (const { 0: word, index } of value.slice(0, MAX_MARKED_CHARS).matchAll(FACET_WORD)) {
      const folded = fold(word);
      const prefixes = this.sought.filter((prefix) => folded.startsWith(prefix));
      const foldedLength = Math.max(0, ...prefixes.map((prefix) => prefix.length));
      if (foldedLength > 0) spans.push([index, index + lengthBeforeFolding(word, foldedLength)]);
    }
    return spans;
  }
}

/** Folding changes lengths: `ß` becomes two letters, and an accent none. */
function lengthBeforeFolding(word: string, foldedLength: number): number {
  let covered = 0;
  for (const { 0: letter, index } of word.matchAll(/.\p{M}*/gu)) {
    if (covered >= foldedLength) return index;
    covered += fold(letter).length;
  }
  return word.length;
}
