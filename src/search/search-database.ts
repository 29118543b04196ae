import type { Database, Transaction } from '../database/database.js';
import type { RowReader } from '../database/row-reader.js';
import type { SqlRunner } from '../database/sql.js';
import { containedDocuments } from '../query/filter/containment.js';
import { leavesOf, foldFilter, type Condition, type Filter } from '../query/filter/filter.js';
import { COMPARISONS } from '../query/filter/operators.js';
import { readPathIndexes } from '../query/sql/path-index.js';
import { samePath } from '../json/json.js';
import type { EngineAnswer } from './engine.js';
import { searchWithPrisma } from './prisma/prisma.engine.js';
import type { Query } from '../query/query.js';
import { resolveQuery } from '../query/sql/resolve-filter.js';
import { STORED_VIEW } from '../query/view.js';
import { searchWithSql } from './sql/sql.engine.js';

interface DatabaseAnswer<Stored> {
  answer: EngineAnswer<Stored>;
  isIndexed: boolean;
}

/**
 * Answers all the queries from one state of the data. Prisma Client answers what it can express,
 * unless an index would serve the query: Prisma's SQL never uses ours.
 */
export async function searchDatabase<Stored>(
  database: Database,
  queries: readonly Query[],
  reader: RowReader<Stored>,
): Promise<DatabaseAnswer<Stored>[]> {
  const answerEach = async (
    answerOne: (query: Query) => Promise<DatabaseAnswer<Stored>>,
  ): Promise<DatabaseAnswer<Stored>[]> => {
    const answers = [];
    for (const query of queries) answers.push(await answerOne(query));
    return answers;
  };

  if (reader.needsTransaction) {
    // Prisma Client has no cursors, and a large answer needs one.
    return reader.inTransaction(database, (runner) =>
      answerEach(async (query) => ({
        answer: await searchWithSql(runner, await resolveQuery(runner, query), reader),
        isIndexed: usesGin(query),
      })),
    );
  }

  const only = queries.length === 1 ? queries[0] : undefined;
  if (only && usesGin(only) && mayBeOneStatement(only)) {
    // A page that is not full gives the total too, and then no transaction is needed to make the
    // two agree.
    const answer = await database.readOnce(
      async (runner) =>
        searchWithSql(runner, await resolveQuery(runner, { ...only, total: false }), reader),
      reader.signal,
    );
    if (!only.total || answer.total !== undefined) return [{ answer, isIndexed: true }];
  }
  return database.read(
    (tx) => answerEach((query) => searchInTransaction(tx, query, reader)),
    reader.signal,
  );
}

async function searchInTransaction<Stored>(
  tx: Transaction,
  query: Query,
  reader: RowReader<Stored>,
): Promise<DatabaseAnswer<Stored>> {
  const resolved = await resolveQuery(tx, query);
  const isIndexed =
    usesGin(query) || (query.view === STORED_VIEW && (await usesPathIndex(tx, query.where)));
  const fromPrisma = isIndexed ? undefined : await searchWithPrisma(tx, resolved, reader);
  return { answer: fromPrisma ?? (await searchWithSql(tx, resolved, reader)), isIndexed };
}

/** The indexes are on the stored values. */
const usesGin = ({ view, where }: Query): boolean => view === STORED_VIEW && where.some(canUseGin);

const mayBeOneStatement = ({ where, facets, order, after, take }: Query): boolean =>
  !facets &&
  !after &&
  take > 0 &&
  order.length === 1 &&
  where.flatMap(leavesOf).every(({ kind }) => kind !== 'under' && kind !== 'related');

const canUseGin = (filter: Filter): boolean =>
  foldFilter<Condition, boolean>(filter, {
    leaf: (condition, negated) =>
      condition.kind === 'json' &&
      !negated &&
      !condition.orMissing &&
      condition.tests.some((test) => containedDocuments(condition, test)),
    and: (parts) => parts.includes(true),
    or: (parts) => parts.includes(true),
  });

async function usesPathIndex(runner: SqlRunner, where: Filter[]): Promise<boolean> {
  const ranges = where
    .flatMap(leavesOf)
    .filter((condition) => condition.kind === 'json')
    .filter(({ tests }) => tests.some(({ op }) => COMPARISONS.some((known) => known === op)));
  if (ranges.length === 0) return false;
  return (await readPathIndexes(runner)).some((index) =>
    ranges.some(({ path, cast = null }) => samePath(path, index.path) && cast === index.cast),
  );
}
