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
import { packed } from './column.js';
import type { Batch } from './store.js';

/** A `LogPosition`. A restart may hide a restore or a failover, so nothing is carried across one. */
export const STATE = sql`
  ${CURRENT_SNAPSHOT} AS snapshot,
  concat_ws(' ', pg_postmaster_start_time(), '"ProductChange"'::regclass::oid, (SELECT epoch || origin FROM "ChangeLogState")) AS identity,
  coalesce((SELECT prunings FROM "ChangeLogState"), 0) AS prunings,
  coalesce((SELECT "prunedTxid"::float8 FROM "ChangeLogState"), 0) AS "prunedTxid"`;

export interface LogPosition {
  snapshot: Snapshot;
  /** Which run of which database the snapshot belongs to. */
  identity: string;
  prunings: number;
  prunedTxid: number;
}

export interface News extends LogPosition {
  /** How many changes there are, counted to just past the limit. */
  count: number;
}

/** `stampOf`, in SQL. */
const STAMP = sql`abs((extract(epoch FROM product."updatedAt") * 1000)::bigint + product.version) % 2147483648`;

const valueName = (index: number): Sql => identifier(`value_${index}`);

/** A `Batch` of the rows of `from`. One JSON array a column is far quicker to send and to parse than rows are. */
const batchSql = (id: Sql, values: readonly Sql[], from: Sql): Sql => sql`
  SELECT coalesce(json_agg(id), '[]') AS ids, coalesce(json_agg(stamp), '[]') AS stamps,
    ARRAY[${values.length === 0 ? sql`` : commaList(values.map((_, index) => sql`coalesce(json_agg(${packed(valueName(index))}), '[]')`))}]::text[] AS values
  FROM (SELECT ${commaList([sql`${id} AS id`, sql`${STAMP} AS stamp`, ...values.map((value, index) => sql`${value} AS ${valueName(index)}`)])} FROM ${from}) batch`;

const changesAfter = (snapshots: readonly Snapshot[], limit: number): Sql =>
  Prisma.join(
    [...new Set(snapshots)].map((snapshot) => changesSince(snapshot, limit + 1)),
    ' UNION ALL ',
  );

export const readPosition = (runner: SqlRunner): Promise<LogPosition & { products: number }> =>
  queryRow(
    runner,
    sql`SELECT ${STATE}, (SELECT greatest(reltuples, 0)::float8 FROM pg_class WHERE oid = '"Product"'::regclass) AS products`,
  );

export const countNews = (
  runner: SqlRunner,
  since: readonly Snapshot[],
  limit: number,
): Promise<News> =>
  queryRow(
    runner,
    sql`SELECT ${STATE}, (SELECT count(*)::int FROM (${changesAfter(since, limit)}) change) AS count`,
  );

/** The products that have changed since any of the snapshots, and the snapshot that they were read at, in one statement. */
export function readNews(
  runner: SqlRunner,
  since: readonly Snapshot[],
  values: readonly Sql[],
  limit: number,
): Promise<News & Batch> {
  const from = sql`
    (SELECT DISTINCT "productId" FROM change WHERE (SELECT count(*) FROM change) <= ${limit}::int ORDER BY 1) changed
    LEFT JOIN LATERAL (SELECT * FROM "Product" WHERE id = changed."productId" OFFSET 0) product ON TRUE OFFSET 0`;
  return queryRow(
    runner,
    sql`
    WITH change AS MATERIALIZED (${changesAfter(since, limit)})
    SELECT ${STATE}, (SELECT count(*)::int FROM change) AS count, batch.* FROM (${batchSql(sql`changed."productId"`, values, from)}) batch`,
  );
}

export const readProducts = (
  runner: SqlRunner,
  afterId: number,
  count: number,
  values: readonly Sql[],
): Promise<Batch> =>
  queryRow(
    runner,
    batchSql(
      sql`product.id`,
      values,
      sql`"Product" product WHERE id > ${afterId}::bigint ORDER BY id LIMIT ${count}::int`,
    ),
  );
