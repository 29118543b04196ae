import { databaseProblem } from '../../database/database-errors.js';
import type { SqlRunner } from '../../database/sql.js';
import { BELOW_ALL_IDS, readProducts, type ProductBatch } from './batches.sql.js';
import { BatchTooLarge } from './bounded-runner.js';
import type { CachedColumn } from './cached-column.js';
import type { ColumnSource } from './column-source.js';
import type { ColumnStore } from './column-store.js';
import type { MemoryBudget } from './memory-budget.js';

const FIRST_BATCH_ROWS = 250;
// A batch is kept small enough that taking it in holds up no request for long.
const MAX_BATCH_ROWS = 5000;
const TARGET_BATCH_CHARS = 2_000_000;

export interface ScanOptions {
  runner: SqlRunner;
  store: ColumnStore;
  /** A new store gets its slots from the scan. One that is in use gets them only by catching up. */
  isNewStore: boolean;
  budget: MemoryBudget;
  signal: AbortSignal;
  /** Called for a column that is given up, because it is inexact, too large or unreadable. */
  onAbandon: (source: ColumnSource) => void;
}

/** Such a failure passes, and says nothing against a column or a store. */
export const isDatabaseUnavailable = (error: unknown): boolean =>
  databaseProblem(error)?.status === 503;

/**
 * One pass over all products, in batches by id, that fills some new columns. Each batch is a
 * statement of its own, so the columns show no single moment until they have caught up.
 */
export class ColumnScan {
  constructor(
    /** Those that have not been abandoned. */
    public columns: CachedColumn[],
    private readonly options: ScanOptions,
  ) {}

  async run(): Promise<'done' | 'stopped' | 'storeTooLarge'> {
    const { isNewStore, signal } = this.options;
    let afterId = BELOW_ALL_IDS;
    let rows = FIRST_BATCH_ROWS;
    while (!signal.aborted) {
      const batch = await this.readBatch(afterId, rows);
      if (!batch) {
        rows = Math.ceil(rows / 4);
        continue;
      }
      this.write(batch);
      if (!this.fitBudget()) return 'storeTooLarge';

      const isLastBatch = batch.ids.length < rows;
      const hasNothingToFill = !isNewStore && this.columns.length === 0;
      if (isLastBatch || hasNothingToFill) return 'done';
      afterId = batch.ids.at(-1) ?? afterId;
      rows = nextBatchRows(batch, rows);
    }
    return 'stopped';
  }

  /** Undefined if that many rows are too large to read, as when long values follow short ones. */
  private async readBatch(afterId: number, rows: number): Promise<ProductBatch | undefined> {
    const values = this.columns.map(({ source }) => source);
    try {
      return await readProducts(this.options.runner, afterId, rows, values);
    } catch (error) {
      if (error instanceof BatchTooLarge && rows > 1) return undefined;
      if (!isDatabaseUnavailable(error)) {
        for (const column of this.columns) this.abandon(column);
      }
      throw error;
    }
  }

  private write(batch: ProductBatch): void {
    const { store, isNewStore } = this.options;
    if (isNewStore) {
      store.apply(batch, this.columns);
    } else {
      // A product without a slot is newer than the scan, and the catch-up at its end will bring it.
      const slots = batch.ids.map((id) => store.slotOf(id));
      this.columns.forEach((column, index) => {
        column.write(slots, batch.values[index] ?? '[]', store.size);
      });
    }
    for (const column of this.columns) {
      if (!column.isExact) this.abandon(column);
    }
  }

  /** Abandons the largest columns until the rest fit. False if not even the bare store does. */
  private fitBudget(): boolean {
    const { budget, store } = this.options;
    while (!budget.makeRoom(store, this.columns)) {
      const [largest] = this.columns.toSorted((a, b) => b.bytes - a.bytes);
      if (!largest) return false;
      this.abandon(largest);
    }
    return true;
  }

  private abandon(column: CachedColumn): void {
    this.columns = this.columns.filter((other) => other !== column);
    this.options.onAbandon(column.source);
  }
}

/** Aims at the target size, judging by the last batch, and grows at most fourfold at a time. */
function nextBatchRows(last: ProductBatch, rows: number): number {
  const chars = last.values.reduce((sum, json) => sum + json.length, 1);
  const rowsForTarget = Math.floor((rows * TARGET_BATCH_CHARS) / chars);
  return Math.max(1, Math.min(MAX_BATCH_ROWS, 4 * rows, rowsForTarget));
}
