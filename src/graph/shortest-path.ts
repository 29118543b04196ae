import type { RowReader } from '../database/row-reader.js';
import { sql, type SqlRunner } from '../database/sql.js';
import { parseWalk } from '../query/filter/parse-walk.js';
import { searchBreadthFirst } from '../query/sql/breadth-first.js';
import { productId, usableEdge } from '../query/sql/walk.sql.js';
import type { View } from '../query/view.js';
import type { FindPathBody, ShortestPath } from './graph.schema.js';
import { relationshipListing, toRelationship, type RelationshipRow } from './relationship.sql.js';

export async function shortestPath<Stored>(
  runner: SqlRunner,
  view: View,
  body: FindPathBody,
  reader: RowReader<Stored>,
): Promise<ShortestPath<Stored>> {
  const route = { ...parseWalk(body), view };
  const start = await productId(runner, view, route.from);
  const goal = await productId(runner, view, body.to.trim());
  const { cameFrom } = await searchBreadthFirst(runner, start, route, goal);
  if (!cameFrom.has(goal)) return { path: null, edges: [] };
  const ids = idsOfPath(cameFrom, start, goal);

  // Each step goes from one of `heres` to one of `theres`, along an edge in either direction.
  const heres = ids.slice(0, -1);
  const theres = ids.slice(1);
  const pairs = sql`
    SELECT * FROM unnest(${heres}::int[], ${theres}::int[])
    UNION ALL SELECT * FROM unnest(${theres}::int[], ${heres}::int[])`;
  const listing = relationshipListing(
    view,
    sql`(edge."sourceId", edge."targetId") IN (${pairs}) AND ${usableEdge(route)}`,
  );
  const links = await reader.read(runner, listing, (row: RelationshipRow) => ({
    ends: `${row.sourceId}>${row.targetId}`,
    source: row.source,
    target: row.target,
    relationship: reader.keep(toRelationship(row)),
  }));
  // Of several edges between two products, the first in the listing is taken.
  const between = new Map(links.toReversed().map((link) => [link.ends, link]));

  const path = [route.from];
  const edges = heres.flatMap((here, step) => {
    const forward = route.direction === 'in' ? undefined : between.get(`${here}>${theres[step]}`);
    const edge = forward ?? between.get(`${theres[step]}>${here}`);
    if (edge) path.push(forward ? edge.target : edge.source);
    return edge ? [edge.relationship] : [];
  });
  return { path, edges };
}

function idsOfPath(cameFrom: Map<number, number>, start: number, goal: number): number[] {
  const ids = [goal];
  let id = goal;
  while (id !== start) {
    id = cameFrom.get(id) ?? start;
    ids.push(id);
  }
  return ids.reverse();
}
