import { sql, type Sql, type SqlRunner } from '../../database/sql.js';
import { neighboursSql, queryPacked, reachedFrom, startingAt, type Route } from './walk.sql.js';

/** A walk that may end early takes a query for each of its first levels, and then one for all the rest. */
const SINGLE_LEVELS = 32;

export interface Search {
  /** The ids at each depth, ascending. Level 0 is the start. */
  levels: number[][];
  /** For each id, the one that it was first reached from. */
  cameFrom: Map<number, number>;
}

/** Costs as much as the products and edges reached, never the number of paths. It stops at the level that holds `goal`. */
export async function searchBreadthFirst(
  runner: SqlRunner,
  start: number,
  route: Route & { maxDepth: number },
  goal?: number,
): Promise<Search> {
  const levels = [[start]];
  const cameFrom = new Map([[start, start]]);
  const fetchNeighbours = async (reached: Sql): Promise<Map<number, number[]>> =>
    new Map(
      await queryPacked<[number, number[]]>(
        runner,
        reached,
        sql`json_build_array(id, ARRAY${neighboursSql(route)})`,
      ),
    );
  const wholeFrom = route.maxDepth === Infinity && goal === undefined ? 0 : SINGLE_LEVELS;

  let neighbours = new Map<number, number[]>();
  for (
    let depth = 0, level = [start];
    depth < route.maxDepth && !(goal !== undefined && cameFrom.has(goal));
    depth++
  ) {
    if (depth <= wholeFrom)
      neighbours = await fetchNeighbours(
        depth < wholeFrom ? startingAt(level) : reachedFrom(level, route),
      );
    const next: number[] = [];
    for (const id of level) {
      for (const neighbour of neighbours.get(id) ?? []) {
        if (cameFrom.has(neighbour)) continue;
        cameFrom.set(neighbour, id);
        next.push(neighbour);
      }
    }
    if (next.length === 0) break;
    levels.push((level = next.sort((a, b) => a - b)));
  }
  return { levels, cameFrom };
}
