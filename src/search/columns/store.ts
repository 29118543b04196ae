import type { LogPosition } from './batches.sql.js';
import type { Column } from './column.js';
import { grown, KIND } from './dictionary.js';

/** Some products as they are now. */
export interface Batch {
  ids: number[];
  /** Null for a product that is gone. */
  stamps: (number | null)[];
  /** For each column asked for, its values as JSON text. */
  values: string[];
}

export const DELETED = -1;

/** Tells a product's versions apart, and a product from another that has been given its id. */
export const stampOf = (version: number, updatedAtMs: number): number =>
  Math.abs(updatedAtMs + version) % 2 ** 31;

/** Every product has a slot, which is its index in every column. All of it shows the data as of one snapshot. */
export class Store {
  size = 0;
  ids: Int32Array;
  stamps: Int32Array;
  readonly columns = new Map<string, Column>();

  private deleted = 0;
  /** Ids ascend up to here, so they need no map, however large their gaps. */
  private ascending = 0;
  private readonly outOfOrder = new Map<number, number>();

  constructor(
    public position: LogPosition,
    capacity: number,
  ) {
    this.ids = new Int32Array(capacity);
    this.stamps = new Int32Array(capacity);
  }

  get ownBytes(): number {
    return this.ids.byteLength + this.stamps.byteLength + 48 * this.outOfOrder.size;
  }

  get bytes(): number {
    return [...this.columns.values()].reduce((sum, column) => sum + column.bytes, this.ownBytes);
  }

  /** So much has been deleted or has come out of order that building anew would pay. */
  get isWorn(): boolean {
    return this.deleted + this.outOfOrder.size > 10_000 + this.size / 4;
  }

  slotOf(id: number): number {
    for (let low = 0, high = this.ascending - 1; low <= high;) {
      const middle = (low + high) >>> 1;
      const found = this.ids[middle]!;
      if (found === id) return middle;
      if (found < id) low = middle + 1;
      else high = middle - 1;
    }
    return this.outOfOrder.get(id) ?? -1;
  }

  /** Takes in new, changed and deleted products, for `columns`. */
  apply({ ids, stamps, values }: Batch, columns: readonly Column[]): void {
    const slots = ids.map((id, index) => this.place(id, stamps[index] ?? DELETED));
    columns.forEach((column, index) => {
      column.write(slots, values[index] ?? '[]', this.size);
      for (const slot of slots)
        if (this.stamps[slot] === DELETED) column.codes[slot] = KIND.deleted;
    });
  }

  private place(id: number, stamp: number): number {
    const isLast = this.ascending === this.size && !(id <= this.ids[this.size - 1]!);
    let slot = isLast ? -1 : this.slotOf(id);
    if (slot < 0) {
      if (stamp === DELETED) return -1;
      slot = this.size++;
      if (this.size > this.ids.length)
        [this.ids, this.stamps] = [grown(this.ids, this.size), grown(this.stamps, this.size)];
      this.ids[slot] = id;
      if (isLast) this.ascending++;
      else this.outOfOrder.set(id, slot);
    }
    this.deleted += Number(stamp === DELETED) - Number(this.stamps[slot] === DELETED);
    this.stamps[slot] = stamp;
    return slot;
  }
}
