import { changesSince, CURRENT_SNAPSHOT, type Snapshot } from '../../changes/change-log.sql.js';
import { Prisma } from '../../database/generated/client.js';
import {
  commaList,
  identifier,
  queryRow,
  sql,
  type Sql,
  type SqlRunner,
} from '../../database/sql.js';
import { valueOrPlaceholder } from './cached-column.js';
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

/** The select list that gives a statement's own `LogPosition`. */
export const LOG_POSITION = sql`
  ${CURRENT_SNAPSHOT} AS snapshot,
  concat_ws(' ',
    pg_postmaster_start_time(),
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

export interface ChangeCount extends LogPosition {
  /** How many changes there are. Counting stops soon after the limit. */
  count: number;
}

export type ChangeBatch = ChangeCount & ProductBatch;

const valueName = (index: number): Sql => identifier(`value_${index}`);

/**
 * Selects the rows of `from` as one `ProductBatch`. One JSON array for each column is far quicker
 * to send and to parse than a row for each product.
 */
function batchSql(id: Sql, values: readonly Sql[], from: Sql): Sql {
  const selected = [
    sql`${id} AS id`,
    sql`${STAMP} AS stamp`,
    ...values.map((value, index) => sql`${value} AS ${valueName(index)}`),
  ];
  const arrays = values.map(
    (_, index) => sql`coalesce(json_agg(${valueOrPlaceholder(valueName(index))}), '[]')`,
  );
  return sql`
    SELECT coalesce(json_agg(id), '[]') AS ids,
      coalesce(json_agg(stamp), '[]') AS stamps,
      ARRAY[${arrays.length === 0 ? sql`` : commaList(arrays)}]::text[] AS values
    FROM (SELECT ${commaList(selected)} FROM ${from}) batch`;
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

export function countChanges(
  runner: SqlRunner,
  since: readonly Snapshot[],
  limit: number,
): Promise<ChangeCount> {
  const count = sql`SELECT count(*)::int FROM (${changesSinceAny(since, limit)}) change`;
  return queryRow(runner, sql`SELECT ${LOG_POSITION}, (${count}) AS count`);
}

/**
 * Reads the products that have changed since any of the snapshots, or none if there are more
 * changes than `limit`. The log only says which products to read; their values come from the table.
 * It is one statement, so that the log, the values and the new position all show the same moment.
 */
export function readChanges(
  runner: SqlRunner,
  since: readonly Snapshot[],
  values: readonly Sql[],
  limit: number,
): Promise<ChangeBatch> {
  // The inner OFFSET 0 keeps each product an index lookup. The outer one has each value computed
  // once, and not again wherever `valueOrPlaceholder` names it.
  const changedProducts = sql`
    (
      SELECT DISTINCT "productId" FROM change
      WHERE (SELECT count(*) FROM change) <= ${limit}::int ORDER BY 1
    ) changed
    LEFT JOIN LATERAL (
      SELECT * FROM "Product" WHERE id = changed."productId" OFFSET 0
    ) product ON TRUE
    OFFSET 0`;
  const query = sql`
    WITH change AS MATERIALIZED (${changesSinceAny(since, limit)})
    SELECT ${LOG_POSITION}, (SELECT count(*)::int FROM change) AS count, batch.*
    FROM (${batchSql(sql`changed."productId"`, values, changedProducts)}) batch`;
  return queryRow(runner, query);
}

/** The next `count` products in the order of their ids. */
export function readProducts(
  runner: SqlRunner,
  afterId: number,
  count: number,
  values: readonly Sql[],
): Promise<ProductBatch> {
  const products = sql`
    "Product" product WHERE id > ${afterId}::bigint ORDER BY id LIMIT ${count}::int`;
  return queryRow(runner, batchSql(sql`product.id`, values, products));
}
