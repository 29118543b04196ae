import { decodeCursor, encodeCursor, foreignCursor } from '../query/cursor.js';
import { expectInteger, expectList, expectString, type Expect } from '../json/expect.js';
import { xmaxOf, type LogState, type Snapshot } from './change-log.sql.js';

/**
 * The feed moves from snapshot to snapshot. All that `seen` holds has been delivered; of what `goal` holds beyond that, all
 * up to `seq`.
 */
export interface FeedCursor {
  epoch: string;
  prunings: number;
  seen: Snapshot | null;
  goal: Snapshot | null;
  seq: number;
  /** The last change delivered. If the log has another in its place, the database has been set back. */
  last: [seq: number, at: number] | null;
}

export const encodeFeedCursor = ({ epoch, prunings, seen, goal, seq, last }: FeedCursor): string =>
  encodeCursor([epoch, prunings, seen, goal, seq, last]);

const expectCount = expectInteger(0, Number.MAX_SAFE_INTEGER);

const expectSnapshot: Expect<Snapshot | null> = (value) => {
  if (
    value === null ||
    (typeof value === 'string' && /^\d{1,15}:\d{1,15}:(\d{1,15}(,\d{1,15})*)?$/.test(value))
  )
    return value;
  throw foreignCursor();
};

export const decodeFeedCursor = (cursor: string): FeedCursor =>
  decodeCursor(cursor, (source) => {
    const [epoch, prunings, seen, goal, seq, last] = expectList((value) => value)(source, '');
    const [lastSeq, lastAt] = last === null ? [] : expectList(expectCount)(last, '');
    return {
      epoch: expectString(epoch, ''),
      prunings: expectCount(prunings, ''),
      seen: expectSnapshot(seen, ''),
      goal: expectSnapshot(goal, ''),
      seq: expectCount(seq, ''),
      last: lastSeq === undefined || lastAt === undefined ? null : [lastSeq, lastAt],
    };
  });

export function isFromAnotherHistory({ epoch, seen, goal }: FeedCursor, state: LogState): boolean {
  return epoch !== state.epoch || xmaxOf(goal ?? seen ?? '0:0:') > xmaxOf(state.snapshot);
}
