import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, Logger } from '@nestjs/common';
import { databaseProblem } from '../../database/database-errors.js';
import { Database } from '../../database/database.js';
import type { Arrival } from '../../database/moment.js';
import { AnswerIsLarge, type RowReader } from '../../database/row-reader.js';
import { LIMITS } from '../../limits.js';
import { Metrics } from '../../metrics/metrics.js';
import { messageOf, Problem } from '../../problem.js';
import type { Query } from '../../query/query.js';
import { STORED_VIEW } from '../../query/view.js';
import { CATALOG_SETTINGS, type CatalogSettings } from '../../settings.js';
import { BestMatch } from '../best-match.js';
import { cacheBytesOf } from '../cache-bytes.js';
import type { EngineAnswer } from '../engine.js';
import { answerFromColumns, isGuest, isReady, type Plan } from './answer.js';
import { readPosition } from './batches.sql.js';
import { CacheMaintainer } from './cache-maintainer.js';
import type { CachedColumn } from './cached-column.js';
import { sourcesFor } from './column-plan.js';
import { MemoryBudget } from './memory-budget.js';
import { isUnproven, type ColumnRequest } from './quotas.js';

const PRODUCT_COUNT_MAX_AGE_MS = 1000;
const MAX_BUILD_WAIT_IN_READ_LIMITS = 4;
const BUILD_POLL_MS = 50;

/**
 * Answers searches from typed arrays in memory, exactly as SQL would and never from stale data.
 * Where it cannot, it returns undefined and SQL answers. docs/cache.md explains the whole.
 */
@Injectable()
export class ColumnCache {
  /** Undefined if the cache is turned off. */
  private readonly maintainer: CacheMaintainer | undefined;
  private readonly readTimeoutMs: number;
  private productCount = { value: 0, readAt: -Infinity };

  constructor(
    private readonly database: Database,
    @Inject(CATALOG_SETTINGS) settings: CatalogSettings,
    metrics: Metrics,
    bestMatch: BestMatch,
  ) {
    this.readTimeoutMs = settings.readTimeoutMs;
    const cacheBytes = cacheBytesOf(settings);
    if (cacheBytes > 0 && settings.runsInBackground) {
      const budget = new MemoryBudget(() => cacheBytes - bestMatch.bytes);
      this.maintainer = new CacheMaintainer(database, budget);
    }
    metrics.gauge(
      'column_cache_bytes',
      'Memory that the column cache holds.',
      () => this.maintainer?.live?.store.bytes ?? 0,
    );
    metrics.gauge(
      'column_cache_columns',
      'Columns in the cache.',
      () => this.maintainer?.live?.store.columns.size ?? 0,
    );
  }

  /** Answers all the queries from one state of the data, or none of them. */
  async search<Stored>(
    queries: readonly Query[],
    arrival: Arrival,
    reader: RowReader<Stored>,
  ): Promise<EngineAnswer<Stored>[] | undefined> {
    const { maintainer } = this;
    if (!maintainer) return undefined;
    const plans = queries.map((query) => ({ query, sources: sourcesFor(query) }));
    if (!plans.every((plan): plan is Plan => plan.sources !== undefined)) return undefined;

    const answers = await this.waitAndAnswer(maintainer, plans, arrival, reader);
    if (answers) return answers;
    // The attempt may have found the store far behind, and a view is worth waiting for again.
    const isComing = plans.some(
      ({ query, sources }) => query.view !== STORED_VIEW && maintainer.isPreparing(sources),
    );
    return isComing ? this.waitAndAnswer(maintainer, plans, arrival, reader) : undefined;
  }

  /** Whatever goes wrong in the cache, it declines, so that SQL answers if there is time left. */
  private async waitAndAnswer<Stored>(
    maintainer: CacheMaintainer,
    plans: Plan[],
    arrival: Arrival,
    reader: RowReader<Stored>,
  ): Promise<EngineAnswer<Stored>[] | undefined> {
    await this.waitIfSqlIsSlower(maintainer, plans, reader.signal);
    const started = performance.now();
    try {
      return await answerFromColumns(this.database, maintainer, plans, arrival, reader);
    } catch (error) {
      reader.signal?.throwIfAborted();
      const problem = databaseProblem(error);
      const wouldFailInSqlToo = error instanceof Problem || error instanceof AnswerIsLarge;
      const isOutOfTime =
        problem?.code === 'timeout' || performance.now() - started >= this.readTimeoutMs;
      if (wouldFailInSqlToo || isOutOfTime) throw error;
      if (!problem) new Logger('Columns').warn(`SQL answers instead: ${messageOf(error)}`);
      return undefined;
    }
  }

  /**
   * Call it for a search that SQL has answered, to have its columns built for the next time. They
   * are not worth building if an index found the matches, and those are under 0.1% of the catalog.
   */
  async learn(query: Query, foundByIndex: number | undefined): Promise<void> {
    if (!this.maintainer) return;
    const sources = sourcesFor(query);
    if (!sources) return;
    if (foundByIndex !== undefined) {
      const products = await this.estimateProductCount();
      if (foundByIndex < Math.floor(products / 1000)) return;
    }
    this.maintainer.requestColumns(sources, isGuest(query));
  }

  /** The columns that searches have used. */
  get columnsInUse(): CachedColumn[] {
    const columns = this.maintainer?.live?.store.columnsByLastUse() ?? [];
    return columns.filter((column) => column.isUsed && !(column.isGuest && isUnproven(column)));
  }

  /** Builds columns that no search has asked for yet. The first in the list are built first. */
  async warm(wanted: readonly (ColumnRequest & { isSorted: boolean })[]): Promise<void> {
    const { maintainer } = this;
    if (!maintainer || wanted.length === 0) return;
    const sources = wanted.map(({ source }) => source);
    const prepared = async (): Promise<void> => {
      while (maintainer.isPreparing(sources)) await sleep(BUILD_POLL_MS);
    };
    // The maintainer takes the newest requests first.
    maintainer.requestAgain(wanted.toReversed());
    await prepared();
    for (const { source, isSorted } of wanted) {
      const column = maintainer.live?.store.columns.get(source.key);
      if (column && isSorted) maintainer.requestRanking(column);
    }
    await prepared();
  }

  async onModuleDestroy(): Promise<void> {
    await this.maintainer?.stop();
  }

  /**
   * No index serves a view, so SQL reads the whole catalog for each search of one. In a large
   * catalog that takes about as long as building the columns, which all such searches can share.
   * So they wait for the build, for as long as there is one.
   */
  private async waitIfSqlIsSlower(
    maintainer: CacheMaintainer,
    plans: Plan[],
    signal: AbortSignal | undefined,
  ): Promise<void> {
    const isMissing = (plan: Plan): boolean =>
      plan.query.view !== STORED_VIEW && (maintainer.isCatchingUp || !isReady(maintainer, plan));
    const missing = plans.filter(isMissing);
    if (missing.length === 0) return;
    const scannable = missing.some(({ query }) => isGuest(query))
      ? LIMITS.productsScannedInStorefront
      : LIMITS.productsScannedInView;
    if ((await this.estimateProductCount()) <= scannable) return;

    for (const { query, sources } of missing) maintainer.requestColumns(sources, isGuest(query));
    const deadline = performance.now() + MAX_BUILD_WAIT_IN_READ_LIMITS * this.readTimeoutMs;
    while (missing.some((plan) => isMissing(plan) && maintainer.isPreparing(plan.sources))) {
      if (performance.now() > deadline) {
        throw new Problem(
          'timeout',
          'The columns for this search are still being built. Try again shortly.',
        );
      }
      await sleep(BUILD_POLL_MS, undefined, { signal });
    }
  }

  /** The planner's estimate, which is good enough and costs next to nothing. */
  private async estimateProductCount(): Promise<number> {
    if (performance.now() - this.productCount.readAt > PRODUCT_COUNT_MAX_AGE_MS) {
      const { products } = await readPosition(this.database.direct);
      this.productCount = { value: products, readAt: performance.now() };
    }
    return this.productCount.value;
  }
}
