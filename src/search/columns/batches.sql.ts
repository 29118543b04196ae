import { changesSince, CURRENT_SNAPSHOT, type Snapshot } from '../../changes/change-log.sql.js';
import { Prisma } from '../../database/generated/client.js';
import { SERVER_RUN, type Moment } from '../../database/moment.js';
import {
  commaList,
  constant,
  identifier,
  queryRow,
  sql,
  type Sql,
  type SqlRunner,
} from '../../database/sql.js';
import { withVariants } from '../../query/sql/variants.sql.js';
import { valueOrPlaceholder } from './cached-column.js';
import type { ProductValue } from './column-source.js';
import { STAMP } from './stamp.js';

/** The point in the change log at which something was read. */
export interface LogPosition {
  snapshot: Snapshot;
  /**
   * Which database, and which run of its server, the snapshot belongs to. Snapshots compare only
   * within one identity. A restart counts as a new one, since it may hide a restore or a failover.
   */
  identity: string;
  /** How many times the log had been pruned. */
  prunings: number;
  /** The newest transaction of which a change had been pruned. */
  prunedTxid: number;
}

/** Whether nothing at all has been written between a position and a moment. */
export const isAt = (position: LogPosition, { snapshot, serverRun }: Moment): boolean =>
  position.snapshot === snapshot && position.identity.startsWith(`${serverRun} `);

/** The select list that gives a statement's own `LogPosition`. */
export const LOG_POSITION = sql`
  ${CURRENT_SNAPSHOT} AS snapshot,
  concat_ws(' ',
    ${SERVER_RUN},
    '"ProductChange"'::regclass::oid,
    (SELECT epoch || origin FROM "ChangeLogState")
  ) AS identity,
  coalesce((SELECT prunings FROM "ChangeLogState"), 0) AS prunings,
  coalesce((SELECT "prunedTxid"::float8 FROM "ChangeLogState"), 0) AS "prunedTxid"`;

/** The current state of some products, column by column. */
export interface ProductBatch {
  ids: number[];
  /** Null for a product that has been deleted. */
  stamps: (number | null)[];
  /** For each expression that was asked for, a JSON array of its values, in the order of `ids`. */
  values: string[];
}

export interface ChangeBatch extends LogPosition, ProductBatch {
  /** How many changes there are. Counting stops soon after the limit. */
  count: number;
}

/**
 * Joins the arrays of a batch into one text. JSON never holds it unescaped. As a `text[]` they
 * would be unquoted a character at a time, which took over 15 s for five columns of a million products.
 */
const SEPARATOR = '\u0001';

async function queryBatch<Batch extends ProductBatch>(
  runner: SqlRunner,
  query: Sql,
): Promise<Batch> {
  const row = await queryRow<Omit<Batch, 'values'> & { values: string }>(runner, query);
  return { ...row, values: row.values === '' ? [] : row.values.split(SEPARATOR) } as Batch;
}

const valueName = (index: number): Sql => identifier(`value_${index}`);

/**
 * Selects the rows of `from` as one `ProductBatch`. One JSON array for each column is far quicker
 * to send and to parse than a row for each product. `from` has the stored row as `product`, and its
 * id as `chosen."productId"`.
 */
function batchSql(values: readonly ProductValue[], from: Sql, rest: Sql): Sql {
  const selected = [
    sql`chosen."productId" AS id`,
    sql`${STAMP} AS stamp`,
    ...values.map(({ value, view }, index) =>
      view ? valueName(index) : sql`${value} AS ${valueName(index)}`,
    ),
  ];
  const arrays = values.map(
    (_, index) => sql`coalesce(json_agg(${valueOrPlaceholder(valueName(index))}), '[]')`,
  );
  return sql`
    SELECT coalesce(json_agg(id), '[]') AS ids,
      coalesce(json_agg(stamp), '[]') AS stamps,
      array_to_string(ARRAY[${commaList([sql`NULL`, ...arrays])}]::text[], ${SEPARATOR}) AS values
    FROM (SELECT ${commaList(selected)} FROM ${from} ${viewJoins(values)} ${rest}) batch`;
}

/** One lookup of the product for each other view, which gives all the values from that view. */
function viewJoins(values: readonly ProductValue[]): Sql {
  const views = new Map(values.flatMap(({ view }) => (view ? [[view.key, view] as const] : [])));
  const joins = [...views.values()].map(({ key, products }, number) => {
    const selected = values.flatMap(({ value, view }, index) =>
      view?.key === key ? [sql`${value} AS ${valueName(index)}`] : [],
    );
    // OFFSET 0 has the view's row, and then each value, computed once.
    return sql`LEFT JOIN LATERAL (
      SELECT ${commaList(selected)}
      FROM (SELECT * FROM ${products} seen WHERE id = chosen."productId" OFFSET 0) product OFFSET 0
    ) ${identifier(`view_${number}`)} ON TRUE`;
  });
  return joins.length === 0 ? sql`` : Prisma.join(joins, ' ');
}

/** It reads one change more than the limit, which shows whether the limit is exceeded. */
function changesSinceAny(snapshots: readonly Snapshot[], limit: number): Sql {
  const queries = [...new Set(snapshots)].map((snapshot) => changesSince(snapshot, limit + 1));
  return Prisma.join(queries, ' UNION ALL ');
}

/** The present position, and the planner's estimate of the number of products. */
export function readPosition(runner: SqlRunner): Promise<LogPosition & { products: number }> {
  const estimate = sql`
    SELECT greatest(reltuples, 0)::float8 FROM pg_class WHERE oid = '"Product"'::regclass`;
  return queryRow(runner, sql`SELECT ${LOG_POSITION}, (${estimate}) AS products`);
}

/**
 * Reads the products that have changed since any of the snapshots, or none if there are more
 * changes than `limit`. The log only says which products to read; their values come from the table.
 * Where a value follows the parents, a change to a product is a change to all its variants too.
 * It is one statement, so that the log, the values and the new position all show the same moment.
 */
export function readChanges(
  runner: SqlRunner,
  since: readonly Snapshot[],
  values: readonly ProductValue[],
  limit: number,
): Promise<ChangeBatch> {
  const logged = sql`SELECT DISTINCT "productId" AS id FROM change`;
  let affected = sql`(${logged})`;
  let count = sql`(SELECT count(*)::int FROM change)`;
  let relations = sql`change AS MATERIALIZED (${changesSinceAny(since, limit)})`;
  if (values.some((value) => value.followsParents)) {
    relations = sql`${relations}, affected AS MATERIALIZED (
      SELECT id FROM ${withVariants(logged)} family LIMIT ${constant(limit + 1)})`;
    affected = sql`affected`;
    count = sql`greatest(${count}, (SELECT count(*)::int FROM affected))`;
  }

  // The inner OFFSET 0 keeps each product an index lookup. The outer one has each value computed
  // once, and not again wherever `valueOrPlaceholder` names it.
  const changedProducts = sql`
    (
      SELECT id AS "productId" FROM ${affected} ids WHERE ${count} <= ${constant(limit)} ORDER BY 1
    ) chosen
    LEFT JOIN LATERAL (
      SELECT * FROM "Product" WHERE id = chosen."productId" OFFSET 0
    ) product ON TRUE`;
  const query = sql`
    WITH ${relations}
    SELECT ${LOG_POSITION}, ${count} AS count, batch.*
    FROM (${batchSql(values, changedProducts, sql`OFFSET 0`)}) batch`;
  return queryBatch(runner, query);
}

/** Where a scan begins. SQL may have stored a negative id. */
export const BELOW_ALL_IDS = -(2 ** 32);

/** The next `count` products in the order of their ids. */
export function readProducts(
  runner: SqlRunner,
  afterId: number,
  count: number,
  values: readonly ProductValue[],
): Promise<ProductBatch> {
  const products = sql`
    "Product" product CROSS JOIN LATERAL (SELECT product.id AS "productId") chosen`;
  const next = sql`WHERE product.id > ${afterId}::bigint ORDER BY product.id LIMIT ${count}::int`;
  return queryBatch(runner, batchSql(values, products, next));
}
