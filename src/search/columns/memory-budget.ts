import type { CachedColumn } from './cached-column.js';
import { MAX_COLUMNS } from './column-plan.js';
import type { ColumnStore } from './column-store.js';
import { isIdle } from './quotas.js';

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
   * that it may would not be enough, it evicts none and returns false.
   */
  makeRoom(store: ColumnStore, building: readonly CachedColumn[]): boolean {
    const { bytes } = this;
    const all = [...store.columns.values(), ...building];
    let usedBytes = store.bytesWithoutColumns + bytesOf(all);
    // Guests have a limit of their own on their number.
    let count = all.filter(({ isGuest }) => !isGuest).length;
    if (usedBytes <= bytes && count <= MAX_COLUMNS) return true;

    const evictable = this.evictionOrder(store, building);
    if (usedBytes - bytesOf(evictable) > bytes) return false;
    for (const column of evictable) {
      const wouldHelp = usedBytes > bytes || (count > MAX_COLUMNS && !column.isGuest);
      if (!wouldHelp) continue;
      store.columns.delete(column.source.key);
      usedBytes -= column.bytes;
      if (!column.isGuest) count--;
      this.evictions++;
    }
    return true;
  }

  /** Guests make way only for each other when idle, and go first while they hold over half. */
  private evictionOrder(store: ColumnStore, building: readonly CachedColumn[]): CachedColumn[] {
    const columns = store.columnsByLastUse();
    const guests = columns.filter(({ isGuest }) => isGuest);
    if (building.some(({ isGuest }) => isGuest)) return guests.filter(isIdle);
    if (bytesOf(guests) <= this.bytes / 2) return columns;
    return [...guests, ...columns.filter(({ isGuest }) => !isGuest)];
  }
}

const bytesOf = (columns: readonly CachedColumn[]): number =>
  columns.reduce((sum, column) => sum + column.bytes, 0);
