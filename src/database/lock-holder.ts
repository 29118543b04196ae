import { sql, type SqlRunner } from './sql.js';

/**
 * Every import and bulk edit holds this advisory lock in shared mode. It blocks nobody, and only
 * lets other sessions recognise bulk work in `pg_locks`.
 */
export const BULK_WORK_LOCK = 72707372;
/** Held by the one import that is storing its rows. */
export const IMPORT_LOCK = 72707370;

/** A transaction that holds a lock, or stands before us in the queue for it. */
export interface LockHolder {
  /** Tells one transaction of a process from its next. */
  id: string;
  pid: number;
  application: string | null;
  /** An import or a bulk edit, on any server, whose client is still there. It will end. */
  isBulkWork: boolean;
}

export const lockHolders = (runner: SqlRunner, waitingPid: number): Promise<LockHolder[]> =>
  runner.query(sql`
    SELECT concat(pid, ' ', locks.transaction) AS id, pid, application_name AS application,
      coalesce(locks."isMarked", FALSE)
        AND (state = 'idle in transaction' AND now() - state_change > '1 minute') IS NOT TRUE
        AS "isBulkWork"
    FROM unnest(pg_blocking_pids(${waitingPid}::int)) holder (pid)
    LEFT JOIN pg_stat_activity USING (pid),
    LATERAL (
      SELECT min(virtualtransaction) AS transaction,
        bool_or(locktype = 'advisory' AND objid IN (${BULK_WORK_LOCK}::oid, ${IMPORT_LOCK}::oid))
          AS "isMarked"
      FROM pg_locks WHERE pg_locks.pid = holder.pid
    ) locks`);

export const describeHolder = ({ pid, application }: LockHolder): string =>
  pid === 0
    ? 'a prepared transaction'
    : `PostgreSQL process ${pid}${application ? ` (${application})` : ''}`;
