import type { TermDictionary } from './term-dictionary.js';
import { termsOf } from './terms.js';
import { isUnit, splitWords } from './words.js';

/** The terms of one text by their numbers, and the position of each. */
export interface NumberedTerms {
  terms: number[];
  positions: number[];
  /** In words. */
  length: number;
}

interface Chunk extends NumberedTerms {
  /** Undefined if it has no word. */
  endsInNumber: boolean | undefined;
}

const MAX_PLAIN_WORD = 64;
const MAX_REMEMBERED_CHUNKS = 20_000;
const MAX_REMEMBERED_CHUNK_CHARS = 40;
const SPACE = 0x20;
const NEWLINE = 0x0a;

const isLetter = (code: number): boolean => (code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a;
const isDigit = (code: number): boolean => code >= 0x30 && code <= 0x39;

/**
 * Gives the same as `termsOf`, as numbers, at a fraction of the cost.
 *
 * No term reaches across a space, so a text is taken a chunk at a time. Most chunks are one plain
 * word or number, and go straight into the dictionary. Any other is left to `termsOf` once, and
 * then remembered. All that a chunk needs to know of those before it is whether the last word was a
 * number, which makes `in` a unit.
 *
 * Together with the dictionary's lanes and `RecentTexts`, it took a build from 60 to 23 µs of CPU
 * for each product.
 */
export class TermNumbers {
  private readonly chunks = new Map<string, Chunk>();

  constructor(private readonly dictionary: TermDictionary) {}

  ofText(text: string): NumberedTerms {
    const terms: number[] = [];
    const positions: number[] = [];
    let length = 0;
    let followsNumber = false;

    let end: number;
    for (let start = 0; start < text.length; start = end + 1) {
      let letters = 0;
      let digits = 0;
      for (end = start; end < text.length; end++) {
        const code = text.charCodeAt(end);
        if (isLetter(code)) letters++;
        else if (isDigit(code)) digits++;
        else if (code === SPACE || code === NEWLINE) break;
      }
      const size = end - start;
      if (size === 0) continue;

      const isWord: boolean =
        letters === size && !(followsNumber && isUnit(text.slice(start, end).toLowerCase()));
      if ((isWord || digits === size) && size <= MAX_PLAIN_WORD) {
        terms.push(this.dictionary.addPlain(text, start, end));
        positions.push(++length);
        followsNumber = !isWord;
        continue;
      }

      // The spaces around it are kept, since they decide whether `&` is a word.
      const chunk: Chunk = this.ofChunk(text.slice(Math.max(start - 1, 0), end + 1), followsNumber);
      for (let index = 0; index < chunk.terms.length; index++) {
        terms.push(chunk.terms[index]!);
        positions.push(length + chunk.positions[index]!);
      }
      length += chunk.length;
      followsNumber = chunk.endsInNumber ?? followsNumber;
    }
    return { terms, positions, length };
  }

  ofSku(sku: string): NumberedTerms {
    return this.number(termsOf(sku, { isSku: true }));
  }

  private ofChunk(text: string, followsNumber: boolean): Chunk {
    const key = followsNumber ? `0 ${text}` : text;
    const known = this.chunks.get(key);
    if (known) return known;

    const words = splitWords(text, followsNumber);
    const last = words.at(-1);
    const chunk = {
      ...this.number(termsOf(text, { words })),
      endsInNumber: last && last.kind === 'number',
    };
    if (this.chunks.size >= MAX_REMEMBERED_CHUNKS) this.chunks.clear();
    // A slice would keep its whole text in memory, so the key is a copy.
    if (text.length <= MAX_REMEMBERED_CHUNK_CHARS)
      this.chunks.set(Buffer.from(key, 'utf16le').toString('utf16le'), chunk);
    return chunk;
  }

  private number(terms: readonly { text: string; position: number }[]): NumberedTerms {
    return {
      terms: terms.map(({ text }) => this.dictionary.add(text)),
      positions: terms.map(({ position }) => position),
      length: terms.at(-1)?.position ?? 0,
    };
  }
}
