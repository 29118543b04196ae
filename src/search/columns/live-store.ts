import { hasLostChanges } from '../../changes/lost-changes.js';
import { orAfter } from '../../database/pool.js';
import type { Sql, SqlRunner } from '../../database/sql.js';
import { countNews, readNews, type LogPosition, type News } from './batches.sql.js';
import type { Column } from './column.js';
import type { Batch, Store } from './store.js';

export interface CatchUp {
  /** More changes than this, and it is `behind`. */
  limit: number;
  /** Something that was read at an earlier snapshot, and must be brought up to date along with the store. */
  since?: LogPosition;
  /** New columns, which join the store if all goes well. */
  joining?: Column[];
  /** An expression to evaluate for each changed product. */
  extra?: Sql;
}

export type Outcome = { state: 'current'; changed?: Batch } | { state: 'behind' | 'lost' };

/** A store, and the only way to move it forward. One caller at a time may do so, which keeps its snapshots in order. */
export class LiveStore {
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    readonly store: Store,
    private readonly runner: SqlRunner,
  ) {}

  /**
   * Applies every change committed so far, and runs `use` before anyone can apply another. Gives undefined if others keep
   * it waiting for longer than `patienceMs`.
   */
  async catchUp<T>(
    request: CatchUp,
    patienceMs: number,
    use: (outcome: Outcome) => T,
  ): Promise<T | undefined> {
    const previous = this.turn;
    let release = (): void => undefined;
    const done = new Promise<void>((resolve) => (release = resolve));
    this.turn = previous.then(() => done);
    try {
      const isOurs = await orAfter(
        patienceMs,
        false,
        previous.then(() => true),
      );
      return isOurs ? use(await this.advance(request)) : undefined;
    } finally {
      release();
    }
  }

  private async advance({ limit, since, joining = [], extra }: CatchUp): Promise<Outcome> {
    const { store, runner } = this;
    const starts = since ? [store.position, since] : [store.position];
    const snapshots = starts.map(({ snapshot }) => snapshot);

    // Most of the time nothing has changed, and this much smaller statement says so.
    let news = await countNews(runner, snapshots, limit);
    let changed: Batch | undefined;
    const columns = [...store.columns.values(), ...joining];
    let failure = await this.failureOf(starts, news, limit);
    if (!failure && news.count > 0) {
      const values = [...columns.map((column) => column.source.value), ...(extra ? [extra] : [])];
      news = changed = await readNews(runner, snapshots, values, limit);
      failure = await this.failureOf(starts, news, limit);
    }
    if (failure) return failure;
    store.apply(changed ?? { ids: [], stamps: [], values: [] }, changed ? columns : joining);
    const { snapshot, identity, prunings, prunedTxid } = news;
    store.position = { snapshot, identity, prunings, prunedTxid };
    for (const column of joining) store.columns.set(column.source.key, column);
    return { state: 'current', changed };
  }

  /** Why the log cannot bring what was read at `starts` up to date, if it cannot. */
  private async failureOf(
    starts: LogPosition[],
    news: News,
    limit: number,
  ): Promise<Outcome | undefined> {
    for (const { identity, prunings, snapshot } of starts) {
      if (identity !== news.identity) return { state: 'lost' };
      const progress = { prunings, seen: snapshot, goal: null, seq: 0 };
      if (await hasLostChanges(this.runner, progress, news)) return { state: 'lost' };
    }
    return news.count > limit ? { state: 'behind' } : undefined;
  }
}
