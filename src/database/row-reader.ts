import type { JsonObject } from '../json/json.js';
import { Problem } from '../problem.js';
import type { Database } from './database.js';
import { PORTION_BYTES, readIfSmall, readInPortions, type Listing } from './listing.js';
import { Semaphore } from './semaphore.js';
import { queryRow, sql, type SqlRunner } from './sql.js';

/** Where the items of a large answer are put. `Stored` is what stands for one of them meanwhile. */
export interface ItemStore<Stored> {
  keep<Item extends object>(item: Item): Item | Stored;
  /** Called after each portion. */
  flush(): Promise<void>;
}

/** How the rows of one answer are read, and where its items go. */
export interface RowReader<Stored = never> {
  /** Aborted when nobody waits for the answer any more. */
  readonly signal: AbortSignal | undefined;
  /** Whether `read` takes several statements, so that its runner must be a transaction. */
  readonly needsTransaction: boolean;
  /** Runs `work` on one state of the data, on a connection that suits the answer's size. */
  inTransaction<T>(database: Database, work: (runner: SqlRunner) => Promise<T>): Promise<T>;
  /** Converts each row as it arrives. Whatever is large in the result must go through `keep`. */
  read<Row, Item>(
    runner: SqlRunner,
    listing: Listing,
    convert: (row: Row, index: number) => Item,
  ): Promise<Item[]>;
  keep<Item extends object>(item: Item): Item | Stored;
  /** For an item that may be far larger than the row that it was made from. */
  keepDerived(item: JsonObject): JsonObject | Stored;
}

/** It never reaches a caller: `readAnswer` starts again. */
export class AnswerIsLarge extends Error {}

/** For an answer of ordinary size. It throws `AnswerIsLarge` rather than hold a larger one. */
export class SmallAnswerReader implements RowReader {
  readonly needsTransaction = false;
  private derivedBytes = 0;

  constructor(readonly signal: AbortSignal | undefined = undefined) {}

  inTransaction<T>(database: Database, work: (runner: SqlRunner) => Promise<T>): Promise<T> {
    return database.read(work, this.signal);
  }

  async read<Row, Item>(
    runner: SqlRunner,
    listing: Listing,
    convert: (row: Row, index: number) => Item,
  ): Promise<Item[]> {
    const rows = await readIfSmall<Row>(runner, listing);
    if (!rows) throw new AnswerIsLarge();
    return rows.map(convert);
  }

  keep<Item extends object>(item: Item): Item {
    return item;
  }

  keepDerived(item: JsonObject): JsonObject {
    for (const [name, value] of Object.entries(item)) {
      this.derivedBytes += name.length + JSON.stringify(value).length;
      if (this.derivedBytes > PORTION_BYTES) throw new AnswerIsLarge();
    }
    return item;
  }
}

class LargeAnswerReader<Stored> implements RowReader<Stored> {
  readonly needsTransaction = true;

  constructor(
    private readonly store: ItemStore<Stored>,
    readonly signal: AbortSignal | undefined,
  ) {}

  /**
   * Moving gigabytes takes as long as it takes, so the time limit of a read holds for each
   * statement and not for the whole. The connection is not one of those that other requests need.
   */
  async inTransaction<T>(database: Database, work: (runner: SqlRunner) => Promise<T>): Promise<T> {
    const { limit } = await queryRow<{ limit: string }>(
      database.direct,
      sql`SELECT current_setting('statement_timeout') AS limit`,
    );
    return database.snapshot(async (session) => {
      await session.execute(sql`SELECT set_config('statement_timeout', ${limit}, TRUE)`);
      return work(session);
    }, this.signal);
  }

  async read<Row, Item>(
    runner: SqlRunner,
    listing: Listing,
    convert: (row: Row, index: number) => Item,
  ): Promise<Item[]> {
    const items: Item[] = [];
    for await (const rows of readInPortions<Row>(runner, listing)) {
      for (const row of rows) items.push(convert(row, items.length));
      await this.store.flush();
    }
    return items;
  }

  keep<Item extends object>(item: Item): Item | Stored {
    return this.store.keep(item);
  }

  keepDerived(item: JsonObject): JsonObject | Stored {
    return this.store.keep(item);
  }
}

/** Memory belongs to the process, and so does this limit. */
const largeAnswers = new Semaphore(2);

/**
 * Runs `work`, a read whose answer may be of any size, in bounded memory.
 *
 * Nearly every answer is small, so `work` first runs with a reader that takes one statement for a
 * listing. If that finds the answer large, `work` ends and gives up its connection. It waits for
 * its turn, and runs again from the start with a reader that moves the items to `store` portion by
 * portion. However many large answers are asked for, they hold two connections between them.
 */
export async function readAnswer<Answer, Stored>(
  work: (reader: RowReader<Stored>) => Promise<Answer>,
  store: ItemStore<Stored>,
  signal: AbortSignal | undefined,
  turns = largeAnswers,
): Promise<Answer> {
  try {
    return await work(new SmallAnswerReader(signal));
  } catch (error) {
    if (!(error instanceof AnswerIsLarge)) throw error;
    return turns.run(() => work(new LargeAnswerReader(store, signal)), signal);
  }
}

const IN_MEMORY: ItemStore<never> = { keep: (item) => item, flush: () => Promise.resolve() };

/** For a caller in this process, who is given the whole answer as objects. */
export const readWhole = <Answer>(
  work: (reader: RowReader) => Promise<Answer>,
  signal?: AbortSignal,
): Promise<Answer> => readAnswer(work, IN_MEMORY, signal);

/** Those who may read only so much take turns among themselves, and keep no one else waiting. */
const boundedAnswers = new Semaphore(1);

/** Like `readWhole`, but it refuses a large answer once its items pass `maxBytes`. */
export function readBounded<Answer>(
  work: (reader: RowReader) => Promise<Answer>,
  maxBytes: number,
  signal: AbortSignal,
): Promise<Answer> {
  let bytes = 0;
  const keep = <Item extends object>(item: Item): Item => {
    bytes += JSON.stringify(item).length;
    if (bytes <= maxBytes) return item;
    const limit = `${maxBytes / 1024 ** 2} MiB`;
    const remedy = 'Ask for fewer products, or for less of each with "select".';
    throw new Problem(
      'limit_exceeded',
      `The answer would be over the limit of ${limit}. ${remedy}`,
    );
  };
  return readAnswer(work, { ...IN_MEMORY, keep }, signal, boundedAnswers);
}
