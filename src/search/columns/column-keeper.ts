import { setTimeout as sleep } from 'node:timers/promises';
import { Logger } from '@nestjs/common';
import { adoptLog } from '../../changes/change-log.sql.js';
import { databaseProblem } from '../../database/database-errors.js';
import type { Database } from '../../database/database.js';
import { queryRow, sql } from '../../database/sql.js';
import { MAX_INT32 } from '../../limits.js';
import { messageOf } from '../../problem.js';
import { readPosition, readProducts } from './batches.sql.js';
import { BatchTooLarge, boundedRunner } from './bounded-runner.js';
import { MAX_COLUMNS } from './column-plan.js';
import { Column, type Source } from './column.js';
import { LiveStore, type CatchUp } from './live-store.js';
import { Store, type Batch } from './store.js';

const COLUMNS_IN_ONE_SCAN = 8;
const MAX_WANTED = 256;
/** Small enough that taking one in holds up no request for long. */
const BATCH = { rows: 5000, chars: 2_000_000 };
/** Past this many changes, building anew is quicker than catching up. */
const MAX_CATCH_UP = 50_000;
const MAX_RANKED_TEXTS = 200_000;
const REFUSAL_MS = 5 * 60_000;
const WHOLE_STORE = '';

/** Builds, ranks and evicts columns in the background, one job at a time, within a budget of memory. */
export class ColumnKeeper {
  live: LiveStore | undefined;
  isCatchingUp = false;
  private readonly wanted = new Map<string, Source>();
  private readonly toRank = new Set<Column>();
  /** What did not fit, or could not be held exactly, and until when it is not tried again. */
  private readonly refused = new Map<string, number>();
  private building: Column[] = [];
  private work: Promise<void> | undefined;
  private hasEvicted = false;
  private isStopped = false;

  constructor(
    private readonly database: Database,
    private readonly budgetBytes: number,
  ) {}

  want(sources: readonly Source[]): void {
    if (this.isRefused(WHOLE_STORE) || sources.some(({ key }) => this.isRefused(key))) return;
    for (const source of sources) {
      const column = this.live?.store.columns.get(source.key);
      if (column) column.lastUsed = performance.now();
      else if (!this.building.some((other) => other.source.key === source.key))
        this.wanted.set(source.key, source);
    }
    for (const key of this.wanted.keys())
      if (this.wanted.size > MAX_WANTED) this.wanted.delete(key);
    if (!this.live || this.wanted.size > 0) this.wake();
  }

  rank(column: Column): void {
    if (column.dictionary.hasContainers || column.dictionary.texts.length > MAX_RANKED_TEXTS)
      return;
    this.toRank.add(column);
    this.wake();
  }

  catchUpLater(): void {
    this.isCatchingUp = true;
    this.wake();
  }

  /** Drops the store. The columns in most recent use are built again. */
  rebuild(live: LiveStore): void {
    if (this.live !== live) return;
    this.live = undefined;
    this.want(
      [...live.store.columns.values()]
        .sort((a, b) => a.lastUsed - b.lastUsed)
        .slice(-2 * COLUMNS_IN_ONE_SCAN)
        .map(({ source }) => source),
    );
  }

  /** Call it whenever changes have been applied. */
  tidy(live: LiveStore): void {
    const { store } = live;
    for (const [key, { isFaithful, dictionary }] of store.columns) {
      // Values that no product has any more stay in a dictionary.
      if (!isFaithful || dictionary.size > 8 * store.size + 100_000) store.columns.delete(key);
    }
    if (store.isWorn || !this.makeRoom(store)) this.rebuild(live);
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    await this.work;
  }

  private isRefused(key: string): boolean {
    return (this.refused.get(key) ?? 0) > performance.now();
  }

  private refuse(key: string): void {
    if (this.refused.size > 10_000) this.refused.clear();
    this.refused.set(key, performance.now() + REFUSAL_MS);
  }

  private wake(): void {
    this.work ??= this.run()
      .catch((error: unknown) => {
        // The next search asks again, and SQL answers meanwhile.
        new Logger('Columns').warn(`Building failed: ${messageOf(error)}`);
        this.wanted.clear();
      })
      .finally(() => ([this.work, this.building, this.isCatchingUp] = [undefined, [], false]));
  }

  private async run(): Promise<void> {
    while (!this.isStopped && !this.isRefused(WHOLE_STORE)) {
      const { live } = this;
      const [unranked] = this.toRank;
      if (live && this.isCatchingUp) await this.catchUp(live, {});
      else if (unranked) await this.rankTexts(unranked);
      else if (!live || this.wanted.size > 0) await this.build(live);
      else return;
    }
  }

  private async catchUp(live: LiveStore, request: Omit<CatchUp, 'limit'>): Promise<boolean> {
    const isCurrent = await live
      .catchUp({ ...request, limit: MAX_CATCH_UP }, MAX_INT32, ({ state }) => state === 'current')
      .catch((error: unknown) => {
        if (error instanceof BatchTooLarge) return false;
        // The store outlasts an absence of the database. Any other failure would only come again.
        if (databaseProblem(error)?.status !== 503) this.rebuild(live);
        throw error;
      });
    this.isCatchingUp = false;
    if (!isCurrent) this.rebuild(live);
    return isCurrent === true;
  }

  /** The scan needs no snapshot of its own: whatever changes while it runs is in the log, and is applied at its end. */
  private async build(existing: LiveStore | undefined): Promise<void> {
    const { direct } = this.database;
    const started = performance.now();
    if (!existing) await adoptLog(this.database);
    const { products, ...position } = await readPosition(direct);
    // From here on, every product that was there at `snapshot` has a slot.
    if (existing && !(await this.catchUp(existing, {}))) return;
    const live =
      existing ??
      new LiveStore(
        new Store(position, Math.min(Math.ceil(products * 1.02), Math.floor(this.budgetBytes / 8))),
        boundedRunner(direct),
      );
    const { store } = live;
    const affordable = Math.floor(
      (this.budgetBytes - store.ownBytes) / (4 * store.ids.length + 1024),
    );
    const sources = [...this.wanted.values()].slice(
      -Math.max(1, Math.min(COLUMNS_IN_ONE_SCAN, affordable)),
    );
    for (const { key } of sources) this.wanted.delete(key);
    this.building = sources.map((source) => new Column(source, store.ids.length));
    this.hasEvicted = false;

    if (!(await this.scan(store, !existing))) return;
    const joining = this.building;
    const isCurrent = await this.catchUp(live, { since: position, joining });
    this.building = [];
    if (isCurrent && !existing) this.live = live;
    if (isCurrent) this.tidy(live);
    else this.want(joining.map(({ source }) => source));
    // Where columns keep pushing each other out, or writers outrun the build, leave the database at least half of the time to itself.
    if (this.hasEvicted || !isCurrent) await sleep(Math.min(2000, performance.now() - started));
  }

  private async scan(store: Store, isNew: boolean): Promise<boolean> {
    for (let [afterId, rows] = [-(2 ** 32), 250]; !this.isStopped;) {
      const columns = this.building;
      const batch = await this.readBatch(afterId, rows);
      if (!batch) {
        rows = Math.ceil(rows / 4);
        continue;
      }
      if (isNew) store.apply(batch, columns);
      else {
        const slots = batch.ids.map((id) => store.slotOf(id));
        columns.forEach((column, index) =>
          column.write(slots, batch.values[index] ?? '[]', store.size),
        );
      }
      for (const column of columns) if (!column.isFaithful) this.abandon(column);
      while (!this.makeRoom(store)) {
        const [largest] = this.building.toSorted((a, b) => b.bytes - a.bytes);
        if (!largest) return (this.refuse(WHOLE_STORE), false);
        this.abandon(largest);
      }
      if (batch.ids.length < rows || (!isNew && this.building.length === 0)) return true;
      afterId = batch.ids.at(-1) ?? afterId;
      const chars = batch.values.reduce((sum, text) => sum + text.length, 1);
      rows = Math.max(1, Math.min(BATCH.rows, 4 * rows, Math.floor((rows * BATCH.chars) / chars)));
    }
    return false;
  }

  /** Undefined if so many rows are too large, as when long values follow short ones. */
  private async readBatch(afterId: number, rows: number): Promise<Batch | undefined> {
    const values = this.building.map(({ source }) => source.value);
    try {
      return await readProducts(boundedRunner(this.database.direct), afterId, rows, values);
    } catch (error) {
      if (error instanceof BatchTooLarge && rows > 1) return undefined;
      if (databaseProblem(error)?.status !== 503)
        for (const column of this.building) this.abandon(column);
      throw error;
    }
  }

  private abandon(column: Column): void {
    this.building = this.building.filter((other) => other !== column);
    this.refuse(column.source.key);
  }

  /** Evicts the least recently used columns. False if even that would not do, in which case it evicts none. */
  private makeRoom(store: Store): boolean {
    const reserved = this.building.reduce((sum, column) => sum + column.bytes, 0);
    if (store.ownBytes + reserved > this.budgetBytes) return false;
    let excessBytes = store.bytes + reserved - this.budgetBytes;
    const isFull = (): boolean =>
      excessBytes > 0 || store.columns.size + this.building.length > MAX_COLUMNS;
    if (!isFull()) return true;
    for (const column of [...store.columns.values()].sort((a, b) => a.lastUsed - b.lastUsed)) {
      store.columns.delete(column.source.key);
      excessBytes -= column.bytes;
      this.hasEvicted = true;
      if (!isFull()) break;
    }
    return true;
  }

  /** Only PostgreSQL knows its collation, so it is asked to sort the column's strings. */
  private async rankTexts(column: Column): Promise<void> {
    this.toRank.delete(column);
    const { dictionary } = column;
    const texts = [...dictionary.texts];
    const { order } = await queryRow<{ order: number[] | null }>(
      this.database.direct,
      sql`
      SELECT json_agg(place - 1 ORDER BY text) AS "order" FROM json_array_elements_text(${JSON.stringify(texts)}::json) WITH ORDINALITY given (text, place)`,
    );
    order?.forEach((place, rank) => (dictionary.numbers[dictionary.find(texts[place]!)!] = rank));
    dictionary.rankedTexts = texts.length;
  }
}
