import { readRecommendations, type Recommendation } from '../recommended.js';
import type { SqlRunner } from '../../database/sql.js';
import { allOf, anyOf, leavesOf, mapLeaves, not, onField } from '../filter/filter.js';
import type { CompleteCondition, Condition, Filter, Logic } from '../filter/filter.js';
import { showsPlace, type View } from '../view.js';

export type WithoutComplete = Exclude<Condition, CompleteCondition>;

export const asksIfComplete = (filters: readonly Filter[]): boolean =>
  filters.flatMap(leavesOf).some(({ kind }) => kind === 'complete');

/**
 * Replaces `complete` by what the categories recommend right now. A key that a storefront hides
 * does not exist for its shoppers, so it is not asked for.
 */
export async function resolveComplete(
  runner: SqlRunner,
  view: View,
  filters: readonly Filter[],
): Promise<Logic<WithoutComplete>[]> {
  const all = asksIfComplete(filters) ? await readRecommendations(runner) : [];
  const shown = all.filter(({ filled }) => showsPlace(view, filled));
  const replace = (condition: Condition): Logic<WithoutComplete> =>
    condition.kind === 'complete' ? meetsAll(shown) : condition;
  return filters.map((filter) => mapLeaves(filter, replace));
}

/** It is never unknown, which a test of the category alone would be for a product without one. */
function meetsAll(recommendations: readonly Recommendation[]): Logic<WithoutComplete> {
  const meets = ({ categories, filled }: Recommendation): Logic<WithoutComplete> =>
    // The column cache keeps one result for each object, so no two places may share a condition.
    anyOf<WithoutComplete>([
      not(onField('category', { op: 'in', values: categories })),
      { ...filled },
    ]);
  return anyOf([onField('category', { op: 'isNull' }), allOf(recommendations.map(meets))]);
}
