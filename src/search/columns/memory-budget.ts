import type { CachedColumn } from './cached-column.js';
import { MAX_COLUMNS } from './column-plan.js';
import type { ColumnStore } from './column-store.js';

/** An id and a stamp. */
const SLOT_BYTES = 8;
const CODE_BYTES = 4;
const SMALL_DICTIONARY_BYTES = 1024;

/** Keeps a store, together with the columns that are being built for it, within a size. */
export class MemoryBudget {
  /** How many columns have been evicted so far. */
  evictions = 0;

  constructor(private readonly availableBytes: () => number) {}

  private get bytes(): number {
    return Math.max(0, this.availableBytes());
  }

  /** How many slots a new store starts with: a few more than there are products, if they fit. */
  capacityFor(products: number): number {
    return Math.min(Math.ceil(products * 1.02), Math.floor(this.bytes / SLOT_BYTES));
  }

  /** How many columns would fit the store if their dictionaries stayed small. */
  maxColumnsFor(store: ColumnStore): number {
    const columnBytes = CODE_BYTES * store.ids.length + SMALL_DICTIONARY_BYTES;
    return Math.floor((this.bytes - store.bytesWithoutColumns) / columnBytes);
  }

  /**
   * Evicts the least recently used columns until the store and `building` fit. If even evicting all
   * of them would not be enough, it evicts none and returns false.
   */
  makeRoom(store: ColumnStore, building: readonly CachedColumn[]): boolean {
    const buildingBytes = building.reduce((sum, column) => sum + column.bytes, 0);
    if (store.bytesWithoutColumns + buildingBytes > this.bytes) return false;

    let usedBytes = store.bytes + buildingBytes;
    const fits = (): boolean =>
      usedBytes <= this.bytes && store.columns.size + building.length <= MAX_COLUMNS;
    if (fits()) return true;
    for (const column of store.columnsByLastUse()) {
      store.columns.delete(column.source.key);
      usedBytes -= column.bytes;
      this.evictions++;
      if (fits()) break;
    }
    return true;
  }
}
