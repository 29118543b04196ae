import { withDoubledRoom } from '../columns/typed-arrays.js';
import { PrefixChains } from './prefix-chains.js';

export const NO_TERM = -1;

const MAX_TERM_BYTES = 1024;
const LENGTH_BYTES = 2;
const TERMS_IN_BLOCK = 1024;
const TEXT_BLOCK_BYTES = 8192;
/** A cell holds some more bits of the hash below the term's number, which spare most comparisons. */
const TAG_BITS = 5;
const TAG_MASK = 2 ** TAG_BITS - 1;
const EMPTY = -1;
const encoded = Buffer.alloc(MAX_TERM_BYTES);

/** FNV-1a. */
function hashOf(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at]!, 0x01000193);
  return hash ^ (hash >>> 15);
}

const tagOf = (hash: number): number => hash >>> (32 - TAG_BITS);

/** Puts a term into `encoded` as UTF-8, and gives its length. */
function encode(term: string): number {
  // For a short term, a loop is quicker than the call into Node's encoder.
  const length = Math.min(term.length, MAX_TERM_BYTES);
  for (let at = 0; at < length; at++) {
    const code = term.charCodeAt(at);
    if (code >= 0x80) return encoded.write(term);
    encoded[at] = code;
  }
  return length;
}

export const hashOfText = (text: string): number => hashOf(encoded, 0, encode(text));

/** The terms of one class, with their hash table and the blocks that they are filling. */
class Lane {
  table = new Int32Array(256).fill(EMPTY);
  count = 0;
  /** The first number of each of its blocks. */
  readonly blocks: number[] = [];
  textAt = 0;
  textEnd = 0;

  idAt(index: number): number {
    return this.blocks[Math.floor(index / TERMS_IN_BLOCK)]! + (index % TERMS_IN_BLOCK);
  }
}

/**
 * Gives each term a number. Every SKU and barcode is a term, so there may be millions, and a `Map`
 * of strings would take several times the memory. The terms stand one after another as UTF-8, each
 * behind its length, and a hash table with linear probing finds them.
 *
 * Words are few and come up all the time, while terms with a digit are many and mostly come up
 * once. So the two have a table each, and take their numbers and their room in blocks of their own.
 * Whatever is indexed by a word's number then lies close together, and stays in the CPU's cache.
 */
export class TermDictionary {
  /** Every term's number is below this. */
  size = 0;
  private text = new Uint8Array(0);
  private textBytes = 0;
  /** By term, where its bytes begin. */
  private starts = new Int32Array(0);
  private readonly words = new Lane();
  private readonly codes = new Lane();
  private readonly chains = new PrefixChains();

  /** `onNewWord` is called for each new term that does not hold a digit. */
  constructor(private readonly onNewWord: (term: number) => void = () => undefined) {}

  get bytes(): number {
    const tableBytes = this.words.table.byteLength + this.codes.table.byteLength;
    return this.textBytes + 4 * this.size + tableBytes + this.chains.bytes;
  }

  find(term: string): number {
    const length = encode(term);
    const { table } = this.laneFor(length);
    // An empty cell gives `NO_TERM`.
    return table[this.cellFor(table, length, hashOf(encoded, 0, length))]! >> TAG_BITS;
  }

  /** The term's number, which is new if the term is. */
  add(term: string): number {
    const length = encode(term);
    return this.addEncoded(this.laneFor(length), length);
  }

  /** Like `add` in lower case, for a part of a text that is all ASCII letters or all digits. */
  addPlain(text: string, start: number, end: number): number {
    // Digits have this bit already.
    for (let at = start; at < end; at++) encoded[at - start] = text.charCodeAt(at) | 0x20;
    return this.addEncoded(this.laneFor(1), end - start);
  }

  textOf(id: number): string {
    const start = this.starts[id]!;
    return Buffer.from(this.text.buffer).toString('utf8', start, start + this.lengthAt(start));
  }

  /** The terms that begin with `prefix` and go on. */
  extending(prefix: string): number[] {
    const length = encode(prefix);
    return this.chains.find(encoded, length, (id) => {
      const start = this.starts[id]!;
      return this.lengthAt(start) > length && this.hasEncodedAt(start, length);
    });
  }

  private laneFor(length: number): Lane {
    for (let at = 0; at < length; at++) {
      if (encoded[at]! >= 0x30 && encoded[at]! <= 0x39) return this.codes;
    }
    return this.words;
  }

  private addEncoded(lane: Lane, length: number): number {
    const hash = hashOf(encoded, 0, length);
    const cell = this.cellFor(lane.table, length, hash);
    const known = lane.table[cell]!;
    if (known !== EMPTY) return known >> TAG_BITS;

    const id = this.takeNumber(lane);
    this.starts[id] = this.storeEncoded(lane, length);
    lane.table[cell] = (id << TAG_BITS) | tagOf(hash);
    this.chains.add(id, encoded, length);
    if (lane.count > lane.table.length * 0.75) this.growTable(lane);
    if (lane === this.words) this.onNewWord(id);
    return id;
  }

  private takeNumber(lane: Lane): number {
    if (lane.count % TERMS_IN_BLOCK === 0) {
      lane.blocks.push(this.size);
      this.size += TERMS_IN_BLOCK;
      this.starts = withDoubledRoom(this.starts, this.size);
    }
    return lane.idAt(lane.count++);
  }

  /** Gives the place where the bytes begin. */
  private storeEncoded(lane: Lane, length: number): number {
    if (lane.textAt + LENGTH_BYTES + length > lane.textEnd) {
      lane.textAt = this.textBytes;
      this.textBytes += TEXT_BLOCK_BYTES;
      lane.textEnd = this.textBytes;
      this.text = withDoubledRoom(this.text, this.textBytes);
    }
    const { text } = this;
    const start = lane.textAt + LENGTH_BYTES;
    text[start - 2] = length;
    text[start - 1] = length >> 8;
    for (let at = 0; at < length; at++) text[start + at] = encoded[at]!;
    lane.textAt = start + length;
    return start;
  }

  private lengthAt(start: number): number {
    return this.text[start - 2]! | (this.text[start - 1]! << 8);
  }

  private hasEncodedAt(start: number, length: number): boolean {
    const { text } = this;
    for (let at = 0; at < length; at++) {
      if (text[start + at] !== encoded[at]) return false;
    }
    return true;
  }

  /** The cell that has the term in `encoded`, or the free one where it belongs. */
  private cellFor(table: Int32Array, length: number, hash: number): number {
    const mask = table.length - 1;
    for (let cell = hash & mask; ; cell = (cell + 1) & mask) {
      const entry = table[cell]!;
      if (entry === EMPTY) return cell;
      if ((entry & TAG_MASK) !== tagOf(hash)) continue;
      const start = this.starts[entry >> TAG_BITS]!;
      if (this.lengthAt(start) === length && this.hasEncodedAt(start, length)) return cell;
    }
  }

  private growTable(lane: Lane): void {
    const table = new Int32Array(lane.table.length * 2).fill(EMPTY);
    const mask = table.length - 1;
    for (let index = 0; index < lane.count; index++) {
      const id = lane.idAt(index);
      const start = this.starts[id]!;
      const hash = hashOf(this.text, start, start + this.lengthAt(start));
      let cell = hash & mask;
      while (table[cell] !== EMPTY) cell = (cell + 1) & mask;
      table[cell] = (id << TAG_BITS) | tagOf(hash);
    }
    lane.table = table;
  }
}
