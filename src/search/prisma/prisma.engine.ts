import type { Transaction } from '../../database/database.js';
import type { Prisma } from '../../database/generated/client.js';
import { SmallAnswerReader, type RowReader } from '../../database/row-reader.js';
import { sql } from '../../database/sql.js';
import { allOf, anyOf, isNullable, onField } from '../../query/filter/filter.js';
import { productListingOf } from '../../query/sql/product-listing.js';
import type { ProductRow } from '../../query/product-row.js';
import { hitMaker, totalFromPage, type EngineAnswer, type Hit } from '../engine.js';
import type { ResolvedQuery } from '../../query/sql/resolve-filter.js';
import { afterPosition, fieldPosition, fieldValue } from '../../query/position.js';
import type { Position, SortKey } from '../../query/query.js';
import type { ResolvedFilter } from '../../query/sql/resolve-filter.js';
import { filterSql } from '../../query/sql/filter.sql.js';
import { STORED_VIEW } from '../../query/view.js';
import { toPrismaWhere } from './prisma-where.js';

type FieldKey = SortKey & { kind: 'field' };

/**
 * Answers through Prisma Client's `findMany`, or gives undefined where Prisma cannot express the
 * query.
 */
export async function searchWithPrisma<Stored = never>(
  tx: Transaction,
  query: ResolvedQuery,
  reader: RowReader<Stored> = new SmallAnswerReader(),
): Promise<EngineAnswer<Stored> | undefined> {
  const { view, order, after, take, skip } = query;
  if (view !== STORED_VIEW || query.best) return undefined;
  if (query.words || query.facets || !order.every((key) => key.kind === 'field')) return undefined;
  const where = toPrismaWhere(allOf(query.where));
  const pageWhere = after
    ? toPrismaWhere(allOf([...query.where, afterFilter(order, after)]))
    : where;
  if (!where || !pageWhere) return undefined;

  const findMany = { where: pageWhere, orderBy: order.map(toOrderBy), take: take + 1, skip };
  const found =
    take === 0 ? [] : await tx.prisma.product.findMany({ ...findMany, select: { id: true } });
  const ids = found.map(({ id }) => id);
  const knownTotal = totalFromPage(query, ids.length);
  const needsCount = query.total && knownTotal === undefined;
  const plan = { engine: 'prisma', findMany } as const;
  if (ids.length === 0) {
    const total = needsCount ? await tx.prisma.product.count({ where }) : knownTotal;
    return { hits: [], total, facets: undefined, plan };
  }

  // Prisma Client cannot ask how large a row is, so SQL reads the rows that it has found. The count
  // comes along in that statement, to save a round trip.
  const matches = filterSql(allOf(query.where));
  const count = sql`(SELECT count(*)::int FROM ${view.products} product WHERE ${matches})`;
  const listing = productListingOf(view, ids, needsCount ? [sql`${count} AS total`] : []);
  const toHit = hitMaker(query, reader, (product) =>
    order.map((key) => fieldPosition(product, key.field)),
  );
  let total = knownTotal;
  const hits = await reader.read(
    tx,
    listing,
    (row: ProductRow & { total?: number }, index): Hit<Stored> => {
      total ??= row.total;
      return toHit(row, index);
    },
  );
  return { hits, total, facets: undefined, plan };
}

function toOrderBy({ field, descending }: FieldKey): Prisma.ProductOrderByWithRelationInput {
  const sort = descending ? 'desc' : 'asc';
  return { [field]: isNullable(field) ? { sort, nulls: 'last' } : sort };
}

const afterFilter = (order: FieldKey[], position: Position): ResolvedFilter =>
  afterPosition<ResolvedFilter, FieldKey>(order, position, {
    beyond: ({ field, descending }, text) =>
      onField(field, { op: descending ? 'lt' : 'gt', value: fieldValue(field, text) }),
    equals: ({ field }, text) => onField(field, { op: 'equals', value: fieldValue(field, text) }),
    isNull: ({ field }) => onField(field, { op: 'isNull' }),
    and: allOf,
    or: anyOf,
  });
