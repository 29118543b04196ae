import { serverError } from '../../database/database-errors.js';
import { queryRow, sql, type SqlRunner } from '../../database/sql.js';
import { codesUnder } from '../../database/tree.sql.js';
import { leavesOf, mapLeaves, onField, testsWithin } from '../filter/filter.js';
import type {
  CollectionCondition,
  FieldCondition,
  FilledCondition,
  Filter,
  JsonCondition,
  Logic,
} from '../filter/filter.js';
import { searchBreadthFirst } from './breadth-first.js';
import { resolveComplete, type WithoutComplete } from './resolve-complete.js';
import { withVariants } from './variants.sql.js';
import { productId } from './walk.sql.js';
import { invalid } from '../../problem.js';
import { testsOffers, type Query } from '../query.js';
import type { View } from '../view.js';

export type ResolvedCondition =
  FieldCondition | JsonCondition | CollectionCondition | FilledCondition;
export type ResolvedFilter = Logic<ResolvedCondition>;

export interface Words {
  text: string;
  /** Folded as the products' words are. */
  words: string[];
}

/** A query whose references have been looked up, so that an engine has only to translate it. */
export interface ResolvedQuery extends Omit<Query, 'where' | 'q'> {
  where: ResolvedFilter[];
  words: Words | undefined;
}

/**
 * Looks up what a filter refers to. With the codes in hand, PostgreSQL plans better than with a
 * subquery.
 */
export async function resolveFilters(
  runner: SqlRunner,
  view: View,
  given: readonly Filter[],
  overOffers = false,
): Promise<ResolvedFilter[]> {
  const filters = await resolveComplete(runner, view, given);
  const resolved = new Map<WithoutComplete, ResolvedCondition>();
  for (const condition of filters.flatMap(leavesOf))
    resolved.set(condition, await resolve(runner, view, condition, overOffers));
  return filters.map((filter) =>
    mapLeaves(filter, (condition: WithoutComplete) => resolved.get(condition) as ResolvedCondition),
  );
}

async function resolve(
  runner: SqlRunner,
  view: View,
  condition: WithoutComplete,
  overOffers: boolean,
): Promise<ResolvedCondition> {
  if (condition.kind === 'json') await checkJsonPaths(runner, condition);
  if (condition.kind === 'related') {
    const start = await productId(runner, view, condition.walk.from);
    const { levels } = await searchBreadthFirst(runner, start, { ...condition.walk, view });
    const reached = levels.slice(1).flat();
    // An offer is related if one of its parents is.
    return onField('id', {
      op: 'in',
      values: overOffers ? await addVariants(runner, reached) : reached,
    });
  }
  if (condition.kind !== 'under') return condition;
  const codes = await codesUnder(runner, condition.tree, condition.code);
  return condition.tree === 'category'
    ? onField('category', { op: 'in', values: codes })
    : { kind: 'collection', codes };
}

/** The ids, and those of their variants at any depth. */
export async function addVariants(runner: SqlRunner, ids: number[]): Promise<number[]> {
  const family = withVariants(sql`SELECT unnest(${ids}::int[])`);
  const rows = await runner.query<{ id: number }>(sql`SELECT id FROM ${family} family`);
  return rows.map(({ id }) => id);
}

/**
 * Only PostgreSQL can tell whether an SQL/JSON path is sound. Asked on its own, the fault has a
 * place.
 */
export async function checkJsonPaths(runner: SqlRunner, condition: JsonCondition): Promise<void> {
  for (const test of testsWithin(condition)) {
    if (!('jsonPath' in test)) continue;
    const { printed } = await queryRow<{ printed: string }>(
      runner,
      sql`SELECT ${test.jsonPath}::jsonpath::text AS printed`,
    ).catch((error: unknown) => {
      const cause = serverError(error);
      throw cause && /^(0A|22|42|54|XX)/.test(cause.state)
        ? invalid(test.pointer, `is not an SQL/JSON path: ${cause.message}`)
        : error;
    });
    // PostgreSQL prints a variable as $"name".
    if (printed.replace(/"(?:[^"\\]+|\\.)*"/gs, '""').includes('$"')) {
      throw invalid(test.pointer, 'uses a variable; write its value into the path');
    }
  }
}

export async function resolveQuery(
  runner: SqlRunner,
  { q, where, ...query }: Query,
): Promise<ResolvedQuery> {
  const words = q === undefined ? undefined : await resolveWords(runner, q);
  return {
    ...query,
    where: await resolveFilters(runner, query.view, where, testsOffers(query)),
    words,
  };
}

async function resolveWords(runner: SqlRunner, text: string): Promise<Words> {
  const folded = sql`SELECT shelfmark_words(${text}) AS words`;
  const { words } = await queryRow<{ words: string[] }>(runner, folded);
  return { text, words };
}
