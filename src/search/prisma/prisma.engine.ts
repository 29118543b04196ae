import type { Transaction } from '../../database/database.js';
import type { Prisma } from '../../database/generated/client.js';
import { allOf, anyOf, isNullable, onField } from '../../filter/filter.js';
import { toProduct } from '../../products/product.js';
import { totalFromPage, type EngineAnswer, type ResolvedQuery } from '../engine.js';
import { afterPosition, fieldPosition, fieldValue } from '../query/position.js';
import type { Position, SortKey } from '../query/query.js';
import type { ResolvedFilter } from '../resolve-filter.js';
import { toPrismaWhere } from './prisma-where.js';

type FieldKey = SortKey & { kind: 'field' };

/** Answers through Prisma Client's `findMany`, or gives undefined where Prisma cannot express the query. */
export async function searchWithPrisma(tx: Transaction, query: ResolvedQuery): Promise<EngineAnswer | undefined> {
  const { order, after, take, skip } = query;
  if (query.words || query.facets || !order.every((key) => key.kind === 'field')) return undefined;
  const where = toPrismaWhere(allOf(query.where));
  const pageWhere = after ? toPrismaWhere(allOf([...query.where, afterFilter(order, after)])) : where;
  if (!where || !pageWhere) return undefined;

  const findMany = { where: pageWhere, orderBy: order.map(toOrderBy), take: take + 1, skip };
  const products = take === 0 ? [] : (await tx.product.findMany(findMany)).map(toProduct);
  return {
    hits: products.map((product) => ({ product, position: order.map((key) => fieldPosition(product, key.field)) })),
    total: query.total ? (totalFromPage(query, products.length) ?? (await tx.product.count({ where }))) : undefined,
    facets: undefined,
    plan: { engine: 'prisma', findMany },
  };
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
