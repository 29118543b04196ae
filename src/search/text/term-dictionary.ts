import { withCapacity } from '../columns/typed-arrays.js';

export const NO_TERM = -1;

const MAX_TERM_BYTES = 1024;
const encoded = Buffer.alloc(MAX_TERM_BYTES);

/** FNV-1a. */
function hashOf(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at]!, 0x01000193);
  return hash ^ (hash >>> 15);
}

export const hashOfText = (text: string): number => hashOf(encoded, 0, encoded.write(text));

/**
 * Numbers the terms from 0. Every SKU and barcode is a term, so there may be millions, and a `Map`
 * of strings would take several times the memory. The terms stand one after another as UTF-8, and
 * a hash table with linear probing finds them.
 */
export class TermDictionary {
  size = 0;
  private text = new Uint8Array(0);
  /** Term `n` runs from `offsets[n]` to `offsets[n + 1]`. */
  private offsets = new Int32Array(1);
  private table = new Int32Array(256).fill(NO_TERM);

  get bytes(): number {
    return this.text.byteLength + this.offsets.byteLength + this.table.byteLength;
  }

  find(term: string): number {
    return this.table[this.cellFor(encoded.write(term))]!;
  }

  /** The term's number, which is new if the term is. */
  add(term: string): number {
    const length = encoded.write(term);
    const cell = this.cellFor(length);
    if (this.table[cell] !== NO_TERM) return this.table[cell]!;

    const id = this.size++;
    const start = this.offsets[id]!;
    this.text = withCapacity(this.text, start + length);
    for (let at = 0; at < length; at++) this.text[start + at] = encoded[at]!;
    this.offsets = withCapacity(this.offsets, id + 2);
    this.offsets[id + 1] = start + length;
    this.table[cell] = id;
    if (this.size > this.table.length * 0.7) this.growTable();
    return id;
  }

  textOf(id: number): string {
    return Buffer.from(this.text.buffer).toString('utf8', this.offsets[id], this.offsets[id + 1]);
  }

  /** The terms that begin with `prefix` and go on. */
  extending(prefix: string): number[] {
    const length = encoded.write(prefix);
    const found: number[] = [];
    for (let id = 0; id < this.size; id++) {
      if (this.lengthOf(id) > length && this.startsWithEncoded(id, length)) found.push(id);
    }
    return found;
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
