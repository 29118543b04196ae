import { trimmed, withCapacity } from '../columns/typed-arrays.js';

export const NO_TERM = -1;

const MAX_TERM_BYTES = 1024;
/** What V8 spends on a small Map, and on each entry. */
const MAP_BYTES = 250;
const MAP_ENTRY_BYTES = 48;
const encoded = Buffer.alloc(MAX_TERM_BYTES);

/** FNV-1a. */
function hashOf(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at]!, 0x01000193);
  return hash ^ (hash >>> 15);
}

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

/**
 * Numbers the terms from 0. Every SKU and barcode is a term, so there may be millions, and a `Map`
 * of strings would take several times the memory. The terms stand one after another as UTF-8, and
 * a hash table with linear probing finds them. For the search by prefix, the terms that share their
 * first three bytes form a chain.
 */
export class TermDictionary {
  size = 0;
  private text = new Uint8Array(0);
  /** Term `n` runs from `offsets[n]` to `offsets[n + 1]`. */
  private offsets = new Int32Array(1);
  private table = new Int32Array(256).fill(NO_TERM);
  /** By the first two bytes and then by the third, the latest term. A missing byte counts as 0. */
  private readonly chains = new Map<number, Map<number, number>>();
  private chainCount = 0;
  /** For each term, the one before it in its chain. */
  private links = new Int32Array(0);

  /** `onNew` is called for each new term that does not hold a digit. */
  constructor(private readonly onNew: (term: number) => void = () => undefined) {}

  get bytes(): number {
    const { text, offsets, table, links } = this;
    const chainBytes = this.chains.size * MAP_BYTES + this.chainCount * MAP_ENTRY_BYTES;
    return text.byteLength + offsets.byteLength + table.byteLength + links.byteLength + chainBytes;
  }

  find(term: string): number {
    return this.table[this.cellFor(encode(term))]!;
  }

  /** The term's number, which is new if the term is. */
  add(term: string): number {
    return this.addEncoded(encode(term));
  }

  /** Like `add` in lower case, for a part of a text that has only ASCII letters and digits. */
  addPlain(text: string, start: number, end: number): number {
    // Digits have this bit already.
    for (let at = start; at < end; at++) encoded[at - start] = text.charCodeAt(at) | 0x20;
    return this.addEncoded(end - start);
  }

  textOf(id: number): string {
    return Buffer.from(this.text.buffer).toString('utf8', this.offsets[id], this.offsets[id + 1]);
  }

  /** The terms that begin with `prefix` and go on. */
  extending(prefix: string): number[] {
    const length = encode(prefix);
    const found: number[] = [];
    for (const latest of this.chainsFor(length)) {
      for (let id = latest; id !== NO_TERM; id = this.links[id]!) {
        if (this.lengthOf(id) > length && this.startsWithEncoded(id, length)) found.push(id);
      }
    }
    return found;
  }

  /** Gives back the room that was kept for growing. */
  trim(): void {
    this.text = trimmed(this.text, this.offsets[this.size]!);
    this.offsets = trimmed(this.offsets, this.size + 1);
    this.links = trimmed(this.links, this.size);
  }

  private addEncoded(length: number): number {
    const cell = this.cellFor(length);
    if (this.table[cell] !== NO_TERM) return this.table[cell]!;

    const id = this.size++;
    const start = this.offsets[id]!;
    if (start + length > this.text.length) this.text = withCapacity(this.text, start + length);
    if (id + 2 > this.offsets.length) this.offsets = withCapacity(this.offsets, id + 2);
    let hasDigit = false;
    for (let at = 0; at < length; at++) {
      const byte = encoded[at]!;
      this.text[start + at] = byte;
      hasDigit ||= byte >= 0x30 && byte <= 0x39;
    }
    this.offsets[id + 1] = start + length;
    this.table[cell] = id;
    this.addToChain(id, length);
    if (this.size > this.table.length * 0.7) this.growTable();
    if (!hasDigit) this.onNew(id);
    return id;
  }

  private addToChain(id: number, length: number): void {
    const firstTwo = (encoded[0]! << 8) | (length > 1 ? encoded[1]! : 0);
    const third = length > 2 ? encoded[2]! : 0;
    let byThird = this.chains.get(firstTwo);
    if (!byThird) this.chains.set(firstTwo, (byThird = new Map<number, number>()));
    const previous = byThird.get(third);
    if (previous === undefined) this.chainCount++;
    if (id >= this.links.length) this.links = withCapacity(this.links, id + 1);
    this.links[id] = previous ?? NO_TERM;
    byThird.set(third, id);
  }

  /** The latest term of each chain that may hold terms with the prefix in `encoded`. */
  private chainsFor(length: number): number[] {
    const seconds = length > 1 ? [encoded[1]!] : [...Array(256).keys()];
    return seconds.flatMap((second) => {
      const byThird = this.chains.get((encoded[0]! << 8) | second);
      if (!byThird) return [];
      return length > 2 ? (byThird.get(encoded[2]!) ?? []) : [...byThird.values()];
    });
  }

  private lengthOf(id: number): number {
    return this.offsets[id + 1]! - this.offsets[id]!;
  }

  private startsWithEncoded(id: number, length: number): boolean {
    const start = this.offsets[id]!;
    for (let at = 0; at < length; at++) {
      if (this.text[start + at] !== encoded[at]) return false;
    }
    return true;
  }

  /** The cell that has the term in `encoded`, or the free one where it belongs. */
  private cellFor(length: number): number {
    const mask = this.table.length - 1;
    for (let cell = hashOf(encoded, 0, length) & mask; ; cell = (cell + 1) & mask) {
      const id = this.table[cell]!;
      if (id === NO_TERM) return cell;
      if (this.lengthOf(id) === length && this.startsWithEncoded(id, length)) return cell;
    }
  }

  private growTable(): void {
    const table = new Int32Array(this.table.length * 2).fill(NO_TERM);
    const mask = table.length - 1;
    for (let id = 0; id < this.size; id++) {
      let cell = hashOf(this.text, this.offsets[id]!, this.offsets[id + 1]!) & mask;
      while (table[cell] !== NO_TERM) cell = (cell + 1) & mask;
      table[cell] = id;
    }
    this.table = table;
  }
}
