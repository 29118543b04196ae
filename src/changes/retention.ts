import { Inject, Injectable, Logger } from '@nestjs/common';
import { CATALOG_SETTINGS, type CatalogSettings } from '../settings.js';
import { Database } from '../database/database.js';
import { queryRow, sql, type Sql, type SqlRunner } from '../database/sql.js';
import { messageOf } from '../problem.js';
import { beginLogUpkeep } from './change-log.sql.js';

const DAY_MS = 86_400_000;
const HOUR_MS = 3_600_000;
const BATCH_ROWS = 50_000;
const MAX_BIGINT = '9223372036854775807';
/** At one an hour, these reach further back than the default retention time. */
const RECORDED_PRUNINGS = 1000;

/**
 * Prunes the change log, changesets, old versions and idempotency keys in the background. Any number of
 * servers may do so at once.
 */
@Injectable()
export class Retention {
  private readonly stopped = new AbortController();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly database: Database,
    @Inject(CATALOG_SETTINGS) private readonly settings: CatalogSettings,
  ) {}

  onApplicationBootstrap(): void {
    if (this.settings.runsInBackground) this.schedule(0);
  }

  onModuleDestroy(): void {
    this.stopped.abort();
    clearTimeout(this.timer);
  }

  private get retentionMs(): number {
    return this.settings.changeRetentionDays * DAY_MS;
  }

  /** An hour, or less where the retention time is short. */
  private get intervalMs(): number {
    return Math.max(1000, Math.min(HOUR_MS, this.retentionMs / 4));
  }

  private schedule(delayMs: number): void {
    if (this.stopped.signal.aborted) return;
    this.timer = setTimeout(() => {
      this.prune()
        .finally(() => this.schedule(this.intervalMs))
        .catch((error: unknown) => this.reportFailure(error));
    }, delayMs);
    this.timer.unref();
  }

  private reportFailure(error: unknown): void {
    // Stopping cancels the statement that is running, and that is no failure.
    if (this.stopped.signal.aborted) return;
    new Logger('Retention').warn(`Pruning failed: ${messageOf(error)}`);
  }

  /** Prunes in batches, each in a transaction of its own, until one is not full. */
  private async prune(): Promise<void> {
    const { signal } = this.stopped;
    let count: number;
    do {
      count = await this.database.bulk((session) => this.pruneBatch(session), { signal });
    } while (count >= BATCH_ROWS);
  }

  private async pruneBatch(session: SqlRunner): Promise<number> {
    const cutoff = ago(this.retentionMs);
    await beginLogUpkeep(session);
    // A transaction may have run for up to one more interval after it was last noted.
    await noteOpenTransactions(session, ago(this.retentionMs + this.intervalMs));
    // A changeset goes before any of its parts, so that none is ever found with a part missing.
    const changesets = await session.execute(sql`
      DELETE FROM "Changeset" WHERE id IN (
        SELECT id FROM "Changeset" WHERE at < ${cutoff} LIMIT ${BATCH_ROWS}::int)`);
    if (changesets >= BATCH_ROWS) return changesets;
    const edges = await session.execute(sql`
      DELETE FROM "RelationshipChange" WHERE (changeset, seq) IN (
        SELECT changeset, seq FROM "RelationshipChange"
        WHERE changeset < coalesce((SELECT min(id) FROM "Changeset"), ${MAX_BIGINT}::bigint)
        LIMIT ${BATCH_ROWS}::int)`);
    const changes = await pruneChanges(session, cutoff);
    const versions = await session.execute(sql`
      DELETE FROM "ProductVersion" WHERE ("productId", version) IN (
        SELECT "productId", version FROM "ProductVersion"
        WHERE "replacedAt" < ${cutoff} LIMIT ${BATCH_ROWS}::int)`);
    await session.execute(sql`DELETE FROM "IdempotencyKey" WHERE at < ${ago(DAY_MS)}`);
    return Math.max(edges, changes, versions);
  }
}

const ago = (milliseconds: number): Sql =>
  sql`now() - ${milliseconds}::float8 * interval '1 millisecond'`;

/**
 * A change is dated when it is written, but readers see it only once it is committed. That of a
 * long transaction could be pruned before anyone had the chance to read it. PostgreSQL does not
 * keep commit times, so each pruning notes which transactions are running: those that the snapshot
 * lists, and those too new for it to list, whose ids lie between its `xmax` and our own id.
 */
async function noteOpenTransactions(session: SqlRunner, forgetBefore: Sql): Promise<void> {
  await session.execute(sql`
    INSERT INTO "OpenTransaction" (txid, "seenAt")
    SELECT txid, now() FROM (
      SELECT pg_snapshot_xip(pg_current_snapshot())::text::bigint
      UNION
      SELECT generate_series(
        pg_snapshot_xmax(pg_current_snapshot())::text::bigint, shelfmark_txid() - 1)
    ) running (txid) ORDER BY txid
    ON CONFLICT (txid) DO UPDATE SET "seenAt" = excluded."seenAt"`);
  await session.execute(sql`DELETE FROM "OpenTransaction" WHERE "seenAt" < ${forgetBefore}`);
}

/**
 * Deletes expired changes from the start of the log, and stops before the first change of a
 * transaction that was still open within the retention time. The same statement counts the pruning
 * and records which transactions it touched, which is what `hasLostChanges` judges a reader by.
 */
async function pruneChanges(session: SqlRunner, cutoff: Sql): Promise<number> {
  const { count } = await queryRow<{ count: number }>(
    session,
    sql`
    WITH oldest AS MATERIALIZED (
      SELECT seq, txid FROM "ProductChange" ORDER BY seq LIMIT ${BATCH_ROWS}::int
    ), bound AS (
      SELECT coalesce(min(seq) FILTER (WHERE open.txid IS NOT NULL) - 1, max(seq)) AS seq
      FROM oldest LEFT JOIN "OpenTransaction" open USING (txid)
    ), pruned AS (
      DELETE FROM "ProductChange" WHERE seq <= (SELECT seq FROM bound) AND at < ${cutoff}
      RETURNING seq, txid
    ), counted AS (
      UPDATE "ChangeLogState" SET prunings = prunings + 1,
        "prunedSeq" = greatest("prunedSeq", (SELECT max(seq) FROM pruned)),
        "prunedTxid" = greatest("prunedTxid", (SELECT max(txid) FROM pruned))
      WHERE EXISTS (SELECT FROM pruned)
      RETURNING prunings
    ), recorded AS (
      INSERT INTO "ChangeLogPruning" (number, txids, "lastSeq")
      SELECT prunings, array_agg(DISTINCT txid), max(seq) FROM counted, pruned GROUP BY prunings
      -- The count starts again if someone has deleted the state's row.
      ON CONFLICT (number) DO UPDATE SET txids = excluded.txids, "lastSeq" = excluded."lastSeq"
    ), forgotten AS (
      DELETE FROM "ChangeLogPruning"
      WHERE number <= (SELECT prunings FROM counted) - ${RECORDED_PRUNINGS}::int
    )
    SELECT count(*)::int FROM pruned`,
  );
  return count;
}
