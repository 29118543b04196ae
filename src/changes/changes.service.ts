import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { queryRow, sql, type SqlRunner } from '../database/sql.js';
import type { PageRequest } from '../query/paging.js';
import { requireStoredView, type ReadContext } from '../query/view.js';
import { Problem } from '../problem.js';
import {
  adoptLog,
  changesSince,
  committedIn,
  LOG_STATE,
  type LogState,
  type Snapshot,
} from './change-log.sql.js';
import type { Change, Feed } from './changes.dto.js';
import {
  decodeFeedCursor,
  encodeFeedCursor,
  isFromAnotherHistory,
  type FeedCursor,
} from './feed-cursor.js';
import { hasLostChanges } from './lost-changes.js';

type ChangeRow = Omit<Change, 'at'> & { seq: number; at: Date };

const cursorGone = (reason: string): Problem =>
  new Problem(
    'cursor_gone',
    `${reason}, so this cursor may miss changes. ` +
      'Take a new one with after=now, then read the catalog again.',
  );

/** The change feed. `FeedCursor` and docs/changes.md explain how it misses nothing. */
@Injectable()
export class ChangesService {
  constructor(private readonly database: Database) {}

  /** A page that is not full means that the reader has caught up. `after` may be `now`. */
  async feed({ take, after }: PageRequest, context: ReadContext = {}): Promise<Feed> {
    requireStoredView(context, 'The feed');
    const given = after === undefined || after === 'now' ? undefined : decodeFeedCursor(after);
    for (;;) {
      const page = await this.database.readPrimary(async (tx) => {
        const state = await queryRow<LogState>(tx, LOG_STATE);
        if (state.epoch === null) return undefined;
        if (given) await checkCursor(tx, given, state);
        const start = given ?? {
          epoch: state.epoch,
          deliveredSnapshot: after === 'now' ? state.snapshot : null,
          currentSnapshot: null,
          lastSeq: 0,
          lastChange: null,
        };
        return readPage(tx, { ...start, prunings: state.prunings }, state.snapshot, take);
      });
      if (page) return page;
      // The log has no epoch yet. Giving it one is a write, so it cannot be part of the read.
      await adoptLog(this.database);
    }
  }
}

/** Refuses a cursor from which the feed could not go on without a gap. */
async function checkCursor(runner: SqlRunner, cursor: FeedCursor, state: LogState): Promise<void> {
  if (isFromAnotherHistory(cursor, state) || (await isSetBack(runner, cursor, state))) {
    throw cursorGone('The database has been restored');
  }
  if (await hasLostChanges(runner, cursor, state)) {
    throw cursorGone('Older changes have been pruned (CHANGE_RETENTION_DAYS)');
  }
}

/** The last change that was delivered must still be in the log as it was, or have been pruned. */
async function isSetBack(runner: SqlRunner, cursor: FeedCursor, state: LogState): Promise<boolean> {
  if (!cursor.lastChange) return false;
  const [seq, atMs] = cursor.lastChange;
  const [logged] = await runner.query<{ at: Date }>(
    sql`SELECT at FROM "ProductChange" WHERE seq = ${seq}::bigint`,
  );
  return logged ? logged.at.getTime() !== atMs : seq > state.prunedSeq;
}

/**
 * Finishes the round that the cursor is in, if any. If the page still has room, it starts a round
 * up to `now`. A page that is not full has therefore delivered everything that is committed.
 */
async function readPage(
  runner: SqlRunner,
  start: FeedCursor,
  now: Snapshot,
  take: number,
): Promise<Feed> {
  const rows: ChangeRow[] = [];
  let cursor = start;
  const continueRound = async (): Promise<void> => {
    const limit = take - rows.length;
    const found = await readRound(runner, cursor, limit);
    rows.push(...found);
    cursor = advance(cursor, found, limit);
  };

  if (cursor.currentSnapshot !== null && rows.length < take) await continueRound();
  if (rows.length < take) {
    const lastSeq = await seqBeforeRound(runner, cursor.deliveredSnapshot);
    cursor = { ...cursor, currentSnapshot: now, lastSeq };
    await continueRound();
  }
  return { items: rows.map(toChange), next: encodeFeedCursor(cursor) };
}

/** Where a new round starts: just before its first change, so that it skips the log before that. */
async function seqBeforeRound(runner: SqlRunner, delivered: Snapshot | null): Promise<number> {
  if (delivered === null) return 0;
  const { firstSeq } = await queryRow<{ firstSeq: number | null }>(
    runner,
    sql`SELECT min(seq)::float8 AS "firstSeq" FROM ${changesSince(delivered)} change`,
  );
  // With nothing new, the round starts past the end of the log and is over at once.
  return firstSeq === null ? Number.MAX_SAFE_INTEGER : firstSeq - 1;
}

/** The next changes of the cursor's round. */
function readRound(runner: SqlRunner, cursor: FeedCursor, limit: number): Promise<ChangeRow[]> {
  const { deliveredSnapshot, currentSnapshot, lastSeq } = cursor;
  const isDelivered =
    deliveredSnapshot === null ? sql`FALSE` : committedIn(sql`${deliveredSnapshot}::text`);
  return runner.query<ChangeRow>(sql`
    SELECT seq::float8, "productId", sku, "previousSku", change, version, at, "changedBy"
    FROM "ProductChange" change
    WHERE change.seq > ${lastSeq}::bigint
      AND ${committedIn(sql`${currentSnapshot}::text`)}
      AND NOT ${isDelivered}
    ORDER BY change.seq LIMIT ${limit}::int`);
}

/** Moves the cursor past `found`. Fewer changes than were asked for end the round. */
function advance(cursor: FeedCursor, found: ChangeRow[], limit: number): FeedCursor {
  const next = { ...cursor };
  const last = found.at(-1);
  if (last) {
    next.lastSeq = last.seq;
    next.lastChange = [last.seq, last.at.getTime()];
  }
  if (found.length < limit) {
    next.deliveredSnapshot = cursor.currentSnapshot;
    next.currentSnapshot = null;
    next.lastSeq = 0;
  }
  return next;
}

const toChange = ({ seq, at, changedBy, ...change }: ChangeRow): Change => ({
  ...change,
  at: at.toISOString(),
  ...(changedBy && { changedBy }),
});
