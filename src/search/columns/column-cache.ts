import { getHeapStatistics } from 'node:v8';
import { Inject, Injectable, Logger } from '@nestjs/common';
import { databaseProblem } from '../../database/database-errors.js';
import { PORTION_BYTES } from '../../database/listing.js';
import { AnswerIsLarge, type RowReader } from '../../database/row-reader.js';
import { messageOf, Problem } from '../../problem.js';
import { CATALOG_SETTINGS, type CatalogSettings } from '../../settings.js';
import { Database } from '../../database/database.js';
import { queryRow, sql, sqlAnd, type Sql, type SqlRunner } from '../../database/sql.js';
import type { Filter } from '../../query/filter/filter.js';
import { Metrics } from '../../metrics/metrics.js';
import type { EngineAnswer, ResolvedQuery } from '../engine.js';
import { leavesOut } from '../../query/facets.js';
import type { Query } from '../../query/query.js';
import { resolveQuery } from '../../query/sql/resolve-filter.js';
import { filterSql } from '../../query/sql/filter.sql.js';
import { relevanceSql, wordsSql } from '../../query/sql/words.sql.js';
import { readPosition, STATE, type LogPosition } from './batches.sql.js';
import { ColumnKeeper } from './column-keeper.js';
import { conditionSource, isInColumns, sortSource, sourcesFor } from './column-plan.js';
import type { Source } from './column.js';
import { compute, type Candidates, type Computed } from './compute.js';
import type { LiveStore } from './live-store.js';
import { readPage } from './read-page.js';
import type { Store } from './store.js';
import { canSort } from './top-slots.js';

/** As many changes as a search applies itself. With more, SQL answers while the cache catches up. */
const MAX_INLINE_CHANGES = 2000;
const PATIENCE_MS = 1000;
const ATTEMPTS = 2;

/** Answers searches from typed arrays, exactly as SQL would and never stale, or declines. */
@Injectable()
export class ColumnCache {
  private readonly keeper: ColumnKeeper | undefined;
  private readonly readTimeoutMs: number;
  private productCount = { value: 0, readAt: -Infinity };

  constructor(
    private readonly database: Database,
    @Inject(CATALOG_SETTINGS) { columnCacheMb, readTimeoutMs, runsInBackground }: CatalogSettings,
    metrics: Metrics,
  ) {
    this.readTimeoutMs = readTimeoutMs;
    // Dictionaries live on the heap, which must not run out whatever the setting says.
    const budgetBytes = Math.min(
      columnCacheMb * 1024 ** 2,
      getHeapStatistics().heap_size_limit / 2,
    );
    this.keeper =
      budgetBytes > 0 && runsInBackground ? new ColumnKeeper(database, budgetBytes) : undefined;
    metrics.gauge(
      'column_cache_bytes',
      'Memory that the column cache holds.',
      () => this.keeper?.live?.store.bytes ?? 0,
    );
    metrics.gauge(
      'column_cache_columns',
      'Columns in the cache.',
      () => this.keeper?.live?.store.columns.size ?? 0,
    );
  }

  /** Whatever goes wrong in the cache, it declines, so that SQL answers if there is time left. */
  async search<Stored>(
    query: Query,
    reader: RowReader<Stored>,
  ): Promise<EngineAnswer<Stored> | undefined> {
    const started = performance.now();
    try {
      return await this.answer(query, reader);
    } catch (error) {
      reader.signal?.throwIfAborted();
      const problem = databaseProblem(error);
      const isSameInSql = error instanceof Problem || error instanceof AnswerIsLarge;
      const isOutOfTime =
        problem?.code === 'timeout' || performance.now() - started >= this.readTimeoutMs;
      if (isSameInSql || isOutOfTime) throw error;
      if (!problem) new Logger('Columns').warn(`SQL answers instead: ${messageOf(error)}`);
      return undefined;
    }
  }

  private async answer<Stored>(
    query: Query,
    reader: RowReader<Stored>,
  ): Promise<EngineAnswer<Stored> | undefined> {
    const { keeper } = this;
    const live = keeper?.live;
    const sources = live && !keeper.isCatchingUp ? sourcesFor(query) : undefined;
    if (
      !live ||
      !sources ||
      !this.isReady(live.store, query, sources) ||
      query.where.some((filter) => isKeyLookup(live.store, query, filter))
    )
      return undefined;

    const runner = this.cancellable(reader.signal);
    const resolved = await resolveQuery(runner, query);
    const isStillReady = (): boolean => this.isReady(live.store, query, sources);
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const computed = await this.computeNow(keeper, live, runner, resolved, isStillReady);
      if (!computed || facetChars(computed) > PORTION_BYTES) return undefined;
      const hits = await readPage(this.database, computed.page, query, reader);
      if (hits)
        return {
          hits,
          total: computed.total,
          facets: computed.facets,
          plan: { engine: 'columns', columns: sources.map(({ key }) => key) },
        };
    }
    return undefined;
  }

  /** Hears of a search that SQL has answered, and builds its columns unless an index found it its few products. */
  async learn(query: Query, foundByIndex: number | undefined): Promise<void> {
    const sources = this.keeper && sourcesFor(query);
    if (!sources) return;
    const isSelective =
      foundByIndex !== undefined && foundByIndex < Math.floor((await this.countProducts()) / 1000);
    if (!isSelective) this.keeper?.want(sources);
  }

  async onModuleDestroy(): Promise<void> {
    await this.keeper?.stop();
  }

  private isReady(store: Store, { order }: Pick<Query, 'order'>, sources: Source[]): boolean {
    const columns = sources.map(({ key }) => store.columns.get(key));
    if (!columns.every((column) => column?.isFaithful)) return false;
    for (const column of columns) if (column) column.lastUsed = performance.now();
    const unsorted = order
      .flatMap((key) => store.columns.get(sortSource(key)?.key ?? '') ?? [])
      .filter(({ dictionary }) => !canSort(dictionary));
    for (const column of unsorted) this.keeper?.rank(column);
    return unsorted.length === 0;
  }

  private async computeNow(
    keeper: ColumnKeeper,
    live: LiveStore,
    runner: SqlRunner,
    query: ResolvedQuery,
    isStillReady: () => boolean,
  ): Promise<Computed | undefined> {
    const part = sqlPart(query);
    const found =
      part &&
      (await queryRow<Candidates & LogPosition>(
        runner,
        sql`
      SELECT ${STATE}, coalesce(json_agg(id), '[]') AS ids, coalesce(json_agg(${part.relevance}), '[]') AS relevance
      FROM "Product" product WHERE ${part.condition}`,
      ));
    // SQL judges again whichever products have changed since it found those ids, so that both show one state.
    const extra =
      part &&
      sql`to_jsonb(CASE WHEN product.id IS NOT NULL AND ${part.condition} THEN ${part.relevance} ELSE -1 END)`;

    const computed = live.catchUp(
      { limit: MAX_INLINE_CHANGES, since: found, extra },
      PATIENCE_MS,
      (outcome) => {
        if (outcome.state === 'behind') keeper.catchUpLater();
        if (outcome.state === 'lost') keeper.rebuild(live);
        if (outcome.state !== 'current') return undefined;
        const { changed } = outcome;
        if (changed) keeper.tidy(live);
        const candidates =
          found && changed
            ? {
                ids: found.ids.concat(changed.ids),
                relevance: found.relevance.concat(
                  JSON.parse(changed.values.at(-1) ?? '[]') as number[],
                ),
              }
            : found;
        return isStillReady() ? compute(live.store, query, candidates) : undefined;
      },
    );
    return computed.catch((error: unknown) => {
      // If the fault is the store's and not this search's, that fails too, and drops the store.
      keeper.catchUpLater();
      throw error;
    });
  }

  /** The log is the primary's, and with a replica `readOnce` might ask that instead. */
  private cancellable(signal: AbortSignal | undefined): SqlRunner {
    const { database } = this;
    if (database.replica) return database.direct;
    return {
      query: <Rows>(query: Sql) => database.readOnce((runner) => runner.query<Rows>(query), signal),
      execute: (query) => database.readOnce((runner) => runner.execute(query), signal),
    };
  }

  /** The planner's estimate, which is good enough and costs next to nothing. */
  private async countProducts(): Promise<number> {
    if (performance.now() - this.productCount.readAt > 1000) {
      this.productCount = {
        value: (await readPosition(this.database.direct)).products,
        readAt: performance.now(),
      };
    }
    return this.productCount.value;
  }
}

/** What the columns cannot answer. The conditions that every counted product must pass go along, to narrow it. */
function sqlPart({
  where,
  words,
  facets,
  order,
}: ResolvedQuery): { condition: Sql; relevance: Sql } | undefined {
  if (!words && where.every(isInColumns)) return undefined;
  const required = where.filter((filter) => !facets?.some((facet) => leavesOut(facet, filter)));
  return {
    condition: sqlAnd([...required.map(filterSql), ...(words ? [wordsSql(words)] : [])]),
    relevance: words && order[0]?.kind === 'relevance' ? relevanceSql(words) : sql`0`,
  };
}

/** How much text the facets hold. Only SQL can give theirs in portions. */
function facetChars({ facets = {} }: Computed): number {
  const counts = Object.values(facets).flatMap((facet) => ('values' in facet ? facet.values : []));
  return counts.reduce((sum, { value }) => sum + (typeof value === 'string' ? value.length : 0), 0);
}

/** An equality on a path whose values hardly repeat, such as a barcode. */
function isKeyLookup(store: Store, { facets = [] }: Query, filter: Filter): boolean {
  if (
    filter.kind !== 'json' ||
    filter.orMissing ||
    filter.cast ||
    facets.some((facet) => leavesOut(facet, filter))
  )
    return false;
  const distinct =
    store.columns.get(conditionSource(filter)?.key ?? '')?.dictionary.distinctScalars ?? 0;
  return (
    filter.tests.some(({ op }) => op === 'equals' || op === 'in') &&
    distinct > Math.max(5000, store.size / 2)
  );
}
