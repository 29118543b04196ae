import { sql, type Sql, type SqlRunner } from '../../database/sql.js';
import { neighboursSql, queryPacked, reachedFrom, startingAt, type Route } from './walk.sql.js';

/**
 * A walk that may end early takes a query for each of its first levels, and then one for all the
 * rest.
 */
const SINGLE_LEVELS = 32;

export interface Search {
  /** The ids at each depth, ascending. Level 0 is the start. */
  levels: number[][];
  /** For each id, the one that it was first reached from. */
  cameFrom: Map<number, number>;
}

/**
 * Costs as much as the products and edges reached, never the number of paths. It stops at the level
 * that holds `goal`.
 */
export async function searchBreadthFirst(
  runner: SqlRunner,
  start: number,
  route: Route & { maxDepth: number },
  goal?: number,
): Promise<Search> {
  const levels = [[start]];
  const cameFrom = new Map([[start, start]]);
  const hasEnd = route.maxDepth !== Infinity || goal !== undefined;
  const singleLevels = hasEnd ? SINGLE_LEVELS : 0;

  let neighbours = new Map<number, number[]>();
  let level = [start];
  for (let depth = 0; depth < route.maxDepth; depth++) {
    if (goal !== undefined && cameFrom.has(goal)) break;
    if (depth <= singleLevels) {
      const reached = depth < singleLevels ? startingAt(level) : reachedFrom(level, route);
      neighbours = await readNeighbours(runner, reached, route);
    }
    const next: number[] = [];
    for (const id of level) {
      for (const neighbour of neighbours.get(id) ?? []) {
        if (cameFrom.has(neighbour)) continue;
        cameFrom.set(neighbour, id);
        next.push(neighbour);
      }
    }
    if (next.length === 0) break;
    level = next.sort((a, b) => a - b);
    levels.push(level);
  }
  return { levels, cameFrom };
}

async function readNeighbours(
  runner: SqlRunner,
  reached: Sql,
  route: Route,
): Promise<Map<number, number[]>> {
  const row = sql`json_build_array(id, ARRAY${neighboursSql(route)})`;
  return new Map(await queryPacked<[number, number[]]>(runner, reached, row));
}
