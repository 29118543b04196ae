import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { queryRow, sql, type SqlRunner } from '../database/sql.js';
import type { PageRequest } from '../http/parameters.js';
import { Problem } from '../problem.js';
import { adoptLog, changesSince, committedIn, LOG_STATE, type LogState } from './change-log.sql.js';
import {
  decodeFeedCursor,
  encodeFeedCursor,
  isFromAnotherHistory,
  type FeedCursor,
} from './feed-cursor.js';
import { hasLostChanges } from './lost-changes.js';

export const CHANGES = ['created', 'updated', 'deleted'] as const;

export interface Change {
  productId: number;
  sku: string;
  previousSku: string | null;
  change: (typeof CHANGES)[number];
  version: number;
  at: string;
  /** The name of the key that made it, if one did. */
  changedBy?: string;
}

export interface Feed {
  items: Change[];
  next: string;
}

type ChangeRow = Omit<Change, 'at'> & { seq: number; at: Date };

const gone = (reason: string): Problem =>
  new Problem(
    'cursor_gone',
    `${reason}, so this cursor may miss changes. Take a new one with after=now, then read the catalog again.`,
  );

@Injectable()
export class ChangesService {
  constructor(private readonly database: Database) {}

  /** A page that is not full means that the reader has caught up. `after` may be `now`. */
  async feed({ take, after }: PageRequest): Promise<Feed> {
    const given = after === undefined || after === 'now' ? undefined : decodeFeedCursor(after);
    for (;;) {
      const page = await this.database.readPrimary(async (tx) => {
        const state = await queryRow<LogState>(tx, LOG_STATE);
        if (state.epoch === null) return undefined;
        if (given) await checkCursor(tx, given, state);
        const start = given ?? {
          epoch: state.epoch,
          seen: after === 'now' ? state.snapshot : null,
          goal: null,
          seq: 0,
          last: null,
        };
        return readPage(tx, { ...start, prunings: state.prunings }, state, take);
      });
      if (page) return page;
      await adoptLog(this.database);
    }
  }
}

async function checkCursor(runner: SqlRunner, cursor: FeedCursor, state: LogState): Promise<void> {
  const [seq = 0, at] = cursor.last ?? [];
  const [last] = await runner.query<{ at: Date }>(
    sql`SELECT at FROM "ProductChange" WHERE seq = ${seq}::bigint`,
  );
  const isSetBack = last ? last.at.getTime() !== at : seq > state.prunedSeq;
  if (isSetBack || isFromAnotherHistory(cursor, state))
    throw gone('The database has been restored');
  if (await hasLostChanges(runner, cursor, state))
    throw gone('Older changes have been pruned (CHANGE_RETENTION_DAYS)');
}

async function readPage(
  runner: SqlRunner,
  start: FeedCursor,
  state: LogState,
  take: number,
): Promise<Feed> {
  const rows: ChangeRow[] = [];
  let cursor = start;
  // At most twice: the rest of the way to an earlier goal, then towards the present.
  for (let isPresent = false; !isPresent && rows.length < take;) {
    isPresent = cursor.goal === null;
    if (isPresent)
      cursor = { ...cursor, goal: state.snapshot, seq: await seqBeforeNews(runner, cursor) };
    const { seen, goal, seq } = cursor;
    const wanted = take - rows.length;
    const found = await runner.query<ChangeRow>(sql`
      SELECT seq::float8, "productId", sku, "previousSku", change, version, at, "changedBy" FROM "ProductChange" change
      WHERE change.seq > ${seq}::bigint AND ${committedIn(sql`${goal}::text`)} AND ${seen === null ? sql`TRUE` : sql`NOT ${committedIn(sql`${seen}::text`)}`}
      ORDER BY change.seq LIMIT ${wanted}::int`);
    rows.push(...found);
    const last = found.at(-1);
    if (last) cursor = { ...cursor, seq: last.seq, last: [last.seq, last.at.getTime()] };
    if (found.length < wanted) cursor = { ...cursor, seen: goal, goal: null, seq: 0 };
  }
  return {
    items: rows.map(({ seq, at, changedBy, ...change }) => ({
      ...change,
      at: at.toISOString(),
      ...(changedBy && { changedBy }),
    })),
    next: encodeFeedCursor(cursor),
  };
}

/** Spares a reader that has caught up from going through the whole log. */
async function seqBeforeNews(runner: SqlRunner, { seen }: FeedCursor): Promise<number> {
  if (seen === null) return 0;
  const { seq } = await queryRow<{ seq: number | null }>(
    runner,
    sql`SELECT min(seq)::float8 AS seq FROM ${changesSince(seen)} news`,
  );
  return seq === null ? Number.MAX_SAFE_INTEGER : seq - 1;
}
