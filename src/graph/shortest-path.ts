import type { RowReader } from '../database/row-reader.js';
import { sql, type SqlRunner } from '../database/sql.js';
import { searchBreadthFirst } from '../query/sql/breadth-first.js';
import type { PathRequest } from './graph-requests.js';
import {
  relationshipListing,
  toRelationship,
  type Relationship,
  type RelationshipRow,
} from './relationship.js';
import { productId, usableEdge } from '../query/sql/walk.sql.js';

export interface ShortestPath<Stored = never> {
  path: string[] | null;
  edges: (Relationship | Stored)[];
}

export async function shortestPath<Stored>(
  runner: SqlRunner,
  request: PathRequest,
  reader: RowReader<Stored>,
): Promise<ShortestPath<Stored>> {
  const [start, goal] = [
    await productId(runner, request.from),
    await productId(runner, request.to),
  ];
  const { cameFrom } = await searchBreadthFirst(runner, start, request, goal);
  if (!cameFrom.has(goal)) return { path: null, edges: [] };
  const ids = [goal];
  for (let id = goal; id !== start; ids.push(id)) id = cameFrom.get(id) ?? start;
  ids.reverse();

  const [heres, theres] = [ids.slice(0, -1), ids.slice(1)];
  const pairs = sql`SELECT * FROM unnest(${heres}::int[], ${theres}::int[]) UNION ALL SELECT * FROM unnest(${theres}::int[], ${heres}::int[])`;
  const listing = relationshipListing(
    sql`(edge."sourceId", edge."targetId") IN (${pairs}) AND ${usableEdge(request)}`,
  );
  const links = await reader.read(runner, listing, (row: RelationshipRow) => ({
    ends: `${row.sourceId}>${row.targetId}`,
    source: row.source,
    target: row.target,
    relationship: reader.keep(toRelationship(row)),
  }));
  const between = new Map(links.toReversed().map((link) => [link.ends, link]));

  const path = [request.from];
  const edges = heres.flatMap((here, step) => {
    const forward = request.direction === 'in' ? undefined : between.get(`${here}>${theres[step]}`);
    const edge = forward ?? between.get(`${theres[step]}>${here}`);
    if (edge) path.push(forward ? edge.target : edge.source);
    return edge ? [edge.relationship] : [];
  });
  return { path, edges };
}
