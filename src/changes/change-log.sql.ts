import type { Database } from '../database/database.js';
import { sql, type Sql, type SqlRunner } from '../database/sql.js';

/** PostgreSQL's `xmin:xmax:running,…`. It says exactly which transactions had committed, in whatever order. */
export type Snapshot = string;

export const CURRENT_SNAPSHOT = sql`pg_current_snapshot()::text`;

export const xminOf = (snapshot: Snapshot): number => Number(snapshot.split(':')[0]);
export const xmaxOf = (snapshot: Snapshot): number => Number(snapshot.split(':')[1]);

export const committedIn = (snapshot: Sql): Sql =>
  sql`pg_visible_in_snapshot(txid::text::xid8, ${snapshot}::pg_snapshot)`;

/**
 * The changes that have been committed since `snapshot`, at most `limit` from each of two sets: those of transactions that
 * were running then, and those of later ones. The rows of an import that is still running are not even looked at.
 */
export function changesSince(snapshot: Snapshot, limit: number | null = null): Sql {
  const running = snapshot.split(':')[2]?.split(',').filter(Boolean) ?? [];
  return sql`(
    (SELECT change.* FROM unnest(${running}::bigint[]) ran (txid),
      LATERAL (SELECT seq, "productId" FROM "ProductChange" WHERE txid = ran.txid ORDER BY txid LIMIT ${limit}::int) change
      WHERE ${committedIn(CURRENT_SNAPSHOT)})
    UNION ALL
    (SELECT seq, "productId" FROM "ProductChange"
      WHERE txid >= ${xmaxOf(snapshot)}::bigint AND txid < pg_snapshot_xmax(pg_current_snapshot())::text::bigint
      ORDER BY txid LIMIT ${limit}::int)
  )`;
}

export interface LogState {
  snapshot: Snapshot;
  /** Null until the log has been adopted. */
  epoch: string | null;
  prunings: number;
  prunedSeq: number;
  prunedTxid: number;
}

/** Always one row. */
export const LOG_STATE = sql`
  SELECT ${CURRENT_SNAPSHOT} AS snapshot, epoch, prunings, "prunedSeq"::float8, "prunedTxid"::float8
  FROM (SELECT) one LEFT JOIN "ChangeLogState" ON shelfmark_is_origin(origin)`;

/** Opens a transaction that maintains the log, even for a server that has the replica role. */
export async function beginLogUpkeep(runner: SqlRunner): Promise<void> {
  await runner.execute(sql`SELECT set_config('shelfmark.keeps_log', 'on', TRUE)`);
  await runner.execute(sql`INSERT INTO "ChangeLogState" DEFAULT VALUES ON CONFLICT DO NOTHING`);
}

/** After a restore, the log's transaction ids are another cluster's. This files them under the past, and voids all cursors. */
export function adoptLog(database: Database): Promise<void> {
  return database.bulk(async (session) => {
    await beginLogUpkeep(session);
    const adopted = await session.execute(sql`
      UPDATE "ChangeLogState" SET origin = shelfmark_origin(), epoch = left(gen_random_uuid()::text, 8), "prunedTxid" = 0
      WHERE NOT shelfmark_is_origin(origin)`);
    if (adopted === 0) return;
    await session.execute(
      sql`UPDATE "ProductChange" SET txid = 0 WHERE txid >= pg_snapshot_xmin(pg_current_snapshot())::text::bigint`,
    );
  });
}
