import { queryRow, sql, type Sql, type SqlRunner } from '../database/sql.js';
import { committedIn, xminOf, type LogState, type Snapshot } from './change-log.sql.js';
import type { FeedCursor } from './feed-cursor.js';

/** How far a reader has come, and how many prunings there had been by then. */
type Progress = Pick<FeedCursor, 'prunings' | 'seen' | 'goal' | 'seq'>;

/**
 * Whether pruning may have taken a change that a reader has not had.
 *
 * Usually every pruned transaction is older than all that were running at the reader's snapshot,
 * and that settles it. A transaction that stays open spoils that test for as long as it lasts. Then
 * the record of each pruning since the reader's last visit is looked at: the reader must have had
 * everything that it took. A pruning whose record is gone counts as a loss.
 */
export async function hasLostChanges(
  runner: SqlRunner,
  { prunings, seen, goal, seq }: Progress,
  log: Pick<LogState, 'prunings' | 'prunedTxid'> & { prunedSeq?: number },
): Promise<boolean> {
  if (prunings === log.prunings) return false;
  const isPastPruned = (snapshot: Snapshot | null): boolean =>
    snapshot !== null && log.prunedTxid < xminOf(snapshot);
  if (isPastPruned(seen)) return false;
  if (isPastPruned(goal) && log.prunedSeq !== undefined && log.prunedSeq <= seq) return false;

  const { harmless } = await queryRow<{ harmless: number }>(
    runner,
    sql`
    SELECT count(*)::int AS harmless FROM "ChangeLogPruning"
    WHERE number > ${prunings}::bigint AND number <= ${log.prunings}::bigint
      AND (${allCommittedIn(seen)} OR ${allCommittedIn(goal)} AND "lastSeq" <= ${seq}::bigint)`,
  );
  return harmless !== log.prunings - prunings;
}

function allCommittedIn(snapshot: Snapshot | null): Sql {
  if (snapshot === null) return sql`FALSE`;
  const isCommitted = committedIn(sql`${snapshot}::text`);
  return sql`NOT EXISTS (SELECT FROM unnest(txids) txid WHERE NOT ${isCommitted})`;
}
