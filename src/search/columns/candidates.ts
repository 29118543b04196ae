import { queryRow, sql, sqlAnd, type Sql, type SqlRunner } from '../../database/sql.js';
import { leavesOut } from '../../query/facets.js';
import { filterSql } from '../../query/sql/filter.sql.js';
import { relevanceSql, wordsSql } from '../../query/sql/words.sql.js';
import type { ResolvedQuery } from '../../query/sql/resolve-filter.js';
import { LOG_POSITION, type LogPosition, type ProductBatch } from './batches.sql.js';
import { isInColumns } from './column-plan.js';
import { NO_SLOT, type ColumnStore } from './column-store.js';

/**
 * The products that pass the part of a search that the columns cannot answer, such as `q`. SQL
 * finds them, and the columns then filter, sort and count only those.
 *
 * SQL finds them at one snapshot, and the store then catches up to a later one. So that the answer
 * shows a single moment, the catch-up tests every product that has changed in between once more.
 * Those results are appended, and a later entry for an id overrules an earlier one.
 */
export interface Candidates {
  ids: number[];
  /** For each id a small whole number, or -1 if the product no longer passes. */
  relevance: number[];
}

export interface SqlPart {
  condition: Sql;
  relevance: Sql;
}

/** Undefined if the columns can answer the whole query. */
export function sqlPartOf({ where, words, facets, order }: ResolvedQuery): SqlPart | undefined {
  if (!words && where.every(isInColumns)) return undefined;
  // Every filter that no facet leaves out goes along, so that SQL returns fewer ids.
  const required = where.filter((filter) => !facets?.some((facet) => leavesOut(facet, filter)));
  const conditions = required.map(filterSql);
  if (words) conditions.push(wordsSql(words));
  return {
    condition: sqlAnd(conditions),
    relevance: words && order[0]?.kind === 'relevance' ? relevanceSql(words) : sql`0`,
  };
}

export function findCandidates(
  runner: SqlRunner,
  { condition, relevance }: SqlPart,
): Promise<Candidates & LogPosition> {
  const query = sql`
    SELECT ${LOG_POSITION},
      coalesce(json_agg(id), '[]') AS ids,
      coalesce(json_agg(${relevance}), '[]') AS relevance
    FROM "Product" product WHERE ${condition}`;
  return queryRow(runner, query);
}

/** The `extraValue` with which a catch-up tests a changed product again. */
export const retestSql = ({ condition, relevance }: SqlPart): Sql => sql`
  to_jsonb(CASE WHEN product.id IS NOT NULL AND ${condition} THEN ${relevance} ELSE -1 END)`;

/** Appends the results of `retestSql`. */
export function withRetested(found: Candidates, changed: ProductBatch | undefined): Candidates {
  if (!changed) return found;
  const retested = JSON.parse(changed.values.at(-1) ?? '[]') as number[];
  return { ids: found.ids.concat(changed.ids), relevance: found.relevance.concat(retested) };
}

export type RelevanceOf = (slot: number) => number;

/** Lifts a relevance of -1 to 1, so that it fits an unsigned byte and 0 can mean "not listed". */
const RELEVANCE_OFFSET = 2;

export function candidateSlots(
  store: ColumnStore,
  { ids, relevance }: Candidates,
): { slots: Int32Array; relevanceOf: RelevanceOf } {
  const bySlot = new Uint8Array(store.size);
  const listed: number[] = [];
  ids.forEach((id, index) => {
    const slot = store.slotOf(id);
    if (slot === NO_SLOT) return;
    if (bySlot[slot] === 0) listed.push(slot);
    bySlot[slot] = relevance[index]! + RELEVANCE_OFFSET;
  });
  const relevanceOf: RelevanceOf = (slot) => bySlot[slot]! - RELEVANCE_OFFSET;
  const passing = listed.filter((slot) => relevanceOf(slot) >= 0);
  return { slots: Int32Array.from(passing), relevanceOf };
}
