import type { RowReader } from '../database/row-reader.js';
import { sql, sqlAnd, type SqlRunner } from '../database/sql.js';
import { leavesOf, type Filter } from '../query/filter/filter.js';
import { toPage, type Page } from '../query/cursor.js';
import { productListingOf } from '../query/sql/product-listing.js';
import { toProduct, type Product, type ProductRow } from '../query/product.js';
import { checkJsonPaths, resolveFilters } from '../query/sql/resolve-filter.js';
import { filterSql } from '../query/sql/filter.sql.js';
import { searchBreadthFirst } from '../query/sql/breadth-first.js';
import type { TraverseRequest } from './graph-requests.js';
import {
  relationshipListing,
  toRelationship,
  type Relationship,
  type RelationshipRow,
} from './relationship.js';
import { productId, queryPacked, startingAt, usableEdge } from '../query/sql/walk.sql.js';

export interface Traversal<Stored = never> extends Page<
  { depth: number; product: Product } | Stored
> {
  total: number;
  edges?: (Relationship | Stored)[];
}

export async function traverse<Stored>(
  runner: SqlRunner,
  request: TraverseRequest,
  reader: RowReader<Stored>,
): Promise<Traversal<Stored>> {
  for (const condition of request.edgeWhere ? leavesOf(request.edgeWhere) : [])
    await checkJsonPaths(runner, condition);
  const start = await productId(runner, request.from);
  const levels = (await searchBreadthFirst(runner, start, request)).levels.slice(1);
  const passes = await filterTest(runner, levels, request.where);

  const [afterDepth = 0, afterId = 0] = request.after ?? [];
  const found: [depth: number, id: number][] = [];
  let total = 0;
  for (const [index, level] of levels.entries()) {
    const depth = index + 1;
    for (const id of level.filter(passes)) {
      total++;
      if (found.length <= request.take && (depth - afterDepth || id - afterId) > 0)
        found.push([depth, id]);
    }
  }

  const { items, next } = toPage(found, request.take, (position) => position);
  const ids = items.map(([, id]) => id);
  const depths = items.map(([depth]) => depth);
  const products = await reader.read(runner, productListingOf(ids), (row: ProductRow, index) =>
    reader.keep({ depth: depths[index] ?? 0, product: toProduct(row) }),
  );
  const traversal = { items: products, total, next };
  if (!request.edges) return traversal;

  const among = sql`ANY (${[start, ...ids]}::int[])`;
  // The addition keeps the planner from probing the index with every pair of ids.
  const condition = sql`edge."sourceId" = ${among} AND edge."targetId" + 0 = ${among} AND ${usableEdge(request)}`;
  const edges = await reader.read(runner, relationshipListing(condition), (row: RelationshipRow) =>
    reader.keep(toRelationship(row)),
  );
  return { ...traversal, edges };
}

async function filterTest(
  runner: SqlRunner,
  levels: number[][],
  where: Filter[],
): Promise<(id: number) => boolean> {
  if (where.length === 0) return () => true;
  const condition = sqlAnd((await resolveFilters(runner, where)).map(filterSql));
  const from = sql`reached JOIN "Product" product USING (id) WHERE ${condition}`;
  const passing = new Set(
    await queryPacked<number>(runner, startingAt(levels.flat()), sql`id`, from),
  );
  return (id) => passing.has(id);
}
