import type { Database } from '../database/database.js';
import { constant, sql, type Sql, type SqlRunner } from '../database/sql.js';

/**
 * A PostgreSQL snapshot as text: `xmin:xmax:running,…`. Transactions with an id below `xmin` had
 * ended when it was taken, and those from `xmax` on had not. Of those in between, all had ended but
 * the ones that it lists. So it tells exactly which changes were visible, in whatever order their
 * transactions committed.
 */
export type Snapshot = string;

export const CURRENT_SNAPSHOT = sql`pg_current_snapshot()::text`;

export const xminOf = (snapshot: Snapshot): number => Number(snapshot.split(':')[0]);
export const xmaxOf = (snapshot: Snapshot): number => Number(snapshot.split(':')[1]);

const runningIn = (snapshot: Snapshot): string[] =>
  snapshot.split(':')[2]?.split(',').filter(Boolean) ?? [];

/** Whether the transaction in the column `txid` had ended when the snapshot was taken. */
export const committedIn = (snapshot: Sql): Sql =>
  sql`pg_visible_in_snapshot(txid::text::xid8, ${snapshot}::pg_snapshot)`;

/**
 * The changes that have been committed since `snapshot`. They come from two sets of transactions:
 * those that were running then and have ended by now, and those from its `xmax` on. Both are found
 * through the index on `txid`, and `limit` applies to each transaction of the first set and to the
 * second set as a whole. The conditions on the current snapshot change no result. They save going
 * through the invisible rows of a large import that is still running.
 *
 * The subqueries hide the snapshot from the planner. It then keeps one plan for a prepared
 * statement, where planning each catch-up anew took 2 ms.
 */
export function changesSince(snapshot: Snapshot, limit: number | null = null): Sql {
  return sql`(
    (
      SELECT change.* FROM unnest((SELECT ${runningIn(snapshot)}::bigint[])) ran (txid), LATERAL (
        SELECT seq, "productId" FROM "ProductChange"
        WHERE txid = ran.txid ORDER BY txid LIMIT ${constant(limit)}
      ) change
      WHERE ${committedIn(CURRENT_SNAPSHOT)}
    ) UNION ALL (
      SELECT seq, "productId" FROM "ProductChange"
      WHERE txid >= (SELECT ${xmaxOf(snapshot)}::bigint)
        AND txid < pg_snapshot_xmax(pg_current_snapshot())::text::bigint
      ORDER BY txid LIMIT ${constant(limit)}
    )
  )`;
}

export interface LogState {
  snapshot: Snapshot;
  /** A random name for this database's history. Null if `adoptLog` has yet to give it one. */
  epoch: string | null;
  /** How many times the log has been pruned. */
  prunings: number;
  /** The highest `seq` among the pruned changes. */
  prunedSeq: number;
  /** The highest `txid` among the pruned changes. */
  prunedTxid: number;
}

/** Selects the `LogState`. It gives one row, even if the stored state is another database's. */
export const LOG_STATE = sql`
  SELECT ${CURRENT_SNAPSHOT} AS snapshot,
    epoch, prunings, "prunedSeq"::float8, "prunedTxid"::float8
  FROM (SELECT) one LEFT JOIN "ChangeLogState" ON shelfmark_is_origin(origin)`;

/**
 * Call it first in a transaction that maintains the log. Under the replica role, triggers skip
 * writes to the log's tables as coming from another database, unless this setting is on.
 */
export async function beginLogUpkeep(runner: SqlRunner): Promise<void> {
  await runner.execute(sql`SELECT set_config('shelfmark.keeps_log', 'on', TRUE)`);
  await runner.execute(sql`INSERT INTO "ChangeLogState" DEFAULT VALUES ON CONFLICT DO NOTHING`);
}

/**
 * Makes the log this database's own, unless it already is.
 *
 * The state's `origin` records the cluster, timeline and database in which the log was written. It
 * differs on first use, and after a restore or a failover. The log then gets a new epoch, which
 * voids all cursors. Its transaction ids may be another cluster's and seem to lie in the future, so
 * those are set to 0, which every snapshot takes for committed.
 */
export function adoptLog(database: Database): Promise<void> {
  return database.bulk(async (session) => {
    await beginLogUpkeep(session);
    const adopted = await session.execute(sql`
      UPDATE "ChangeLogState"
      SET origin = shelfmark_origin(), epoch = left(gen_random_uuid()::text, 8), "prunedTxid" = 0
      WHERE NOT shelfmark_is_origin(origin)`);
    if (adopted === 0) return;
    await session.execute(sql`
      UPDATE "ProductChange" SET txid = 0
      WHERE txid >= pg_snapshot_xmin(pg_current_snapshot())::text::bigint`);
  });
}
