import { SharedRead } from './shared-read.js';
import { queryRow, sql, type Sql, type SqlRunner } from './sql.js';

const MAX_REMEMBERED_CHARS = 4 * 1024 ** 2;

/**
 * One state of the whole database. Every transaction that writes changes the snapshot when it ends.
 * So as long as the server has not restarted and the snapshot reads the same, nothing has been
 * written to any table, and whatever was read at that moment still holds.
 */
export class Moment {
  private readonly remembered = new Map<string, unknown[]>();
  private rememberedChars = 0;

  constructor(
    readonly snapshot: string,
    readonly serverRun: string,
  ) {}

  /** Runs each small lookup once for this moment. Its callers must leave the rows as they are. */
  remembering(runner: SqlRunner): SqlRunner {
    const query = async <Row>(statement: Sql): Promise<Row[]> => {
      const key = statement.text + JSON.stringify(statement.values);
      const known = this.remembered.get(key);
      if (known) return known as Row[];
      const rows = await runner.query<Row>(statement);
      if (this.rememberedChars >= MAX_REMEMBERED_CHARS) return rows;
      this.rememberedChars += key.length + JSON.stringify(rows).length;
      if (this.rememberedChars <= MAX_REMEMBERED_CHARS) this.remembered.set(key, rows);
      return rows;
    };
    return { query, execute: (statement) => runner.execute(statement) };
  }
}

/** When a request has arrived. Its answer must show every write that was committed before. */
export interface Arrival {
  /** By `performance.now()`. Whatever was read after this is current enough. */
  at: number;
  /** A moment from after the arrival. It is read when it is first asked for. */
  moment: () => Promise<Moment>;
}

/**
 * Names one run of PostgreSQL. When one of its processes crashes, it recovers under the same start
 * time, and may give out the last transaction ids again. That also resets its statistics.
 */
export const SERVER_RUN = sql`
  concat_ws(' ', pg_postmaster_start_time(), pg_stat_get_bgwriter_stat_reset_time())`;

const NOW = sql`SELECT pg_current_snapshot()::text AS snapshot, ${SERVER_RUN} AS run`;

/** Tells the database's moment. One statement serves all who have asked before it began. */
export class Clock {
  private latest: Moment | undefined;
  private readonly reads: SharedRead<Moment>;

  constructor(primary: SqlRunner) {
    this.reads = new SharedRead(async () => {
      const { snapshot, run } = await queryRow<{ snapshot: string; run: string }>(primary, NOW);
      if (this.latest?.snapshot !== snapshot || this.latest.serverRun !== run)
        this.latest = new Moment(snapshot, run);
      return this.latest;
    });
  }

  arrive(): Arrival {
    let moment: Promise<Moment> | undefined;
    return { at: performance.now(), moment: () => (moment ??= this.reads.get()) };
  }
}
