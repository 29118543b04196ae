import { Logger } from '@nestjs/common';
import { messageOf } from '../problem.js';
import { databaseProblem, isTransient, serverError, SQL_STATE } from './database-errors.js';
import type { Endpoint } from './endpoint.js';
import { orAfter } from './pool.js';
import { queryRow, sql } from './sql.js';

const CHECK_TIMEOUT_MS = 500;
const REST_MS = 2000;
const REFUSED_REST_MS = 5 * 60_000;

const CLUSTER = sql`(pg_control_system()).system_identifier::text || current_database()`;

interface WalPosition {
  cluster: string;
  position: string;
}

const PRIMARY_POSITION = sql`
  SELECT ${CLUSTER} AS cluster,
    CASE current_setting('synchronous_commit')
      WHEN 'off' THEN pg_current_wal_insert_lsn()
      ELSE pg_current_wal_flush_lsn()
    END AS position`;

/**
 * Sends a read to the replica, but only when it has every write that the primary has acknowledged.
 */
export class Replica {
  /** How many reads it has answered. */
  reads = 0;
  private restsUntil = 0;

  constructor(
    readonly endpoint: Endpoint,
    private readonly primary: Endpoint,
  ) {}

  async route<T>(read: (endpoint: Endpoint) => Promise<T>): Promise<T> {
    if (!(await this.isCurrent())) return read(this.primary);
    try {
      return await read(this.endpoint).finally(() => this.reads++);
    } catch (error) {
      // Recovery may cancel a query, too. One that was merely slow would be slow on the primary as
      // well.
      const isAway =
        databaseProblem(error)?.status === 503 && serverError(error)?.state !== SQL_STATE.canceled;
      if (!isAway && !isTransient(error)) throw error;
      return read(this.primary);
    }
  }

  private async isCurrent(): Promise<boolean> {
    if (performance.now() < this.restsUntil) return false;
    const primary = await this.readPrimaryPosition();
    if (!primary) return false;
    const { position, cluster } = primary;
    const check = queryRow<{ isCurrent: boolean }>(
      this.endpoint.direct,
      sql`
      SELECT pg_is_in_recovery() AND ${CLUSTER} = ${cluster}
        AND pg_last_wal_replay_lsn() >= ${position}::pg_lsn AS "isCurrent"`,
    );
    const answer = await orAfter(
      CHECK_TIMEOUT_MS,
      undefined,
      check.catch(() => undefined),
    );
    if (!answer) this.restsUntil = performance.now() + REST_MS;
    return answer?.isCurrent ?? false;
  }

  /** Undefined on a host that forbids asking. Nothing can then show that the replica is current. */
  private async readPrimaryPosition(): Promise<WalPosition | undefined> {
    try {
      return await queryRow<WalPosition>(this.primary.direct, PRIMARY_POSITION);
    } catch (error) {
      const isRefusal = serverError(error) !== undefined && databaseProblem(error)?.status !== 503;
      if (!isRefusal) throw error;
      this.restsUntil = performance.now() + REFUSED_REST_MS;
      new Logger('Replica').warn(
        `The primary answers all reads, since it does not tell its position: ${messageOf(error)}`,
      );
      return undefined;
    }
  }
}
