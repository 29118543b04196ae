import { queryRow, sql, sqlAnd, type Sql, type SqlRunner } from '../../database/sql.js';
import { isLeftOutByAny } from '../../query/facets.js';
import { filterSql } from '../../query/sql/filter.sql.js';
import { narrowingConditions, relevanceSql, textConditions } from '../../query/sql/words.sql.js';
import type { ResolvedQuery } from '../../query/sql/resolve-filter.js';
import { LOG_POSITION, type LogPosition, type ProductBatch } from './batches.sql.js';
import type { View } from '../../query/view.js';
import { isInColumns } from './column-plan.js';
import { valueInView, type ProductValue } from './column-source.js';
import { DELETED, NO_SLOT, type ColumnStore } from './column-store.js';

/**
 * The products that pass the part of a search that the columns cannot answer, such as `q`. SQL
 * finds them, and the columns then filter, sort and count only those.
 *
 * SQL finds them at one snapshot, and the store then catches up to a later one. So that the answer
 * shows a single moment, the catch-up tests every product that has changed in between once more.
 * Those results are appended, and a later entry for an id overrules an earlier one.
 */
export interface Candidates {
  ids: ArrayLike<number>;
  /** For each id a whole number, or -1 if the product no longer passes. */
  relevance: ArrayLike<number>;
}

export interface SqlPart {
  view: View;
  condition: Sql;
  /** They change no result, but speed up a scan. */
  narrowing: Sql[];
  relevance: Sql;
}

/** Undefined if the columns can answer the whole query, given the ids of a best match. */
export function sqlPartOf(query: ResolvedQuery): SqlPart | undefined {
  const { view, where, words, facets, order } = query;
  if (!words && where.every(isInColumns)) return undefined;
  // Every filter that no facet leaves out goes along, so that SQL returns fewer ids.
  const required = where.filter((filter) => !isLeftOutByAny(facets, filter));
  return {
    view,
    condition: sqlAnd([...required.map(filterSql), ...textConditions(query)]),
    narrowing: narrowingConditions(query),
    relevance: order[0]?.kind === 'relevance' ? relevanceSql(query) : sql`0`,
  };
}

export function findCandidates(
  runner: SqlRunner,
  { view, condition, narrowing, relevance }: SqlPart,
): Promise<Candidates & LogPosition> {
  const query = sql`
    SELECT ${LOG_POSITION},
      coalesce(json_agg(id), '[]') AS ids,
      coalesce(json_agg(${relevance}), '[]') AS relevance
    FROM ${view.products} product WHERE ${sqlAnd([...narrowing, condition])}`;
  return queryRow(runner, query);
}

/** One of the `extraValues`, with which a catch-up tests a changed product again. */
export function retestOf({ view, condition, relevance }: SqlPart): ProductValue {
  const value = sql`
    to_jsonb(CASE WHEN product.id IS NOT NULL AND ${condition} THEN ${relevance} ELSE -1 END)`;
  return valueInView(value, view);
}

/**
 * Appends the results of `retestOf`, which are the batch's values at `index`. A view has no row, and
 * so no result, for a product that it lacks.
 */
export function withRetested(
  found: Candidates,
  changed: ProductBatch | undefined,
  index: number,
): Candidates {
  if (!changed) return found;
  const results = JSON.parse(changed.values.at(index) ?? '[]') as unknown[];
  const retested = results.map((result) => (typeof result === 'number' ? result : -1));
  return {
    ids: Array.from(found.ids).concat(changed.ids),
    relevance: Array.from(found.relevance).concat(retested),
  };
}

export type RelevanceOf = (slot: number) => number;

/** Lifts a relevance of -1 to 1, so that 0 can mean "not listed". */
const RELEVANCE_OFFSET = 2;

export function candidateSlots(
  store: ColumnStore,
  { ids, relevance }: Candidates,
): { slots: Int32Array; relevanceOf: RelevanceOf } {
  const bySlot = new Uint32Array(store.size);
  const listed: number[] = [];
  for (let index = 0; index < ids.length; index++) {
    const slot = store.slotOf(ids[index]!);
    // The text index may have found a product that has been deleted since.
    if (slot === NO_SLOT || store.stamps[slot] === DELETED) continue;
    if (bySlot[slot] === 0) listed.push(slot);
    bySlot[slot] = relevance[index]! + RELEVANCE_OFFSET;
  }
  const relevanceOf: RelevanceOf = (slot) => bySlot[slot]! - RELEVANCE_OFFSET;
  const passing = listed.filter((slot) => relevanceOf(slot) >= 0);
  return { slots: Int32Array.from(passing), relevanceOf };
}
