import { z } from 'zod';
import { decodeCursor, encodeCursor } from '../query/cursor.js';
import { xmaxOf, type LogState, type Snapshot } from './change-log.sql.js';

/**
 * How far a reader of the feed has come.
 *
 * A sequence number alone would miss changes. A change gets its `seq` when it is written, but shows
 * only when its transaction commits. If A writes change 10, and B writes change 11 and commits
 * first, a reader that went on "after 11" would never get 10.
 *
 * So the feed moves from snapshot to snapshot, in rounds. A round delivers the changes that are
 * committed in `currentSnapshot` and were not in `deliveredSnapshot`. That set can never change, so
 * within it `seq` is a safe way to page. When it is used up, `currentSnapshot` becomes
 * `deliveredSnapshot`. Change 10 comes in the first round whose snapshot includes A.
 */
export interface FeedCursor {
  /** The log's epoch when the cursor was made. */
  epoch: string;
  /** How many times the log had been pruned at the reader's last request. */
  prunings: number;
  /** Every change that is committed in it has been delivered. Null until the first round ends. */
  deliveredSnapshot: Snapshot | null;
  /** The snapshot that the current round leads up to. Null between rounds. */
  currentSnapshot: Snapshot | null;
  /** The current round has been delivered up to this `seq`. */
  lastSeq: number;
  /** The last change delivered, of any round. It shows whether the database has been set back. */
  lastChange: [seq: number, atMs: number] | null;
}

/** Clients keep their cursors across upgrades, so the order of these items must not change. */
export const encodeFeedCursor = (cursor: FeedCursor): string =>
  encodeCursor([
    cursor.epoch,
    cursor.prunings,
    cursor.deliveredSnapshot,
    cursor.currentSnapshot,
    cursor.lastSeq,
    cursor.lastChange,
  ]);

const count = z.int().min(0);
const snapshot = z
  .string()
  .regex(/^\d{1,15}:\d{1,15}:(\d{1,15}(,\d{1,15})*)?$/)
  .nullable();
const change = z.tuple([count, count]).nullable();
const cursorSchema = z.tuple([z.string(), count, snapshot, snapshot, count, change]);

export function decodeFeedCursor(cursor: string): FeedCursor {
  const [epoch, prunings, deliveredSnapshot, currentSnapshot, lastSeq, lastChange] = decodeCursor(
    cursor,
    cursorSchema,
  );
  return { epoch, prunings, deliveredSnapshot, currentSnapshot, lastSeq, lastChange };
}

/** Whether the cursor is of another epoch, or knows transactions that this database has not had. */
export function isFromAnotherHistory(cursor: FeedCursor, state: LogState): boolean {
  if (cursor.epoch !== state.epoch) return true;
  const newest = cursor.currentSnapshot ?? cursor.deliveredSnapshot;
  return newest !== null && xmaxOf(newest) > xmaxOf(state.snapshot);
}
