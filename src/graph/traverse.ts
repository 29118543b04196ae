import { z } from 'zod';
import type { RowReader } from '../database/row-reader.js';
import { sql, sqlAnd, type SqlRunner } from '../database/sql.js';
import { decodeCursor, toPage } from '../query/cursor.js';
import { leavesOf, type Filter } from '../query/filter/filter.js';
import { parseJsonFilter } from '../query/filter/parse-json-filter.js';
import { Place } from '../query/filter/parse-logic.js';
import { parseWalk } from '../query/filter/parse-walk.js';
import { parseWhere } from '../query/filter/parse-where.js';
import { DEFAULT_LIST_TAKE } from '../query/paging.js';
import { toProduct, type ProductRow } from '../query/product-row.js';
import { searchBreadthFirst } from '../query/sql/breadth-first.js';
import { filterSql } from '../query/sql/filter.sql.js';
import { productListingOf } from '../query/sql/product-listing.js';
import { checkJsonPaths, resolveFilters } from '../query/sql/resolve-filter.js';
import { productId, queryPacked, startingAt, usableEdge } from '../query/sql/walk.sql.js';
import type { View } from '../query/view.js';
import type { Traversal, TraverseBody } from './graph.schema.js';
import { relationshipListing, toRelationship, type RelationshipRow } from './relationship.sql.js';

type Position = [depth: number, id: number];
const positionSchema = z.tuple([z.number(), z.number()]);

/** The products that a walk reaches, by depth and then by id. */
export async function traverse<Stored>(
  runner: SqlRunner,
  view: View,
  body: TraverseBody,
  reader: RowReader<Stored>,
): Promise<Traversal<Stored>> {
  const { take = DEFAULT_LIST_TAKE, after } = body;
  const [afterDepth, afterId] =
    typeof after === 'string' ? decodeCursor(after, positionSchema) : [0, 0];
  const where = parseWhere(body.where);
  const edgeWhere = body.edgeWhere && parseJsonFilter(body.edgeWhere, new Place('/edgeWhere'));
  for (const condition of edgeWhere ? leavesOf(edgeWhere) : [])
    await checkJsonPaths(runner, condition);
  const route = { ...parseWalk(body), view, edgeWhere };

  const start = await productId(runner, view, route.from);
  const levels = (await searchBreadthFirst(runner, start, route)).levels.slice(1);
  const passes = await filterTest(runner, view, levels, where);

  const found: Position[] = [];
  let total = 0;
  for (const [index, level] of levels.entries()) {
    const depth = index + 1;
    for (const id of level.filter(passes)) {
      total++;
      const isAfterCursor = depth === afterDepth ? id > afterId : depth > afterDepth;
      if (isAfterCursor && found.length <= take) found.push([depth, id]);
    }
  }

  const { items, next } = toPage(found, take, (position) => position);
  const ids = items.map(([, id]) => id);
  const depths = items.map(([depth]) => depth);
  const listing = productListingOf(view, ids);
  const products = await reader.read(runner, listing, (row: ProductRow, index) =>
    reader.keep({ depth: depths[index] ?? 0, product: toProduct(row) }),
  );
  const traversal = { items: products, total, next };
  if (!body.edges) return traversal;

  const among = sql`ANY (${[start, ...ids]}::int[])`;
  // The addition keeps the planner from probing the index with every pair of ids.
  const isAmong = sql`edge."sourceId" = ${among} AND edge."targetId" + 0 = ${among}`;
  const edgeListing = relationshipListing(view, sqlAnd([isAmong, usableEdge(route)]));
  const edges = await reader.read(runner, edgeListing, (row: RelationshipRow) =>
    reader.keep(toRelationship(row)),
  );
  return { ...traversal, edges };
}

async function filterTest(
  runner: SqlRunner,
  view: View,
  levels: number[][],
  where: Filter[],
): Promise<(id: number) => boolean> {
  if (where.length === 0) return () => true;
  const condition = sqlAnd((await resolveFilters(runner, view, where)).map(filterSql));
  const from = sql`reached JOIN ${view.products} product USING (id) WHERE ${condition}`;
  const passing = new Set(
    await queryPacked<number>(runner, startingAt(levels.flat()), sql`id`, from),
  );
  return (id) => passing.has(id);
}
