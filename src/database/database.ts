import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import type { CatalogSettings } from '../settings.js';
import { BulkRunner } from './bulk-runner.js';
import { isTransient } from './database-errors.js';
import { Endpoint, type EndpointOptions } from './endpoint.js';
import type { PrismaClient } from './generated/client.js';
import { Clock } from './moment.js';
import { createPool, orAfter } from './pool.js';
import { Replica } from './replica.js';
import { inSession, type Session } from './session.js';
import type { SqlRunner } from './sql.js';
import type { Transaction } from './transaction.js';
import { runInContext, unwrapOutcome, type WriteContext } from './write-context.js';
import { Writer, type Transact } from './writer.js';

export type { Transaction };

type DatabaseOptions = EndpointOptions &
  Pick<CatalogSettings, 'replicaUrl'> & { databaseUrl: string };

const ATTEMPTS = 5;

/**
 * The ways to run statements: through Prisma Client, and in sessions for what it cannot do.
 * Requests, bulk writes and exports each have a pool, so that none can take what another needs.
 */
export class Database {
  readonly prisma: PrismaClient;
  readonly direct: SqlRunner;
  readonly prepared: SqlRunner;
  readonly clock: Clock;
  readonly replica: Replica | undefined;
  private readonly primary: Endpoint;
  private readonly writer: Writer;
  private readonly bulkRunner: BulkRunner;
  private readonly snapshotPool: pg.Pool;
  private readonly readTimeoutMs: number;

  constructor(
    { databaseUrl, replicaUrl, ...options }: DatabaseOptions,
    private readonly afterClosing?: () => Promise<void>,
  ) {
    this.primary = new Endpoint(databaseUrl, options);
    this.prisma = this.primary.prisma;
    this.direct = this.primary.direct;
    this.prepared = this.primary.prepared;
    this.clock = new Clock(this.prepared);
    this.replica = replicaUrl
      ? new Replica(new Endpoint(replicaUrl, options), this.primary)
      : undefined;
    this.writer = new Writer(options);
    this.bulkRunner = new BulkRunner(databaseUrl, this.direct, options);
    this.snapshotPool = createPool(databaseUrl, options.poolSize);
    this.readTimeoutMs = options.readTimeoutMs;
  }

  get connections(): { open: number; idle: number; waiting: number } {
    const pools = [this.primary.pool, this.bulkRunner.pool, this.snapshotPool];
    const sum = (count: (pool: pg.Pool) => number): number =>
      pools.reduce((total, pool) => total + count(pool), 0);
    return {
      open: sum((pool) => pool.totalCount),
      idle: sum((pool) => pool.idleCount),
      waiting: sum((pool) => pool.waitingCount) + this.writer.waiting + this.bulkRunner.waiting,
    };
  }

  /**
   * Every query of `work` sees one state of the data, which holds all that was committed before.
   * It may run twice. `signal` stops the running statement, and the read throws its reason.
   */
  read<T>(work: (tx: Transaction) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.route((endpoint) => endpoint.read(work, signal));
  }

  /** For the change log: a replica's snapshots do not say which transactions are running. */
  readPrimary<T>(work: (tx: Transaction) => Promise<T>): Promise<T> {
    return this.primary.read(work);
  }

  /** For a read that is one statement, and so needs no transaction. */
  readOnce<T>(work: (runner: SqlRunner) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.route((endpoint) => endpoint.readOnce(work, signal));
  }

  /** Like `readOnce`, for a statement that reads the change log. */
  readPrimaryOnce<T>(work: (runner: SqlRunner) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.primary.readOnce(work, signal);
  }

  /** All or nothing. `work` runs again after a deadlock, and may do so after meeting a lock. */
  write<T>(work: (tx: Transaction) => Promise<T>, context: WriteContext = {}): Promise<T> {
    return this.writeWith((inside) => this.primary.write(inside), work, context);
  }

  /**
   * Like `write`, for frequent work that is all SQL, and whose best plans are the same for any
   * values. Over 16 connections it took ungrouped patches from about 320 a second to 500.
   */
  writePrepared<T>(work: (tx: SqlRunner) => Promise<T>, context: WriteContext = {}): Promise<T> {
    return this.writeWith((inside) => this.primary.writePrepared(inside), work, context);
  }

  /** Like `writePrepared`, but it throws when it meets a lock, and never runs `work` again. */
  async tryWrite<T>(work: (tx: SqlRunner) => Promise<T>, context: WriteContext): Promise<T> {
    const inContext = (tx: SqlRunner) => runInContext(tx, context, () => work(tx));
    return unwrapOutcome(await this.primary.writePrepared(inContext), context);
  }

  /** Like `write`, for work that has no time limit. */
  async bulk<T>(work: (session: Session) => Promise<T>, context: WriteContext = {}): Promise<T> {
    const inContext = (session: Session) => runInContext(session, context, () => work(session));
    return unwrapOutcome(
      await retrying(() => this.bulkRunner.inTransaction(inContext, context.signal)),
      context,
    );
  }

  /** Like `readPrimary`, for work that has no time limit but on waiting for a lock. */
  snapshot<T>(work: (session: Session) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const begin = `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
      SET LOCAL lock_timeout = ${this.readTimeoutMs}`;
    return inSession(this.snapshotPool, { begin, signal }, work);
  }

  /** For statements that no transaction may hold. One caller runs at a time. */
  outsideTransaction<T>(work: (session: Session) => Promise<T>): Promise<T> {
    return this.bulkRunner.outsideTransaction(work);
  }

  async onApplicationShutdown(): Promise<void> {
    const closed = Promise.all([
      this.primary.close(),
      this.replica?.endpoint.close(),
      this.bulkRunner.pool.end(),
      this.snapshotPool.end(),
    ]);
    // A server that does not answer must not keep us from stopping.
    await orAfter<unknown>(5000, undefined, closed);
    await this.afterClosing?.();
  }

  private async writeWith<Tx extends SqlRunner, T>(
    transact: Transact<Tx>,
    work: (tx: Tx) => Promise<T>,
    context: WriteContext,
  ): Promise<T> {
    const inContext = (tx: Tx) => runInContext(tx, context, () => work(tx));
    return unwrapOutcome(await retrying(() => this.writer.write(transact, inContext)), context);
  }

  private route<T>(read: (endpoint: Endpoint) => Promise<T>): Promise<T> {
    return this.replica ? this.replica.route(read) : read(this.primary);
  }
}

async function retrying<T>(attempt: () => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await attempt();
    } catch (error) {
      if (tries === ATTEMPTS || !isTransient(error)) throw error;
      await sleep(Math.random() * 20 * tries);
    }
  }
}
