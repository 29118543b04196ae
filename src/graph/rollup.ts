import { z } from 'zod';
import { queryRow, sql, type SqlRunner } from '../database/sql.js';
import type { Json, Path } from '../json/json.js';
import { spelledNumber } from '../json/numbers.js';
import { invalid } from '../problem.js';
import { decodeCursor, toPage } from '../query/cursor.js';
import { parseWalk } from '../query/filter/parse-walk.js';
import { DEFAULT_LIST_TAKE } from '../query/paging.js';
import { jsonAt } from '../query/sql/json-filter.sql.js';
import {
  productId,
  queryPacked,
  reachedFrom,
  usableEdge,
  type Route,
} from '../query/sql/walk.sql.js';
import type { View } from '../query/view.js';
import type { BillOfMaterials, RollUpBody } from './graph.schema.js';

interface Part {
  id: number;
  quantity: number;
  components: [part: Part, quantity: number][];
  /** How many of the edges that lead here are still to be added in. */
  waitingFor: number;
}

const positionSchema = z.tuple([z.number()]);

export async function rollUp(
  runner: SqlRunner,
  view: View,
  body: RollUpBody,
): Promise<BillOfMaterials> {
  const { quantity = ['quantity'], sum = ['price'], take = DEFAULT_LIST_TAKE, after } = body;
  const [afterId] = typeof after === 'string' ? decodeCursor(after, positionSchema) : [-Infinity];
  const route = { ...parseWalk(body), view };
  await checkTypes(runner, route.types);
  const root = newPart(await productId(runner, view, route.from));
  const parts = await readParts(runner, root, route, quantity);
  multiplyOut(root);
  const totals = await sumOverLeaves(runner, view, parts.filter(isLeaf), sum);

  const later = parts.filter(({ id }) => id > afterId);
  const { items, next } = toPage(later, take, ({ id }) => [id]);
  const ids = items.map(({ id }) => id);
  const skus = await skusOf(runner, view, ids);
  return {
    items: items.map((part) => ({
      sku: skus.get(part.id) ?? '',
      quantity: part.quantity,
      leaf: isLeaf(part),
    })),
    total: parts.length,
    ...totals,
    next,
  };
}

const newPart = (id: number): Part => ({ id, quantity: 0, components: [], waitingFor: 0 });

const isLeaf = (part: Part): boolean => part.components.length === 0;

/**
 * Works out how many of each part one `root` needs. A part is passed on to its components only
 * when all the edges that lead to it have been added in, so each edge is multiplied once, however
 * many paths go through it.
 */
function multiplyOut(root: Part): void {
  root.quantity = 1;
  const ready = [root];
  for (let part = ready.pop(); part; part = ready.pop()) {
    if (!Number.isFinite(part.quantity))
      throw invalid('/quantity', 'multiplies out to more than a double can hold');
    for (const [component, quantity] of part.components) {
      component.quantity += part.quantity * quantity;
      component.waitingFor--;
      if (component.waitingFor === 0) ready.push(component);
    }
  }
}

/** In decimal, so that prices add up as they are written. */
async function sumOverLeaves(
  runner: SqlRunner,
  view: View,
  leaves: Part[],
  path: Path,
): Promise<{ sum: number; missing: number }> {
  const value = jsonAt(sql`product.properties`, path);
  const ids = leaves.map(({ id }) => id);
  const quantities = leaves.map(({ quantity }) => String(quantity));
  const totals = await queryRow<{ sum: string; priced: number }>(
    runner,
    sql`
    SELECT coalesce(sum(quantity * ${value}::numeric), 0)::text AS sum, count(*)::int AS priced
    FROM unnest(${ids}::int[], ${quantities}::numeric[]) leaf (id, quantity)
    JOIN ${view.products} product USING (id) WHERE jsonb_typeof(${value}) = 'number'`,
  );
  const sum = Number(totals.sum);
  if (!Number.isFinite(sum)) throw invalid('/sum', 'adds up to more than a double can hold');
  return { sum, missing: leaves.length - totals.priced };
}

/** Only then is it certain that the parts form no loop. */
async function checkTypes(runner: SqlRunner, types: string[] | undefined): Promise<void> {
  const rows = await runner.query<{ type: string; acyclic: boolean; group: string }>(sql`
    SELECT type, acyclic, coalesce("group", type) AS "group" FROM "RelationshipType" edge
    WHERE ${usableEdge({ types })} ORDER BY type`);
  const looping = rows.find((row) => !row.acyclic);
  const stranger = rows.find((row) => row.group !== rows[0]?.group);
  const reason = looping
    ? `${looping.type} may loop`
    : stranger && `${rows[0]?.type} and ${stranger.type} are in different groups`;
  if (reason) throw invalid('/types', `must name acyclic types of one group, but ${reason}`);
}

/** Everything below `root`, by id. */
async function readParts(
  runner: SqlRunner,
  root: Part,
  route: Route,
  quantity: Path,
): Promise<Part[]> {
  const stored = jsonAt(sql`properties`, quantity);
  // A long value is no number, and `false` says the same in less memory.
  const short = sql`CASE WHEN pg_column_size(${stored}) > 1000 THEN 'false' ELSE ${stored} END`;
  const edges = await queryPacked<[source: number, target: number, quantity: Json]>(
    runner,
    reachedFrom([root.id], route),
    sql`json_build_array(id, "targetId", ${short})`,
    sql`reached, LATERAL (
      SELECT * FROM ${route.view.relationships} edge
      WHERE "sourceId" = reached.id AND ${usableEdge(route)} OFFSET 0
    ) edge`,
  );

  const parts = new Map([[root.id, root]]);
  const partOf = (id: number): Part => {
    const part = parts.get(id) ?? newPart(id);
    parts.set(id, part);
    return part;
  };
  for (const [source, target, given] of edges) {
    const amount = typeof given === 'string' ? spelledNumber(given) : (given ?? 1);
    if (typeof amount !== 'number') {
      const skus = await skusOf(runner, route.view, [source, target]);
      const edge = `the edge from "${skus.get(source)}" to "${skus.get(target)}"`;
      throw invalid('/quantity', `is no number on ${edge}; correct that edge`);
    }
    const component = partOf(target);
    partOf(source).components.push([component, amount]);
    component.waitingFor++;
  }
  parts.delete(root.id);
  return [...parts.values()].sort((a, b) => a.id - b.id);
}

async function skusOf(runner: SqlRunner, view: View, ids: number[]): Promise<Map<number, string>> {
  const rows = await runner.query<{ id: number; sku: string }>(
    sql`SELECT id, sku FROM ${view.products} product WHERE id = ANY (${ids}::int[])`,
  );
  return new Map(rows.map(({ id, sku }) => [id, sku]));
}
