import { Inject, Injectable, Logger } from '@nestjs/common';
import { CATALOG_SETTINGS, type CatalogSettings } from '../settings.js';
import { Database } from '../database/database.js';
import { queryRow, sql, type Sql, type SqlRunner } from '../database/sql.js';
import { messageOf } from '../problem.js';
import { beginLogUpkeep } from './change-log.sql.js';

const DAY_MS = 86_400_000;
const HOUR_MS = 3_600_000;
const BATCH = 50_000;
/** At one an hour, these reach further back than the default retention time. */
const RECORDED_PRUNINGS = 1000;

/** Prunes the change log, replaced versions and idempotency keys in the background. Any number of servers may do so at once. */
@Injectable()
export class Retention {
  private readonly stopped = new AbortController();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly database: Database,
    @Inject(CATALOG_SETTINGS) private readonly settings: CatalogSettings,
  ) {}

  onApplicationBootstrap(): void {
    const periodMs = this.settings.changeRetentionDays * DAY_MS;
    const intervalMs = Math.max(1000, Math.min(HOUR_MS, periodMs / 4));
    const pruneAfter = (delayMs: number): void => {
      const prune = (): Promise<void> =>
        this.prune(periodMs, intervalMs)
          .catch(
            (error: unknown) =>
              void (
                this.stopped.signal.aborted ||
                new Logger('Retention').warn(`Pruning failed: ${messageOf(error)}`)
              ),
          )
          .then(() => pruneAfter(intervalMs));
      if (!this.stopped.signal.aborted)
        this.timer = setTimeout(() => void prune(), delayMs).unref();
    };
    if (this.settings.runsInBackground) pruneAfter(0);
  }

  onModuleDestroy(): void {
    this.stopped.abort();
    clearTimeout(this.timer);
  }

  private async prune(periodMs: number, intervalMs: number): Promise<void> {
    const cutoff = ago(periodMs);
    const pruneBatch = async (session: SqlRunner): Promise<number> => {
      await beginLogUpkeep(session);
      // A transaction may have run on until just before the round that first missed it.
      await noteOpenTransactions(session, ago(periodMs + intervalMs));
      const changes = await pruneChanges(session, cutoff);
      const versions = await session.execute(sql`
        DELETE FROM "ProductVersion" WHERE ("productId", version) IN (
          SELECT "productId", version FROM "ProductVersion"
          WHERE "replacedAt" < ${cutoff} LIMIT ${BATCH}::int)`);
      await session.execute(sql`DELETE FROM "IdempotencyKey" WHERE at < ${ago(DAY_MS)}`);
      return Math.max(changes, versions);
    };
    let count: number;
    do count = await this.database.bulk(pruneBatch, { signal: this.stopped.signal });
    while (count >= BATCH);
  }
}

const ago = (milliseconds: number): Sql =>
  sql`now() - ${milliseconds}::float8 * interval '1 millisecond'`;

/**
 * A change is dated when it is written, but readers see it only once it is committed. That of a
 * long transaction could be pruned before anyone had the chance to read it. PostgreSQL does not
 * keep commit times, so each round notes which transactions are running: those that the snapshot
 * lists, and those too new for it to list, which lie between its end and our own.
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

/** Prunes up to the first change of a transaction that was open lately, and records what went. */
async function pruneChanges(session: SqlRunner, cutoff: Sql): Promise<number> {
  const { count } = await queryRow<{ count: number }>(
    session,
    sql`
    WITH oldest AS MATERIALIZED (
      SELECT seq, txid FROM "ProductChange" ORDER BY seq LIMIT ${BATCH}::int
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
