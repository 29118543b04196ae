import { withCapacity } from './typed-arrays.js';

/**
 * The ids of slots, as ranges in which both go up in step. An import gives ids without gaps, so a
 * million slots are mostly a few ranges. Translating a search's hits then touches no array of that
 * size, which saved 2 ms for 85,000 hits.
 */
export class IdRanges {
  size = 0;
  /** Each range ends where the next begins, and the last at `slotCount`. */
  firstSlots = new Int32Array(0);
  firstIds = new Int32Array(0);
  private slotCount = 0;

  get bytes(): number {
    return 2 * this.firstSlots.byteLength;
  }

  /** The id of the next slot. */
  push(id: number): void {
    const slot = this.slotCount++;
    const last = this.size - 1;
    if (last >= 0 && id - this.firstIds[last]! === slot - this.firstSlots[last]!) return;
    this.size++;
    this.firstSlots = withCapacity(this.firstSlots, this.size);
    this.firstIds = withCapacity(this.firstIds, this.size);
    this.firstSlots[last + 1] = slot;
    this.firstIds[last + 1] = id;
  }

  /** The slot after the last of a range. */
  endOf(range: number): number {
    return range + 1 < this.size ? this.firstSlots[range + 1]! : this.slotCount;
  }

  /** By binary search. */
  rangeOf(slot: number): number {
    let low = 0;
    let high = this.size - 1;
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (this.firstSlots[middle]! <= slot) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** `slots` must ascend. */
  writeIds(slots: Int32Array, into: Int32Array): void {
    for (let at = 0; at < slots.length;) {
      const range = this.rangeOf(slots[at]!);
      const end = this.endOf(range);
      const offset = this.firstIds[range]! - this.firstSlots[range]!;
      for (; at < slots.length && slots[at]! < end; at++) into[at] = slots[at]! + offset;
    }
  }
}
