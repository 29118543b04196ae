import type { LogPosition, ProductBatch } from './batches.sql.js';
import type { CachedColumn } from './cached-column.js';
import { STORED_VIEW, type View } from '../../query/view.js';
import { inView, type ColumnSource } from './column-source.js';
import { KIND } from './dictionary.js';
import { IdRanges } from './id-ranges.js';
import { withCapacity } from './typed-arrays.js';

/** The stamp of a slot whose product has been deleted. */
export const DELETED = -1;
export const NO_SLOT = -1;

/** What V8 spends on an entry of a Map from one small integer to another. */
const MAP_ENTRY_BYTES = 48;

/**
 * The cached columns, all of which show the catalog as it was at `position`.
 *
 * Every product has a slot, which is its index in `ids`, in `stamps` and in every column. A new
 * product gets the next slot. A deleted product keeps its slot, marked as deleted, until the whole
 * store is rebuilt.
 */
export class ColumnStore {
  /** How many slots are in use, those of deleted products included. */
  size = 0;
  ids: Int32Array;
  stamps: Int32Array;
  readonly idRanges = new IdRanges();
  /** By the key of their source. */
  readonly columns = new Map<string, CachedColumn>();

  deletedCount = 0;
  /** Of those that are not deleted. Undefined when a product has come or gone since. */
  private listedSlots: Int32Array | undefined;
  private listRoom = new Int32Array(0);
  /** The ids of this many slots ascend, so a binary search finds them and they need no map. */
  private sortedCount = 0;
  /** The slots after those, by id. They begin when a product commits after one with a higher id. */
  private readonly unsortedSlots = new Map<number, number>();

  constructor(
    public position: LogPosition,
    capacity: number,
  ) {
    this.ids = new Int32Array(capacity);
    this.stamps = new Int32Array(capacity);
  }

  get bytesWithoutColumns(): number {
    const { ids, stamps, listRoom, idRanges } = this;
    return (
      ids.byteLength +
      stamps.byteLength +
      listRoom.byteLength +
      idRanges.bytes +
      MAP_ENTRY_BYTES * this.unsortedSlots.size
    );
  }

  get bytes(): number {
    let bytes = this.bytesWithoutColumns;
    for (const column of this.columns.values()) bytes += column.bytes;
    return bytes;
  }

  /** Whether so many slots are deleted or out of order that a rebuild would pay. */
  get needsCompaction(): boolean {
    return this.deletedCount + this.unsortedSlots.size > 10_000 + this.size / 4;
  }

  /** The slots of all products. It must not be changed, or kept across an `await`. */
  get allSlots(): Int32Array {
    if (this.listedSlots) return this.listedSlots;
    const room = withCapacity(this.listRoom, this.size);
    let count = 0;
    for (let slot = 0; slot < this.size; slot++) {
      if (this.stamps[slot] !== DELETED) room[count++] = slot;
    }
    this.listRoom = room;
    this.listedSlots = room.subarray(0, count);
    return this.listedSlots;
  }

  /** For a column that the caller has already found to be there. */
  column(source: ColumnSource | undefined, view: View = STORED_VIEW): CachedColumn {
    const column = source && this.columns.get(inView(source, view).key);
    if (!column) throw new Error('A query reached the cache without its columns.');
    return column;
  }

  columnsByLastUse(): CachedColumn[] {
    return [...this.columns.values()].sort((a, b) => a.lastUsed - b.lastUsed);
  }

  slotOf(id: number): number {
    let low = 0;
    let high = this.sortedCount - 1;
    while (low <= high) {
      const middle = (low + high) >>> 1;
      const found = this.ids[middle]!;
      if (found === id) return middle;
      if (found < id) low = middle + 1;
      else high = middle - 1;
    }
    return this.unsortedSlots.get(id) ?? NO_SLOT;
  }

  /** Takes in new, changed and deleted products. The batch has the values of `columns`. */
  apply({ ids, stamps, values }: ProductBatch, columns: readonly CachedColumn[]): void {
    const slots = ids.map((id, index) => this.setStamp(id, stamps[index] ?? DELETED));
    columns.forEach((column, index) => {
      column.write(slots, values[index] ?? '[]', this.size);
      for (const slot of slots) {
        if (this.stamps[slot] === DELETED) column.setCode(slot, KIND.deleted);
      }
    });
  }

  /** Returns the product's slot. One that was deleted before the store ever saw it gets none. */
  private setStamp(id: number, stamp: number): number {
    let slot = this.continuesSortedIds(id) ? NO_SLOT : this.slotOf(id);
    if (slot === NO_SLOT) {
      if (stamp === DELETED) return NO_SLOT;
      slot = this.addSlot(id);
    }
    if ((this.stamps[slot] === DELETED) !== (stamp === DELETED)) this.listedSlots = undefined;
    if (this.stamps[slot] === DELETED) this.deletedCount--;
    if (stamp === DELETED) this.deletedCount++;
    this.stamps[slot] = stamp;
    return slot;
  }

  private addSlot(id: number): number {
    const slot = this.size;
    if (this.continuesSortedIds(id)) this.sortedCount++;
    else this.unsortedSlots.set(id, slot);
    this.size++;
    this.listedSlots = undefined;
    if (this.size > this.ids.length) {
      this.ids = withCapacity(this.ids, this.size);
      this.stamps = withCapacity(this.stamps, this.size);
    }
    this.ids[slot] = id;
    this.idRanges.push(id);
    return slot;
  }

  private continuesSortedIds(id: number): boolean {
    if (this.sortedCount < this.size) return false;
    return this.size === 0 || id > this.ids[this.size - 1]!;
  }
}
