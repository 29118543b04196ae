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
import { withCapacity } from './typed-arrays.js';

/**
 * The products that pass the part of a search that the columns cannot answer, such as `q`. SQL
 * finds them, and the columns then filter, sort and count only those.
 *
 * SQL finds them at one snapshot, and the store then catches up to a later one. So that the answer
 * shows a single moment, the catch-up tests every product that has changed in between once more.
 */
export interface Candidates {
  ids: Int32Array;
  /** For each id. Only a search that sorts by it needs it. */
  relevance: Int32Array | undefined;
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

export async function findCandidates(
  runner: SqlRunner,
  { view, condition, narrowing, relevance }: SqlPart,
): Promise<Candidates & LogPosition> {
  const query = sql`
    SELECT ${LOG_POSITION},
      coalesce(json_agg(id), '[]') AS ids,
      coalesce(json_agg(${relevance}), '[]') AS relevance
    FROM ${view.products} product WHERE ${sqlAnd([...narrowing, condition])}`;
  const found = await queryRow<LogPosition & Record<keyof Candidates, number[]>>(runner, query);
  return { ...found, ids: Int32Array.from(found.ids), relevance: Int32Array.from(found.relevance) };
}

/** One of the `extraValues`, with which a catch-up tests a changed product again. */
export function retestOf({ view, condition, relevance }: SqlPart): ProductValue {
  const value = sql`
    to_jsonb(CASE WHEN product.id IS NOT NULL AND ${condition} THEN ${relevance} END)`;
  return valueInView(value, view);
}

/**
 * Applies the results of `retestOf`, which are the batch's values at `index`. A view has no row, and
 * so no result, for a product that it lacks.
 */
export function withRetested(
  found: Candidates,
  changed: ProductBatch | undefined,
  index: number,
): Candidates {
  if (!changed) return found;
  const results = JSON.parse(changed.values.at(index) ?? '[]') as unknown[];
  const byId = new Map(Array.from(found.ids, (id, at) => [id, found.relevance?.[at] ?? 0]));
  changed.ids.forEach((id, at) => {
    const result = results[at];
    if (typeof result === 'number') byId.set(id, result);
    else byId.delete(id);
  });
  return { ids: Int32Array.from(byId.keys()), relevance: Int32Array.from(byId.values()) };
}

/** By slot, and shared by all searches. It means something only for the latest one's candidates. */
let relevanceBySlot = new Int32Array(0);

/** The candidates' slots, in `into`, and the relevance by slot. */
export function candidateSlots(
  store: ColumnStore,
  { ids, relevance }: Candidates,
  into: Int32Array,
): { count: number; relevance: Int32Array } {
  relevanceBySlot = withCapacity(relevanceBySlot, store.size);
  const bySlot = relevanceBySlot;
  const { stamps, idRanges } = store;
  const hasDeleted = store.deletedCount > 0;
  let count = 0;
  for (let at = 0; at < ids.length;) {
    const first = store.slotOf(ids[at]!);
    if (first === NO_SLOT) {
      at++;
      continue;
    }
    // Ids mostly ascend, so the next ones are likely to lie in the same range.
    const offset = first - ids[at]!;
    const end = idRanges.endOf(idRanges.rangeOf(first));
    for (; at < ids.length; at++) {
      const slot = ids[at]! + offset;
      if (slot < first || slot >= end) break;
      // The text index may have found a product that has been deleted since.
      if (hasDeleted && stamps[slot] === DELETED) continue;
      if (relevance) bySlot[slot] = relevance[at]!;
      into[count++] = slot;
    }
  }
  return { count, relevance: bySlot };
}
