import { hasLostChanges } from '../../changes/lost-changes.js';
import type { Moment } from '../../database/moment.js';
import { Semaphore } from '../../database/semaphore.js';
import type { SqlRunner } from '../../database/sql.js';
import {
  isAt,
  readChanges,
  type ChangeBatch,
  type LogPosition,
  type ProductBatch,
} from './batches.sql.js';
import type { CachedColumn } from './cached-column.js';
import type { ProductValue } from './column-source.js';
import type { ColumnStore } from './column-store.js';

export interface CatchUpRequest {
  /** With more changes than this, none is applied and the result is `behind`. */
  maxChanges: number;
  /** When the search arrived, and a moment since. With these, the log need seldom be asked. */
  since?: { at: number; moment: Moment };
  /**
   * The positions at which the caller read something of its own, such as new columns. The products
   * that have changed since then are read as well, even if the store already has those changes.
   */
  alsoSince?: LogPosition[];
  /** Columns that have just been scanned. They join the store if the catch-up succeeds. */
  newColumns?: CachedColumn[];
  /** Expressions to evaluate for each changed product. They come last in `changed.values`. */
  extraValues?: ProductValue[];
}

export type CatchUpResult =
  /** The store has every change that was committed before the call. */
  | { state: 'current'; changed?: ProductBatch }
  /** There are more changes than `maxChanges`. The store is as it was. */
  | { state: 'behind' }
  /** The log no longer has all the changes that the store lacks, so it must be rebuilt. */
  | { state: 'lost' };

const CURRENT: CatchUpResult = { state: 'current' };

/**
 * A store, and the only way to move it forward in the change log.
 *
 * To catch up, it asks the log which products were changed by transactions that the store's
 * snapshot does not include. It reads those products as they are now, overwrites their slots, and
 * takes the snapshot of that read as its new position. Reading a product twice does no harm, and
 * the order of the changes does not matter. Callers take turns, since otherwise a slow read could
 * overwrite the newer values of a quick one.
 */
export class LiveStore {
  private readonly turn = new Semaphore(1);
  /** When the latest catch-up that succeeded began. */
  private checkedAt = -Infinity;

  constructor(
    readonly store: ColumnStore,
    private readonly runner: SqlRunner,
  ) {}

  /**
   * Applies every change committed so far, and calls `use` before anyone can apply another. Returns
   * undefined if its turn has not come within `maxWaitMs`.
   */
  async catchUp<T>(
    request: CatchUpRequest,
    maxWaitMs: number,
    use: (result: CatchUpResult) => T | Promise<T>,
  ): Promise<T | undefined> {
    const hasTurn = await this.turn.acquire({ timeoutMs: maxWaitMs });
    if (!hasTurn) return undefined;
    try {
      return await use(this.isCurrent(request) ? CURRENT : await this.applyChanges(request));
    } finally {
      this.turn.release();
    }
  }

  /** One look at the log serves every search that arrived before it began. */
  private isCurrent({ since, alsoSince = [] }: CatchUpRequest): boolean {
    if (!since) return false;
    if (alsoSince.length === 0 && this.checkedAt > since.at) return true;
    return [this.store.position, ...alsoSince].every((position) => isAt(position, since.moment));
  }

  private async applyChanges(request: CatchUpRequest): Promise<CatchUpResult> {
    const { maxChanges, alsoSince = [], newColumns = [], extraValues = [] } = request;
    const { store, runner } = this;
    const startedAt = performance.now();
    const starts = [store.position, ...alsoSince];
    const snapshots = starts.map(({ snapshot }) => snapshot);

    const columns = [...store.columns.values(), ...newColumns];
    const values = [...columns.map((column) => column.source), ...extraValues];
    const changed = await readChanges(runner, snapshots, values, maxChanges);
    const failure = await this.findFailure(starts, changed, maxChanges);
    if (failure) return failure;
    // Even without changes, this gives the new columns an entry for every slot.
    store.apply(changed, columns);

    const { snapshot, identity, prunings, prunedTxid } = changed;
    store.position = { snapshot, identity, prunings, prunedTxid };
    this.checkedAt = startedAt;
    for (const column of newColumns) store.columns.set(column.source.key, column);
    return changed.count > 0 ? { state: 'current', changed } : CURRENT;
  }

  /** Why the log cannot bring what was read at `starts` up to date, or undefined if it can. */
  private async findFailure(
    starts: LogPosition[],
    log: ChangeBatch,
    maxChanges: number,
  ): Promise<CatchUpResult | undefined> {
    for (const { identity, prunings, snapshot } of starts) {
      if (identity !== log.identity) return { state: 'lost' };
      const progress = { prunings, deliveredSnapshot: snapshot, currentSnapshot: null, lastSeq: 0 };
      if (await hasLostChanges(this.runner, progress, log)) return { state: 'lost' };
    }
    return log.count > maxChanges ? { state: 'behind' } : undefined;
  }
}
