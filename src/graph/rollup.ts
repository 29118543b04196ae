import { queryRow, sql, type SqlRunner } from '../database/sql.js';
import { toPage, type Page } from '../query/cursor.js';
import type { Json } from '../json/json.js';
import { spelledNumber } from '../json/numbers.js';
import { invalid } from '../problem.js';
import { jsonAt } from '../query/sql/json-filter.sql.js';
import type { RollupRequest } from './graph-requests.js';
import { productId, queryPacked, reachedFrom, usableEdge } from '../query/sql/walk.sql.js';

export interface Rollup extends Page<{ sku: string; quantity: number; leaf: boolean }> {
  total: number;
  sum: number;
  missing: number;
}

interface Part {
  id: number;
  quantity: number;
  components: [part: Part, quantity: number][];
  /** How many of the edges that lead here are still to be added in. */
  waitingFor: number;
}

/** The bill of materials. Each edge is multiplied out once, after all that lead to it. */
export async function rollUp(runner: SqlRunner, request: RollupRequest): Promise<Rollup> {
  await checkTypes(runner, request.types);
  const root = newPart(await productId(runner, request.from));
  const parts = await readParts(runner, root, request);
  root.quantity = 1;
  for (let part: Part | undefined = root, ready: Part[] = []; part; part = ready.pop()) {
    if (!Number.isFinite(part.quantity))
      throw invalid('/quantity', 'multiplies out to more than a double can hold');
    for (const [component, quantity] of part.components) {
      component.quantity += part.quantity * quantity;
      if (--component.waitingFor === 0) ready.push(component);
    }
  }

  const leaves = parts.filter((part) => part.components.length === 0);
  const value = jsonAt(sql`product.properties`, request.sum);
  // In decimal, so that prices add up as they are written.
  const totals = await queryRow<{ sum: string; priced: number }>(
    runner,
    sql`
    SELECT coalesce(sum(quantity * ${value}::numeric), 0)::text AS sum, count(*)::int AS priced
    FROM unnest(${leaves.map(({ id }) => id)}::int[], ${leaves.map(({ quantity }) => String(quantity))}::numeric[]) leaf (id, quantity)
    JOIN "Product" product USING (id) WHERE jsonb_typeof(${value}) = 'number'`,
  );
  if (!Number.isFinite(Number(totals.sum)))
    throw invalid('/sum', 'adds up to more than a double can hold');

  const [afterId = -Infinity] = request.after ?? [];
  const { items, next } = toPage(
    parts.filter(({ id }) => id > afterId),
    request.take,
    ({ id }) => [id],
  );
  const skus = await skusOf(
    runner,
    items.map(({ id }) => id),
  );
  return {
    items: items.map(({ id, quantity, components }) => ({
      sku: skus.get(id) ?? '',
      quantity,
      leaf: components.length === 0,
    })),
    total: parts.length,
    sum: Number(totals.sum),
    missing: leaves.length - totals.priced,
    next,
  };
}

const newPart = (id: number): Part => ({ id, quantity: 0, components: [], waitingFor: 0 });

/** Only then is it certain that the parts form no loop. */
async function checkTypes(runner: SqlRunner, types: string[] | undefined): Promise<void> {
  const rows = await runner.query<{ type: string; acyclic: boolean; group: string }>(sql`
    SELECT type, acyclic, coalesce("group", type) AS "group" FROM "RelationshipType" edge WHERE ${usableEdge({ types })} ORDER BY type`);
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
  { types, quantity }: RollupRequest,
): Promise<Part[]> {
  const stored = jsonAt(sql`properties`, quantity);
  // A long value is no number, and `false` says the same in less memory.
  const short = sql`CASE WHEN pg_column_size(${stored}) > 1000 THEN 'false' ELSE ${stored} END`;
  const edges = await queryPacked<[source: number, target: number, quantity: Json]>(
    runner,
    reachedFrom([root.id], { types, direction: 'out' }),
    sql`json_build_array(id, "targetId", ${short})`,
    sql`reached, LATERAL (SELECT * FROM "Relationship" edge WHERE "sourceId" = reached.id AND ${usableEdge({ types })} OFFSET 0) edge`,
  );
  const parts = new Map([[root.id, root]]);
  const partOf = (id: number): Part =>
    parts.get(id) ?? (parts.set(id, newPart(id)).get(id) as Part);
  for (const [source, target, given] of edges) {
    const amount = typeof given === 'string' ? spelledNumber(given) : (given ?? 1);
    if (typeof amount !== 'number') {
      const skus = await skusOf(runner, [source, target]);
      throw invalid(
        '/quantity',
        `is no number on the edge from "${skus.get(source)}" to "${skus.get(target)}"; correct that edge`,
      );
    }
    partOf(source).components.push([partOf(target), amount]);
    partOf(target).waitingFor++;
  }
  parts.delete(root.id);
  return [...parts.values()].sort((a, b) => a.id - b.id);
}

async function skusOf(runner: SqlRunner, ids: number[]): Promise<Map<number, string>> {
  const rows = await runner.query<{ id: number; sku: string }>(
    sql`SELECT id, sku FROM "Product" WHERE id = ANY (${ids}::int[])`,
  );
  return new Map(rows.map(({ id, sku }) => [id, sku]));
}
