import { Inject, Injectable, Logger } from '@nestjs/common';
import { CATALOG_SETTINGS, type CatalogSettings } from '../settings.js';
import { Database } from '../database/database.js';
import { queryRow, sql } from '../database/sql.js';
import { messageOf } from '../problem.js';

const DAY_MS = 86_400_000;
const HOUR_MS = 3_600_000;
const BATCH = 50_000;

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
    const pruneAfter = (delayMs: number): void => {
      const prune = (): Promise<void> =>
        this.prune(periodMs)
          .catch(
            (error: unknown) =>
              void (this.stopped.signal.aborted || new Logger('Retention').warn(`Pruning failed: ${messageOf(error)}`)),
          )
          .then(() => pruneAfter(Math.max(1000, Math.min(HOUR_MS, periodMs / 4))));
      if (!this.stopped.signal.aborted) this.timer = setTimeout(() => void prune(), delayMs).unref();
    };
    if (this.settings.runsInBackground) pruneAfter(0);
  }

  onModuleDestroy(): void {
    this.stopped.abort();
    clearTimeout(this.timer);
  }

  private async prune(periodMs: number): Promise<void> {
    const cutoff = sql`now() - ${periodMs}::float8 * interval '1 millisecond'`;
    for (let count = BATCH; count >= BATCH;) {
      count = await this.database.bulk(
        async (session) => {
          await session.$executeRaw(sql`INSERT INTO "ChangeLogState" DEFAULT VALUES ON CONFLICT DO NOTHING`);
          const changes = await queryRow<{ count: number }>(
            session,
            sql`
          WITH pruned AS (
            DELETE FROM "ProductChange"
            WHERE seq IN (SELECT seq FROM "ProductChange" ORDER BY seq LIMIT ${BATCH}::int) AND at < ${cutoff} RETURNING seq, txid
          ), noted AS (
            UPDATE "ChangeLogState" SET prunings = prunings + 1,
              "prunedSeq" = greatest("prunedSeq", (SELECT max(seq) FROM pruned)),
              "prunedTxid" = greatest("prunedTxid", (SELECT max(txid) FROM pruned))
            WHERE EXISTS (SELECT FROM pruned)
          )
          SELECT count(*)::int FROM pruned`,
          );
          const versions = await session.$executeRaw(sql`
          DELETE FROM "ProductVersion" WHERE ("productId", version) IN (
            SELECT "productId", version FROM "ProductVersion" WHERE "replacedAt" < ${cutoff} LIMIT ${BATCH}::int)`);
          await session.$executeRaw(sql`DELETE FROM "IdempotencyKey" WHERE at < now() - interval '24 hours'`);
          return Math.max(changes.count, versions);
        },
        { signal: this.stopped.signal },
      );
    }
  }
}
