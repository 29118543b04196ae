import { MAX_INT32 } from '../../limits.js';
import { withCapacity, withDoubledRoom } from '../columns/typed-arrays.js';
import { ONCE_ELSEWHERE, type Usage } from './usage.js';

/** The sizes of a list's first blocks. All later ones have the last size. */
const BLOCK_BYTES = [16, 16, 32, 32, 64, 64, 128, 128, 256];
const LAST_LEVEL = BLOCK_BYTES.length - 1;
const LINK_BYTES = 4;
/** Its head, its tail, its last slot and its last usage. */
const BYTES_OF_TERM = 14;

/** A posting with the usual usage, `ONCE_ELSEWHERE`. */
const PLAIN = 0;
/** A posting whose usage is the next integer. */
const WITH_USAGE = 1;
/** So many next slots have the usage of the posting before. */
const RUN = 2;
const KIND_BITS = 2;
const KIND_MASK = 3;
const ONE_IN_RUN = 1 << KIND_BITS;
/** Set in `lastUsages` while a list's last byte is a run. */
const ENDS_IN_RUN = 1 << 15;

/** Postings read out. The slots from each start to just before its end have the same usage. */
export class Runs {
  size = 0;
  starts = new Int32Array(0);
  ends = new Int32Array(0);
  usages = new Uint16Array(0);

  push(slot: number, usage: Usage): void {
    const run = this.size++;
    if (run === this.starts.length) {
      this.starts = withCapacity(this.starts, this.size);
      this.ends = withCapacity(this.ends, this.size);
      this.usages = withCapacity(this.usages, this.size);
    }
    this.starts[run] = slot;
    this.ends[run] = slot + 1;
    this.usages[run] = usage;
  }
}

/**
 * For each term, the slots that have it, in ascending order, each with its `Usage`.
 *
 * All lists share one array of bytes, and each is a chain of blocks in it, so that any list can
 * grow. A block ends in the address of the next. Until there is a next, that place holds the
 * block's level plus one, and since unwritten bytes are 0, a writer knows the end when it meets it.
 *
 * An entry is a variable-length integer whose two lowest bits give its kind. The other bits are the
 * distance from the slot before it, or the length of a run. Variants have neighbouring slots, so a
 * word that they all inherit is one run, and takes one byte for all of them.
 *
 * Most terms are codes that only one product has. Those get no block, since `lastSlots` and
 * `lastUsages` say it all.
 */
export class Postings {
  private pool = new Uint8Array(0);
  /** Address 0 stays unused, so that a head of 0 means a list without a block. */
  private used = 1;
  private heads = new Int32Array(0);
  /** Where each list's next byte goes. */
  private tails = new Int32Array(0);
  private lastSlots = new Int32Array(0);
  /** 0 for an empty list. */
  private lastUsages = new Uint16Array(0);

  /** Those in use, given how many term numbers there are. */
  bytesFor(terms: number): number {
    return this.used + BYTES_OF_TERM * terms;
  }

  /** `slot` must be higher than any that the term has. */
  append(term: number, slot: number, usage: Usage): void {
    if (term >= this.heads.length) {
      this.heads = withDoubledRoom(this.heads, term + 1);
      this.tails = withDoubledRoom(this.tails, term + 1);
      this.lastSlots = withDoubledRoom(this.lastSlots, term + 1);
      this.lastUsages = withDoubledRoom(this.lastUsages, term + 1);
    }
    const lastSlot = this.lastSlots[term]!;
    const lastUsage = this.lastUsages[term]! & ~ENDS_IN_RUN;
    const endsInRun = this.lastUsages[term] !== lastUsage;
    this.lastSlots[term] = slot;
    this.lastUsages[term] = usage;
    if (lastUsage === 0) return;

    if (this.heads[term] === 0) {
      this.heads[term] = this.allocateBlock(0);
      this.tails[term] = this.heads[term];
      this.writePosting(term, lastSlot, lastUsage);
    }
    if (slot !== lastSlot + 1 || usage !== lastUsage) {
      this.writePosting(term, slot - lastSlot, usage);
      return;
    }
    const lastByte = this.tails[term]! - 1;
    const longerRun = this.pool[lastByte]! + ONE_IN_RUN;
    if (endsInRun && longerRun < 0x80) this.pool[lastByte] = longerRun;
    else this.writeByte(term, ONE_IN_RUN | RUN);
    this.lastUsages[term] = usage | ENDS_IN_RUN;
  }

  /** Fills `runs` with the postings of these terms, and with at most `limit` runs for each. */
  read(terms: readonly number[], runs: Runs, limit = Infinity): Runs {
    runs.size = 0;
    for (const term of terms) {
      if (!this.lastUsages[term]) continue;
      if (this.heads[term] === 0) runs.push(this.lastSlots[term]!, this.lastUsages[term]);
      else this.readList(term, runs, Math.min(runs.size + limit, MAX_INT32));
    }
    return runs;
  }

  /** The slot that was appended last, or -1. */
  lastSlotOf(term: number): number {
    return this.lastUsages[term] ? this.lastSlots[term]! : -1;
  }

  /** One loop over the bytes, which gathers an integer in `value` and then acts on it. */
  private readList(term: number, runs: Runs, maxSize: number): void {
    const { pool } = this;
    const tail = this.tails[term]!;
    let at = this.heads[term]!;
    let level = 0;
    let linkAt = at + BLOCK_BYTES[0]! - LINK_BYTES;
    let value = 0;
    let shift = 0;
    let slot = 0;
    let awaitsUsage = false;
    while (at !== tail) {
      if (at === linkAt) {
        at = pool[at]! | (pool[at + 1]! << 8) | (pool[at + 2]! << 16) | (pool[at + 3]! << 24);
        level = Math.min(level + 1, LAST_LEVEL);
        linkAt = at + BLOCK_BYTES[level]! - LINK_BYTES;
      }
      const byte = pool[at++]!;
      value |= (byte & 0x7f) << shift;
      shift += 7;
      if (byte >= 0x80) continue;

      const kind = value & KIND_MASK;
      if (awaitsUsage) {
        runs.usages[runs.size - 1] = value;
        awaitsUsage = false;
      } else if (kind === RUN) {
        slot += value >>> KIND_BITS;
        runs.ends[runs.size - 1] = slot + 1;
      } else {
        if (runs.size === maxSize) return;
        slot += value >>> KIND_BITS;
        runs.push(slot, ONCE_ELSEWHERE);
        awaitsUsage = kind === WITH_USAGE;
      }
      value = 0;
      shift = 0;
    }
  }

  private writePosting(term: number, distance: number, usage: Usage): void {
    const hasUsage = usage !== ONCE_ELSEWHERE;
    this.writeInteger(term, (distance << KIND_BITS) | (hasUsage ? WITH_USAGE : PLAIN));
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
    if (this.used > this.pool.length) this.pool = withDoubledRoom(this.pool, this.used);
    this.pool[this.used - LINK_BYTES] = level + 1;
    return block;
  }
}
