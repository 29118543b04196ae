import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, Logger } from '@nestjs/common';
import { databaseProblem } from '../../database/database-errors.js';
import { Database } from '../../database/database.js';
import { PORTION_BYTES } from '../../database/listing.js';
import { AnswerIsLarge, type RowReader } from '../../database/row-reader.js';
import type { Sql, SqlRunner } from '../../database/sql.js';
import { LIMITS } from '../../limits.js';
import { Metrics } from '../../metrics/metrics.js';
import { messageOf, Problem } from '../../problem.js';
import type { Query } from '../../query/query.js';
import { resolveQuery, type ResolvedQuery } from '../../query/sql/resolve-filter.js';
import { STORED_VIEW } from '../../query/view.js';
import { CATALOG_SETTINGS, type CatalogSettings } from '../../settings.js';
import { BestMatch } from '../best-match.js';
import { cacheBytesOf } from '../cache-bytes.js';
import type { EngineAnswer } from '../engine.js';
import { readPosition } from './batches.sql.js';
import { CacheMaintainer } from './cache-maintainer.js';
import { findCandidates, retestOf, sqlPartOf, withRetested } from './candidates.js';
import {
  hasUniqueValueLookup,
  searchesTooManyValues,
  sortSource,
  sourcesFor,
} from './column-plan.js';
import type { ColumnSource } from './column-source.js';
import type { ColumnStore } from './column-store.js';
import { compute, type Computed } from './compute.js';
import { readTrees, searchWithinFacets } from './facet-lookups.js';
import type { CatchUpResult, LiveStore } from './live-store.js';
import { MemoryBudget } from './memory-budget.js';
import { readPage } from './read-page.js';
import { canSort } from './top-slots.js';

/** A search applies this many changes itself. With more, SQL answers while the cache catches up. */
const MAX_INLINE_CHANGES = 2000;
/** How long a search waits for its turn to catch up before it leaves the answer to SQL. */
const MAX_WAIT_MS = 1000;
/** A page is computed again if one of its products changes before its rows have been read. */
const ATTEMPTS = 2;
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

  async search<Stored>(
    query: Query,
    reader: RowReader<Stored>,
  ): Promise<EngineAnswer<Stored> | undefined> {
    const answer = await this.waitAndAnswer(query, reader);
    if (answer || query.view === STORED_VIEW) return answer;
    // The attempt may have found the store far behind, and a view is worth waiting for again.
    const sources = sourcesFor(query);
    const isComing = sources && this.maintainer?.isPreparing(sources);
    return isComing ? this.waitAndAnswer(query, reader) : undefined;
  }

  /** Whatever goes wrong in the cache, it declines, so that SQL answers if there is time left. */
  private async waitAndAnswer<Stored>(
    query: Query,
    reader: RowReader<Stored>,
  ): Promise<EngineAnswer<Stored> | undefined> {
    await this.waitIfSqlIsSlower(query, reader.signal);
    const started = performance.now();
    try {
      return await this.answer(query, reader);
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
    this.maintainer.requestColumns(sources);
  }

  async onModuleDestroy(): Promise<void> {
    await this.maintainer?.stop();
  }

  /**
   * No index serves a view, so SQL reads the whole catalog for each search of one. In a large
   * catalog that takes about as long as building the columns, which all such searches can share.
   * So they wait for the build, for as long as there is one.
   */
  private async waitIfSqlIsSlower(query: Query, signal: AbortSignal | undefined): Promise<void> {
    const { maintainer } = this;
    const sources = maintainer && query.view !== STORED_VIEW ? sourcesFor(query) : undefined;
    if (!maintainer || !sources) return;
    const isReady = (): boolean => {
      const { live, isCatchingUp } = maintainer;
      return live !== undefined && !isCatchingUp && this.prepareColumns(live.store, query, sources);
    };
    if (isReady() || (await this.estimateProductCount()) <= LIMITS.productsScannedInView) return;

    maintainer.requestColumns(sources);
    const deadline = performance.now() + MAX_BUILD_WAIT_IN_READ_LIMITS * this.readTimeoutMs;
    while (!isReady() && maintainer.isPreparing(sources)) {
      if (performance.now() > deadline) {
        throw new Problem(
          'timeout',
          'The columns for this search are still being built. Try again shortly.',
        );
      }
      await sleep(BUILD_POLL_MS, undefined, { signal });
    }
  }

  private async answer<Stored>(
    query: Query,
    reader: RowReader<Stored>,
  ): Promise<EngineAnswer<Stored> | undefined> {
    const { maintainer } = this;
    // The text index may just have grown into memory that the columns hold.
    if (query.best && maintainer?.live) maintainer.enforceLimits(maintainer.live);
    if (!maintainer?.live || maintainer.isCatchingUp) return undefined;
    const { live } = maintainer;
    const sources = sourcesFor(query);
    if (!sources) return undefined;
    const isReady = (): boolean => this.prepareColumns(live.store, query, sources);
    if (!isReady() || hasUniqueValueLookup(query, live.store)) return undefined;
    if (searchesTooManyValues(query, live.store)) return undefined;

    const runner = this.primaryRunner(reader.signal);
    const resolved = await resolveQuery(runner, query);
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const computed = await this.catchUpAndCompute(maintainer, live, runner, resolved, isReady);
      // Only SQL can send very large facets in portions.
      if (!computed || facetChars(computed) > PORTION_BYTES) return undefined;
      const hits = await readPage(this.database, computed, query, reader);
      if (!hits) continue;
      await searchWithinFacets(runner, query.facets, computed.facets);
      return {
        hits,
        total: computed.total,
        facets: computed.facets,
        plan: { engine: 'columns', columns: sources.map(({ key }) => key) },
      };
    }
    return undefined;
  }

  /**
   * Returns whether the store has all that the query needs. It also marks the columns as used, and
   * asks for the ranks of any that the query sorts by and that have unranked strings.
   */
  private prepareColumns(store: ColumnStore, query: Query, sources: ColumnSource[]): boolean {
    if (!sources.every(({ key }) => store.columns.get(key)?.isExact)) return false;
    for (const source of sources) store.column(source).lastUsed = performance.now();

    let isSortable = true;
    for (const key of query.order) {
      const source = sortSource(key);
      const column = source && store.column(source, query.view);
      if (!column || canSort(column.dictionary)) continue;
      this.maintainer?.requestRanking(column);
      isSortable = false;
    }
    return isSortable;
  }

  private async catchUpAndCompute(
    maintainer: CacheMaintainer,
    live: LiveStore,
    runner: SqlRunner,
    query: ResolvedQuery,
    isReady: () => boolean,
  ): Promise<Computed | undefined> {
    const trees = await readTrees(runner, query.facets);
    const sqlPart = sqlPartOf(query);
    const found = sqlPart && (await findCandidates(runner, sqlPart));
    const request = {
      maxChanges: MAX_INLINE_CHANGES,
      alsoSince: found,
      extraValue: sqlPart && retestOf(sqlPart),
    };

    const computeIfCurrent = (result: CatchUpResult): Computed | undefined => {
      if (result.state === 'behind') maintainer.requestCatchUp();
      if (result.state === 'lost') maintainer.rebuild(live);
      if (result.state !== 'current') return undefined;
      if (result.changed) maintainer.enforceLimits(live);
      // The changes may have cost the store a column, or have brought a string without a rank.
      if (!isReady()) return undefined;
      const matches = query.best && { ids: query.best.ids, relevance: query.best.ranks };
      const candidates = found ? withRetested(found, result.changed) : matches;
      return compute(live.store, query, candidates, trees);
    };

    try {
      return await live.catchUp(request, MAX_WAIT_MS, computeIfCurrent);
    } catch (error) {
      // The fault may lie with this search or with the store. If it is the store's, a catch-up in
      // the background will fail as well, and that drops the store.
      maintainer.requestCatchUp();
      throw error;
    }
  }

  /** Snapshots must come from the primary, whose log the store follows. */
  private primaryRunner(signal: AbortSignal | undefined): SqlRunner {
    const { database } = this;
    return {
      query: <Rows>(query: Sql) =>
        database.readPrimaryOnce((runner) => runner.query<Rows>(query), signal),
      execute: (query) => database.readPrimaryOnce((runner) => runner.execute(query), signal),
    };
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

/** How much text the facets hold. */
function facetChars({ facets = {} }: Computed): number {
  const counts = Object.values(facets).flatMap((facet) => ('values' in facet ? facet.values : []));
  return counts.reduce((sum, { value }) => sum + (typeof value === 'string' ? value.length : 0), 0);
}
