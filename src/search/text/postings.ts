import { withCapacity } from '../columns/typed-arrays.js';
import { ONCE_ELSEWHERE, type Usage } from './usage.js';

/** The sizes of a list's first blocks. All later ones have the last size. */
const BLOCK_BYTES = [16, 16, 32, 32, 64, 64, 128, 128, 256];
const LAST_LEVEL = BLOCK_BYTES.length - 1;
const LINK_BYTES = 4;

/**
 * For each term, the slots that have it, in ascending order, each with its `Usage`.
 *
 * All lists share one array of bytes, and each is a chain of blocks in it, so that any list can
 * grow. A block ends in the address of the next. Until there is a next, that place holds the
 * block's level plus one, and since unwritten bytes are 0, a writer knows the end when it meets it.
 *
 * A posting is the distance from the slot before it, as a variable-length integer whose lowest bit
 * says whether a usage follows. None does for the usual one, `ONCE_ELSEWHERE`. Variants have
 * neighbouring slots, so a word that they inherit costs one byte for each.
 *
 * Most terms are codes that only one product has. Those get no block: `lastSlots` has the slot, and
 * `heads` the usage, negated.
 */
export class Postings {
  private pool = new Uint8Array(0);
  /** Address 0 stays unused, so that a head of 0 means an empty list. */
  private used = 1;
  private heads = new Int32Array(0);
  /** Where each list's next byte goes. */
  private tails = new Int32Array(0);
  private lastSlots = new Int32Array(0);

  get bytes(): number {
    return this.pool.byteLength + 3 * this.heads.byteLength;
  }

  /** `slot` must be higher than any that the term has. */
  append(term: number, slot: number, usage: Usage): void {
    if (term >= this.heads.length) {
      this.heads = withCapacity(this.heads, term + 1);
      this.tails = withCapacity(this.tails, term + 1);
      this.lastSlots = withCapacity(this.lastSlots, term + 1);
    }
    const head = this.heads[term]!;
    const lastSlot = this.lastSlots[term]!;
    this.lastSlots[term] = slot;
    if (head === 0) {
      this.heads[term] = -usage;
      return;
    }
    if (head < 0) {
      this.heads[term] = this.allocateBlock(0);
      this.tails[term] = this.heads[term];
      this.writePosting(term, lastSlot, -head);
    }
    this.writePosting(term, slot - lastSlot, usage);
  }

  /** Visits the term's postings until `visit` returns false. */
  forEach(term: number, visit: (slot: number, usage: Usage) => boolean | void): void {
    const head = this.heads[term] ?? 0;
    if (head < 0) visit(this.lastSlots[term]!, -head);
    if (head <= 0) return;

    const { pool } = this;
    const tail = this.tails[term]!;
    let at = head;
    let level = 0;
    let linkAt = head + BLOCK_BYTES[0]! - LINK_BYTES;
    const readInteger = (): number => {
      let value = 0;
      for (let shift = 0; ; shift += 7) {
        if (at === linkAt) {
          at = pool[at]! | (pool[at + 1]! << 8) | (pool[at + 2]! << 16) | (pool[at + 3]! << 24);
          level = Math.min(level + 1, LAST_LEVEL);
          linkAt = at + BLOCK_BYTES[level]! - LINK_BYTES;
        }
        const byte = pool[at++]!;
        value |= (byte & 0x7f) << shift;
        if (byte < 0x80) return value;
      }
    };
    for (let slot = 0; at !== tail;) {
      const step = readInteger();
      slot += step >>> 1;
      if (visit(slot, step & 1 ? readInteger() : ONCE_ELSEWHERE) === false) return;
    }
  }

  /** Gives back the room that was kept for growth. */
  trim(terms: number): void {
    this.pool = this.pool.slice(0, this.used);
    this.heads = this.heads.slice(0, terms);
    this.tails = this.tails.slice(0, terms);
    this.lastSlots = this.lastSlots.slice(0, terms);
  }

  private writePosting(term: number, distance: number, usage: Usage): void {
    const hasUsage = usage !== ONCE_ELSEWHERE;
    this.writeInteger(term, distance * 2 + Number(hasUsage));
    if (hasUsage) this.writeInteger(term, usage);
  }

  /** Seven bits a byte, lowest first. The top bit says that more follow. */
  private writeInteger(term: number, value: number): void {
    let rest = value;
    for (; rest >= 0x80; rest >>>= 7) this.writeByte(term, (rest & 0x7f) | 0x80);
    this.writeByte(term, rest);
  }

  private writeByte(term: number, byte: number): void {
    let at = this.tails[term]!;
    const nextLevel = this.pool[at]!;
    if (nextLevel !== 0) {
      const block = this.allocateBlock(Math.min(nextLevel, LAST_LEVEL));
      for (let index = 0; index < LINK_BYTES; index++) this.pool[at + index] = block >> (8 * index);
      at = block;
    }
    this.pool[at] = byte;
    this.tails[term] = at + 1;
  }

  private allocateBlock(level: number): number {
    const block = this.used;
    this.used += BLOCK_BYTES[level]!;
    this.pool = withCapacity(this.pool, this.used);
    this.pool[this.used - LINK_BYTES] = level + 1;
    return block;
  }
}
