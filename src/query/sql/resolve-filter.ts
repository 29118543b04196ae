import { serverError } from '../../database/database-errors.js';
import { queryRow, sql, type SqlRunner } from '../../database/sql.js';
import { codesUnder } from '../../database/tree.sql.js';
import { leavesOf, mapLeaves, onField, testsWithin } from '../filter/filter.js';
import type {
  CollectionCondition,
  Condition,
  FieldCondition,
  Filter,
  JsonCondition,
  Logic,
} from '../filter/filter.js';
import { searchBreadthFirst } from './breadth-first.js';
import { productId } from './walk.sql.js';
import { invalid } from '../../problem.js';
import type { ResolvedQuery } from '../../search/engine.js';
import type { Query } from '../query.js';

export type ResolvedCondition = FieldCondition | JsonCondition | CollectionCondition;
export type ResolvedFilter = Logic<ResolvedCondition>;

export interface Words {
  text: string;
  /** Folded as the products' words are. */
  words: string[];
}

/** Looks up what a filter refers to. With the codes in hand, PostgreSQL plans better than with a subquery. */
export async function resolveFilters(
  runner: SqlRunner,
  filters: readonly Filter[],
): Promise<ResolvedFilter[]> {
  const resolved = new Map<Condition, ResolvedCondition>();
  for (const condition of filters.flatMap(leavesOf))
    resolved.set(condition, await resolve(runner, condition));
  return filters.map((filter) =>
    mapLeaves(filter, (condition: Condition) => resolved.get(condition) as ResolvedCondition),
  );
}

async function resolve(runner: SqlRunner, condition: Condition): Promise<ResolvedCondition> {
  if (condition.kind === 'json') await checkJsonPaths(runner, condition);
  if (condition.kind === 'related') {
    const { levels } = await searchBreadthFirst(
      runner,
      await productId(runner, condition.walk.from),
      condition.walk,
    );
    return onField('id', { op: 'in', values: levels.slice(1).flat() });
  }
  if (condition.kind !== 'under') return condition;
  const codes = await codesUnder(runner, condition.tree, condition.code);
  return condition.tree === 'category'
    ? onField('category', { op: 'in', values: codes })
    : { kind: 'collection', codes };
}

/** Only PostgreSQL can tell whether an SQL/JSON path is sound. Asked on its own, the fault has a place. */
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
  const words =
    q === undefined
      ? undefined
      : {
          text: q,
          ...(await queryRow<{ words: string[] }>(
            runner,
            sql`SELECT shelfmark_words(${q}) AS words`,
          )),
        };
  return { ...query, where: await resolveFilters(runner, where), words };
}
