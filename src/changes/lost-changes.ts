import { queryRow, sql, type Sql, type SqlRunner } from '../database/sql.js';
import { committedIn, xminOf, type LogState, type Snapshot } from './change-log.sql.js';
import type { FeedCursor } from './feed-cursor.js';

/** How far a reader has come, and how many prunings there had been by then. */
type Progress = Pick<FeedCursor, 'prunings' | 'deliveredSnapshot' | 'currentSnapshot' | 'lastSeq'>;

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
  { prunings, deliveredSnapshot, currentSnapshot, lastSeq }: Progress,
  log: Pick<LogState, 'prunings' | 'prunedTxid'> & { prunedSeq?: number },
): Promise<boolean> {
  if (prunings === log.prunings) return false;
  const includesAllPruned = (snapshot: Snapshot | null): boolean =>
    snapshot !== null && log.prunedTxid < xminOf(snapshot);
  if (includesAllPruned(deliveredSnapshot)) return false;
  const isPastPrunedSeq = log.prunedSeq !== undefined && log.prunedSeq <= lastSeq;
  if (includesAllPruned(currentSnapshot) && isPastPrunedSeq) return false;

  const wasInEarlierRounds = allCommittedIn(deliveredSnapshot);
  const wasInThisRound = sql`
    ${allCommittedIn(currentSnapshot)} AND pruning."lastSeq" <= ${lastSeq}::bigint`;
  const query = sql`
    SELECT count(*)::int AS harmless FROM "ChangeLogPruning" pruning
    WHERE number > ${prunings}::bigint AND number <= ${log.prunings}::bigint
      AND (${wasInEarlierRounds} OR (${wasInThisRound}))`;
  const { harmless } = await queryRow<{ harmless: number }>(runner, query);
  return harmless !== log.prunings - prunings;
}

/** Whether the snapshot includes every transaction of which a pruning took changes. */
function allCommittedIn(snapshot: Snapshot | null): Sql {
  if (snapshot === null) return sql`FALSE`;
  const isCommitted = committedIn(sql`${snapshot}::text`);
  return sql`NOT EXISTS (SELECT FROM unnest(txids) txid WHERE NOT ${isCommitted})`;
}
