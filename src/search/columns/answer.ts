import { setImmediate } from 'node:timers/promises';
import type { Database } from '../../database/database.js';
import { PORTION_BYTES } from '../../database/listing.js';
import type { Arrival } from '../../database/moment.js';
import type { RowReader } from '../../database/row-reader.js';
import type { Sql, SqlRunner } from '../../database/sql.js';
import { leavesOf } from '../../query/filter/filter.js';
import type { Query } from '../../query/query.js';
import { resolveQuery, type ResolvedQuery } from '../../query/sql/resolve-filter.js';
import type { EngineAnswer } from '../engine.js';
import type { LogPosition } from './batches.sql.js';
import type { CacheMaintainer } from './cache-maintainer.js';
import {
  findCandidates,
  retestOf,
  sqlPartOf,
  withRetested,
  type Candidates,
} from './candidates.js';
import { hasUniqueValueLookup, searchesTooManyValues, sortSource } from './column-plan.js';
import type { ColumnSource, ProductValue } from './column-source.js';
import { compute, type Computed } from './compute.js';
import type { Trees } from './facet-counts.js';
import { readTrees, searchWithinFacets } from './facet-lookups.js';
import type { CatchUpRequest, CatchUpResult, LiveStore } from './live-store.js';
import { readPage } from './read-page.js';
import { canSort } from './orderings.js';

/** A search applies this many changes itself. With more, SQL answers while the cache catches up. */
const MAX_INLINE_CHANGES = 2000;
/** How long a search waits for its turn to catch up before it leaves the answer to SQL. */
const MAX_WAIT_MS = 1000;
/** A page is computed again if one of its products changes before its rows have been read. */
const ATTEMPTS = 2;

/** A search, and the columns that would answer it. */
export interface Plan {
  query: Query;
  sources: ColumnSource[];
}

/** A plan with all that it needs from the database before the store's turn. */
interface Job extends Plan {
  resolved: ResolvedQuery;
  trees: Trees;
  /** What SQL has found for the part that the columns cannot answer, and how to test it again. */
  fromSql?: { found: Candidates & LogPosition; retest: ProductValue };
}

export const isGuest = ({ view }: Query): boolean => view.storefront !== undefined;

/**
 * Returns whether the store has all that a search needs. It also marks the columns as used, and
 * asks for the ranks of any that the search sorts by and that have unranked strings.
 */
export function isReady(maintainer: CacheMaintainer, { query, sources }: Plan): boolean {
  const store = maintainer.live?.store;
  if (!store || !sources.every(({ key }) => store.columns.get(key)?.isExact)) return false;
  for (const source of sources) store.column(source).markUsed(isGuest(query));

  let isSortable = true;
  for (const key of query.order) {
    const source = sortSource(key);
    const column = source && store.column(source, query.view);
    if (!column || canSort(column.dictionary)) continue;
    maintainer.requestRanking(column);
    isSortable = false;
  }
  return isSortable;
}

/** Takes some searches through the steps in docs/cache.md. Undefined where SQL must answer. */
export async function answerFromColumns<Stored>(
  database: Database,
  maintainer: CacheMaintainer,
  plans: Plan[],
  arrival: Arrival,
  reader: RowReader<Stored>,
): Promise<EngineAnswer<Stored>[] | undefined> {
  // The text index may just have grown into memory that the columns hold.
  const hasText = plans.some(({ query }) => query.best);
  if (hasText && maintainer.live) maintainer.enforceLimits(maintainer.live);
  const { live } = maintainer;
  if (!live || maintainer.isCatchingUp) return undefined;
  const isWorthIt = ({ query }: Plan): boolean =>
    !hasUniqueValueLookup(query, live.store) && !searchesTooManyValues(query, live.store);
  if (!plans.every((plan) => isReady(maintainer, plan) && isWorthIt(plan))) return undefined;

  const runner = primaryRunner(database, reader.signal);
  // A walk may be long, so it must be possible to cancel it.
  const lookupsFor = ({ query }: Plan): SqlRunner =>
    query.where.flatMap(leavesOf).some(({ kind }) => kind === 'related')
      ? runner
      : database.prepared;
  const readAnswers = async (all: Computed[]): Promise<EngineAnswer<Stored>[] | undefined> => {
    const answers: EngineAnswer<Stored>[] = [];
    for (const [index, { query, sources }] of plans.entries()) {
      const computed = all[index]!;
      const hits = await readPage(database, computed, query, reader);
      if (!hits) return undefined;
      await searchWithinFacets(runner, query.facets, computed.facets);
      const plan = { engine: 'columns', columns: sources.map(({ key }) => key) } as const;
      answers.push({ hits, total: computed.total, facets: computed.facets, plan });
    }
    return answers;
  };

  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const { at, moment: readMoment } = attempt === 0 ? arrival : database.clock.arrive();
    const moment = await readMoment();
    const jobs: Job[] = [];
    for (const plan of plans)
      jobs.push(await prepare(runner, moment.remembering(lookupsFor(plan)), plan));
    const computed = await catchUpAndCompute(maintainer, live, jobs, { at, moment }, reader.signal);
    // Only SQL can send very large facets in portions.
    if (!computed || facetChars(computed) > PORTION_BYTES) return undefined;
    const answers = await readAnswers(computed);
    if (answers) return answers;
  }
  return undefined;
}

async function prepare(runner: SqlRunner, lookups: SqlRunner, plan: Plan): Promise<Job> {
  const resolved = await resolveQuery(lookups, plan.query);
  const trees = await readTrees(lookups, resolved.facets);
  const sqlPart = sqlPartOf(resolved);
  if (!sqlPart) return { ...plan, resolved, trees };
  const fromSql = { found: await findCandidates(runner, sqlPart), retest: retestOf(sqlPart) };
  return { ...plan, resolved, trees, fromSql };
}

/** All the searches are computed in one turn, in which the store takes in no change. */
async function catchUpAndCompute(
  maintainer: CacheMaintainer,
  live: LiveStore,
  jobs: Job[],
  since: CatchUpRequest['since'],
  signal: AbortSignal | undefined,
): Promise<Computed[] | undefined> {
  const sqlParts = jobs.flatMap(({ fromSql }) => fromSql ?? []);
  const request = {
    maxChanges: MAX_INLINE_CHANGES,
    since,
    alsoSince: sqlParts.map(({ found }) => found),
    extraValues: sqlParts.map(({ retest }) => retest),
  };

  const computeIfCurrent = async (result: CatchUpResult): Promise<Computed[] | undefined> => {
    if (result.state === 'behind') maintainer.requestCatchUp();
    if (result.state === 'lost') maintainer.rebuild(live);
    if (result.state !== 'current') return undefined;
    if (result.changed) maintainer.enforceLimits(live);

    const all: Computed[] = [];
    for (const job of jobs) {
      // Other requests get the thread between two searches.
      if (all.length > 0) await setImmediate();
      // The changes may have cost the store a column, or have brought a string without a rank.
      if (signal?.aborted || maintainer.live !== live || !isReady(maintainer, job))
        return undefined;
      const { resolved, fromSql, trees } = job;
      const matches = resolved.best && { ids: resolved.best.ids, relevance: resolved.best.ranks };
      // The retests are the batch's last values, so their index counts from the end.
      const candidates = fromSql
        ? withRetested(fromSql.found, result.changed, sqlParts.indexOf(fromSql) - sqlParts.length)
        : matches;
      const computed = compute(live.store, resolved, candidates, trees);
      if (!computed) return undefined;
      all.push(computed);
    }
    return all;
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
const primaryRunner = (database: Database, signal: AbortSignal | undefined): SqlRunner => ({
  query: <Rows>(query: Sql) =>
    database.readPrimaryOnce((runner) => runner.query<Rows>(query), signal),
  execute: (query) => database.readPrimaryOnce((runner) => runner.execute(query), signal),
});

/** How much text the facets hold. */
function facetChars(computed: Computed[]): number {
  const facets = computed.flatMap(({ facets = {} }) => Object.values(facets));
  const counts = facets.flatMap((facet) => ('values' in facet ? facet.values : []));
  return counts.reduce((sum, { value }) => sum + (typeof value === 'string' ? value.length : 0), 0);
}
