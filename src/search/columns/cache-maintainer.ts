import { setTimeout as sleep } from 'node:timers/promises';
import { Logger } from '@nestjs/common';
import { adoptLog } from '../../changes/change-log.sql.js';
import type { Database } from '../../database/database.js';
import { MAX_INT32 } from '../../limits.js';
import { messageOf } from '../../problem.js';
import { readPosition, type LogPosition } from './batches.sql.js';
import { BatchTooLarge, boundedRunner } from './bounded-runner.js';
import { CachedColumn } from './cached-column.js';
import { ColumnScan, isDatabaseUnavailable } from './column-scan.js';
import type { ColumnSource } from './column-source.js';
import { ColumnStore } from './column-store.js';
import { LiveStore, type CatchUpRequest } from './live-store.js';
import type { MemoryBudget } from './memory-budget.js';
import { admitsGuests, isOneLocaleTooMany, type ColumnRequest } from './quotas.js';
import { canRank, rankTexts } from './rank-texts.js';

const COLUMNS_IN_ONE_SCAN = 8;
const COLUMNS_TO_REBUILD = 2 * COLUMNS_IN_ONE_SCAN;
const MAX_QUEUED_COLUMNS = 256;
/** Past this many changes, a rebuild is quicker than catching up. */
const MAX_BACKGROUND_CHANGES = 50_000;
const MAX_PAUSE_MS = 2000;
/** How long a column that had to be abandoned is not tried again. */
const COOLDOWN_MS = 5 * 60_000;
const MAX_COOLDOWNS = 10_000;
/** Among the cooldowns, the key that stands for the store itself. No column has it. */
const WHOLE_STORE = '';

/**
 * Does all of the cache's slow work in the background, one job at a time: it catches up with large
 * writes, ranks strings for sorting, and builds columns. Searches ask for that work and seldom
 * wait for it, since SQL can answer meanwhile.
 */
export class CacheMaintainer {
  /** Undefined until the first build has finished, and during a rebuild. */
  live: LiveStore | undefined;
  isCatchingUp = false;

  /** By key, in the order in which they were first asked for. */
  private readonly buildQueue = new Map<string, ColumnRequest>();
  private readonly rankQueue = new Set<CachedColumn>();
  /** By key, the time until which a column is not tried again. */
  private readonly cooldowns = new Map<string, number>();
  private readonly stopped = new AbortController();
  private scan: ColumnScan | undefined;
  private running: Promise<void> | undefined;

  constructor(
    private readonly database: Database,
    private readonly budget: MemoryBudget,
  ) {}

  /** Whether work is under way that a search of these columns has to wait for. */
  isPreparing(sources: readonly ColumnSource[]): boolean {
    if (!this.running) return false;
    const { live } = this;
    if (!live || this.isCatchingUp) return true;
    return sources.some((source) => {
      const column = live.store.columns.get(source.key);
      if (column) return this.rankQueue.has(column);
      return this.buildQueue.has(source.key) || this.isBuilding(source);
    });
  }

  /**
   * Queues the missing columns of one search, unless one of them is known not to be cacheable.
   * Those of a storefront's search are guests, which get only the room that others leave.
   */
  requestColumns(sources: readonly ColumnSource[], isGuest: boolean): void {
    if (this.isCoolingDown(WHOLE_STORE)) return;
    if (sources.some(({ key }) => this.isCoolingDown(key))) return;
    const store = this.live?.store;
    for (const { key } of sources) store?.columns.get(key)?.markUsed(isGuest);

    const isQueued = ({ key }: ColumnSource): boolean => isGuest && this.buildQueue.has(key);
    const missing = sources.filter(
      (source) => !store?.columns.has(source.key) && !this.isBuilding(source) && !isQueued(source),
    );
    const coming = [...this.building, ...this.buildQueue.values()];
    const isAllowed = isGuest
      ? admitsGuests(missing, store, coming)
      : !isOneLocaleTooMany(sources, store, coming);
    if (!isAllowed) return;

    for (const source of missing) this.buildQueue.set(source.key, { source, isGuest });
    for (const oldest of this.buildQueue.keys()) {
      if (this.buildQueue.size <= MAX_QUEUED_COLUMNS) break;
      this.buildQueue.delete(oldest);
    }
    if (!this.live || this.buildQueue.size > 0) this.startJobs();
  }

  /** Queues columns that have been in the cache before, so their quotas are not checked again. */
  requestAgain(columns: readonly ColumnRequest[]): void {
    for (const { source, isGuest } of columns) {
      const isThere = this.live?.store.columns.has(source.key) || this.isBuilding(source);
      if (isThere || this.isCoolingDown(source.key)) continue;
      this.buildQueue.set(source.key, { source, isGuest });
    }
    this.startJobs();
  }

  requestRanking(column: CachedColumn): void {
    if (!canRank(column.dictionary)) return;
    this.rankQueue.add(column);
    this.startJobs();
  }

  requestCatchUp(): void {
    this.isCatchingUp = true;
    this.startJobs();
  }

  /** Drops the store, and queues the columns that were used last for a new one. */
  rebuild(live: LiveStore): void {
    if (this.live !== live) return;
    this.live = undefined;
    const recentlyUsed = live.store.columnsByLastUse().slice(-COLUMNS_TO_REBUILD);
    this.requestAgain(recentlyUsed);
  }

  /** Drops the columns that changes have made inexact or too large. Call it after applying any. */
  enforceLimits(live: LiveStore): void {
    const { store } = live;
    // A dictionary keeps the values that no product has any more, so updates make it grow.
    const maxDictionarySize = 8 * store.size + 100_000;
    for (const [key, { isExact, dictionary }] of store.columns) {
      if (!isExact || dictionary.size > maxDictionarySize) store.columns.delete(key);
    }
    // Guests that no longer fit are given up by their own scan.
    const building = this.building.filter(({ isGuest }) => !isGuest);
    if (store.needsCompaction || !this.budget.makeRoom(store, building)) this.rebuild(live);
  }

  async stop(): Promise<void> {
    this.stopped.abort();
    await this.running;
  }

  private get building(): CachedColumn[] {
    return this.scan?.columns ?? [];
  }

  private isBuilding({ key }: ColumnSource): boolean {
    return this.building.some(({ source }) => source.key === key);
  }

  private isCoolingDown(key: string): boolean {
    return (this.cooldowns.get(key) ?? 0) > performance.now();
  }

  private startCooldown(key: string): void {
    if (this.cooldowns.size > MAX_COOLDOWNS) this.cooldowns.clear();
    this.cooldowns.set(key, performance.now() + COOLDOWN_MS);
  }

  private startJobs(): void {
    if (this.running) return;
    this.running = this.runJobs()
      .catch((error: unknown) => {
        // The next search asks again, and SQL answers meanwhile.
        new Logger('Columns').warn(`Building failed: ${messageOf(error)}`);
        this.buildQueue.clear();
      })
      .finally(() => {
        this.running = undefined;
        this.scan = undefined;
        this.isCatchingUp = false;
      });
  }

  /** Always takes the most urgent job next, and returns when none is left. */
  private async runJobs(): Promise<void> {
    while (!this.stopped.signal.aborted && !this.isCoolingDown(WHOLE_STORE)) {
      const { live } = this;
      const [unranked] = this.rankQueue;
      if (live && this.isCatchingUp) {
        await this.catchUp(live);
      } else if (unranked) {
        await rankTexts(this.database.direct, unranked.dictionary).finally(() =>
          this.rankQueue.delete(unranked),
        );
      } else if (!live || this.buildQueue.size > 0) {
        await this.build(live);
      } else {
        return;
      }
    }
  }

  /** Returns whether the store is current. One that cannot catch up is dropped and rebuilt. */
  private async catchUp(
    live: LiveStore,
    request: Omit<CatchUpRequest, 'maxChanges'> = {},
  ): Promise<boolean> {
    let isCurrent = false;
    try {
      const state = await live.catchUp(
        { ...request, maxChanges: MAX_BACKGROUND_CHANGES },
        MAX_INT32,
        (result) => result.state,
      );
      isCurrent = state === 'current';
    } catch (error) {
      if (!(error instanceof BatchTooLarge)) {
        // The store outlasts an absence of the database. Any other failure would only come again.
        if (!isDatabaseUnavailable(error)) this.rebuild(live);
        throw error;
      }
    }
    this.isCatchingUp = false;
    if (!isCurrent) this.rebuild(live);
    return isCurrent;
  }

  /**
   * Builds some of the queued columns, for the existing store or for a new one.
   *
   * A build holds no transaction open and blocks no writer. It notes the log's position, scans the
   * products, and then catches up from the noted position. The scan may have seen a product before
   * or after a concurrent write, or have missed a new one. But every such write is in the log after
   * that position, so the catch-up reads the product again. After that the columns are used.
   */
  private async build(existing: LiveStore | undefined): Promise<void> {
    const startedAt = performance.now();
    if (!existing) await adoptLog(this.database);
    const { products, ...startPosition } = await readPosition(this.database.direct);
    if (existing) {
      // The scan fills only slots that exist, so every product of `startPosition` needs one first.
      const hasAllSlots = await this.catchUp(existing);
      if (!hasAllSlots) return;
    }
    const live = existing ?? this.createStore(startPosition, products);
    const evictionsBefore = this.budget.evictions;

    const scan = this.createScan(live.store, !existing);
    this.scan = scan;
    const outcome = await scan.run();
    if (outcome === 'storeTooLarge') this.startCooldown(WHOLE_STORE);
    if (outcome !== 'done') return;

    const newColumns = scan.columns;
    const isCurrent = await this.catchUp(live, { alsoSince: [startPosition], newColumns });
    this.scan = undefined;
    if (isCurrent) {
      if (!existing) this.live = live;
      this.enforceLimits(live);
    } else {
      this.requestAgain(newColumns);
    }

    // If columns keep evicting each other, or writers outrun the build, one build would follow
    // another without end. The pause leaves the database some time for its other work.
    const hasEvicted = this.budget.evictions > evictionsBefore;
    if (hasEvicted || !isCurrent) {
      await sleep(Math.min(MAX_PAUSE_MS, performance.now() - startedAt));
    }
  }

  private createStore(position: LogPosition, products: number): LiveStore {
    const store = new ColumnStore(position, this.budget.capacityFor(products));
    return new LiveStore(store, boundedRunner(this.database.prepared));
  }

  /** Takes the newest requests off the queue: as many as may fit, and at least one. Guests wait. */
  private createScan(store: ColumnStore, isNewStore: boolean): ColumnScan {
    const count = Math.max(1, Math.min(COLUMNS_IN_ONE_SCAN, this.budget.maxColumnsFor(store)));
    const queued = [...this.buildQueue.values()];
    const others = queued.filter(({ isGuest }) => !isGuest);
    const columns = (others.length > 0 ? others : queued)
      .slice(-count)
      .map(({ source, isGuest }) => {
        this.buildQueue.delete(source.key);
        return new CachedColumn(source, store.ids.length, isGuest);
      });
    return new ColumnScan(columns, {
      runner: boundedRunner(this.database.direct),
      store,
      isNewStore,
      budget: this.budget,
      signal: this.stopped.signal,
      onAbandon: ({ key }) => this.startCooldown(key),
    });
  }
}
