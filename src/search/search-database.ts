import type { Database } from '../database/database.js';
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

/**
 * Prisma Client answers what it can express, unless an index would serve the query: Prisma's SQL
 * never uses ours.
 */
export async function searchDatabase<Stored>(
  database: Database,
  query: Query,
  reader: RowReader<Stored>,
): Promise<{ answer: EngineAnswer<Stored>; isIndexed: boolean }> {
  // The indexes are on the stored values.
  const isStored = query.view === STORED_VIEW;
  const usesGin = isStored && query.where.some(canUseGin);
  if (reader.needsTransaction) {
    // Prisma Client has no cursors, and a large answer needs one.
    const answer = await reader.inTransaction(database, async (runner) =>
      searchWithSql(runner, await resolveQuery(runner, query), reader),
    );
    return { answer, isIndexed: usesGin };
  }
  if (usesGin && mayBeOneStatement(query)) {
    // A page that is not full gives the total too, and then no transaction is needed to make the
    // two agree.
    const answer = await database.readOnce(
      async (runner) =>
        searchWithSql(runner, await resolveQuery(runner, { ...query, total: false }), reader),
      reader.signal,
    );
    if (!query.total || answer.total !== undefined) return { answer, isIndexed: true };
  }
  return database.read(async (tx) => {
    const resolved = await resolveQuery(tx, query);
    const isIndexed = usesGin || (isStored && (await usesPathIndex(tx, query.where)));
    const fromPrisma = isIndexed ? undefined : await searchWithPrisma(tx, resolved, reader);
    return { answer: fromPrisma ?? (await searchWithSql(tx, resolved, reader)), isIndexed };
  }, reader.signal);
}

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
