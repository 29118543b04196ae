import type { Caller } from '../../access/api-keys.js';
import { copyLine, type CopyValue } from '../../database/copy-text.js';
import type { Session } from '../../database/session.js';
import { commaList, identifier, sql, sqlAnd, type Sql } from '../../database/sql.js';
import type { Remark } from '../drafts/drafts.js';
import type { ImportOptions } from '../import-options.js';
import type { ImportLog } from '../import-report.js';
import { MAX_LISTED, type FiledNote, type Notes } from '../notes.js';
import { removeRepeatedRows } from './repeated-rows.js';
import { columnList, type TableShape } from './table-shape.js';

export interface ImportRun {
  session: Session;
  options: ImportOptions;
  log: ImportLog;
  caller: Caller | undefined;
}

export interface Origin {
  file: number;
  row: number;
  /** Not a row of the file, but something that a row names. It changes nothing that exists. */
  implied: boolean;
}

/** What is wrong with the staged row `seq`. */
export type RowFault = Remark & { seq: number };

export const TEXT = sql`text`;
export const JSONB = sql`jsonb`;
export const BOOLEAN = sql`boolean`;

const FLUSH_CHARS = 1024 * 1024;

/**
 * The rows of one kind, in a temporary table. Checks delete the bad rows, `compare` deletes the
 * unchanged ones and gives the others their final values, and `write` stores what is left.
 *
 * Besides the columns of its shape, every row has these:
 * - `seq` numbers the rows in the order in which they were added.
 * - `file`, `row` and `implied` are its `Origin`.
 * - `isStored` says whether the catalog has a row with its key. `compare` sets it.
 * - `given` has a bit for each value column, which is set if the row mentions that value. It tells
 *   a value that is to become null from one that is to stay as it is.
 */
export class StagedTable {
  readonly table: Sql;
  /** How many rows were added. */
  size = 0;
  /** False leaves its rows out of the report's counts. */
  isCounted = true;
  private readonly name: string;
  private readonly target: Sql;
  private readonly sameKey: Sql;
  private pending = '';
  private isCreated = false;
  private hasExplicitRows = false;

  constructor(
    readonly run: ImportRun,
    readonly shape: TableShape,
  ) {
    this.name = `staged_${shape.target}`;
    this.table = identifier(this.name);
    this.target = identifier(shape.target);
    this.sameKey = sqlAnd(
      shape.keys.map(({ name }) => sql`stored.${identifier(name)} = staged.${identifier(name)}`),
    );
  }

  /**
   * `values` holds undefined for each value that the row does not mention. A new or replaced row
   * gets the entry of `defaults` in its place.
   */
  add(
    { file, row, implied }: Origin,
    keys: CopyValue[],
    values: CopyValue[],
    defaults: CopyValue[],
    extras: CopyValue[] = [],
  ): void {
    let given = 0;
    for (let index = 0; index < values.length; index++) {
      if (values[index] !== undefined) given |= 1 << index;
    }
    this.hasExplicitRows ||= !implied;
    const filled = values.map((value, index) => (value === undefined ? defaults[index] : value));
    const isStored = false;
    this.size++;
    this.pending += copyLine([
      this.size,
      file,
      row,
      implied,
      isStored,
      given,
      ...keys,
      ...filled,
      ...extras,
    ]);
  }

  get isFull(): boolean {
    return this.pending.length >= FLUSH_CHARS;
  }

  async flush(): Promise<void> {
    const lines = this.pending;
    this.pending = '';
    if (lines === '') return;
    if (!this.isCreated) {
      const { keys, values, extras = [] } = this.shape;
      const columns = [...keys, ...values, ...extras].map(
        ({ name, type }) => sql`${identifier(name)} ${type}`,
      );
      await this.execute(sql`
        CREATE TEMPORARY TABLE ${this.table} (
          seq int PRIMARY KEY, file int, row int, implied boolean, "isStored" boolean, given int,
          ${commaList(columns)})`);
      this.isCreated = true;
    }
    await this.run.session.copyInto(this.name, lines);
  }

  execute(statement: Sql): Promise<number> {
    return this.run.session.execute(statement);
  }

  async has(condition: Sql): Promise<boolean> {
    const query = sql`SELECT FROM ${this.table} staged WHERE ${condition} LIMIT 1`;
    return (await this.execute(query)) > 0;
  }

  /** Nothing else gathers statistics for a temporary table. */
  async analyze(): Promise<void> {
    await this.execute(sql`ANALYZE ${this.table}`);
  }

  /** The bit of `given` that says whether a row mentions this value. */
  bit(name: string): Sql {
    const index = this.shape.values.findIndex((column) => column.name === name);
    return sql`${1 << index}::int`;
  }

  /**
   * Deletes and reports the rows that the query `faults` names, and returns how many there were.
   * The query selects a row's `seq`, the column at fault, and the message. The fault of an implied
   * row is only ever a warning.
   */
  async remove(faults: Sql, notes: Notes = this.run.log.errors): Promise<number> {
    const groups = await this.run.session.query<{
      implied: boolean;
      count: number;
      notes: FiledNote[];
    }>(sql`
      WITH fault (seq, "column", detail) AS (${faults}),
      removed AS (
        DELETE FROM ${this.table} WHERE seq IN (SELECT seq FROM fault)
        RETURNING seq, file, row, implied, ${this.shape.faultPrefix ?? sql`NULL`} AS prefix
      )
      SELECT implied, count(*)::int, (
        SELECT json_agg(note) FROM (
          SELECT file, row, "column", concat(prefix, detail) AS detail
          FROM removed listed JOIN fault USING (seq)
          WHERE listed.implied = removed.implied ORDER BY seq LIMIT ${MAX_LISTED}::int
        ) note
      ) AS notes
      FROM removed GROUP BY implied`);
    for (const group of groups) {
      const list = group.implied ? this.run.log.warnings : notes;
      list.add(group.notes, group.count);
    }
    return groups.reduce((sum, { count }) => sum + count, 0);
  }

  /** Like `remove`, but the rows stay, and what `faults` says of them is a warning. */
  async warn(faults: Sql): Promise<number> {
    const notes = await this.run.session.query<FiledNote & { count: number }>(sql`
      SELECT file, row, "column", detail, count(*) OVER ()::int
      FROM (${faults}) fault (seq, "column", detail) JOIN ${this.table} USING (seq)
      ORDER BY seq LIMIT ${MAX_LISTED}::int`);
    const count = notes[0]?.count ?? 0;
    this.run.log.warnings.add(
      notes.map(({ file, row, column, detail }) => ({ file, row, column, detail })),
      count,
    );
    return count;
  }

  /** Like `remove`, for faults that were found outside SQL. */
  async reject(faults: readonly RowFault[]): Promise<number> {
    if (faults.length === 0) return 0;
    const seqs = faults.map(({ seq }) => seq);
    const columns = faults.map(({ column }) => column);
    const details = faults.map(({ detail }) => detail);
    return this.remove(
      sql`SELECT * FROM unnest(${seqs}::int[], ${columns}::text[], ${details}::text[])`,
    );
  }

  /** Keeps the first row of each key, and reports the others. */
  removeRepeats(noun: string, column: string | null): Promise<void> {
    return removeRepeatedRows(this, { noun, column, quoted: this.shownKeys });
  }

  private get shownKeys(): string[] {
    return this.shape.shownKeys ?? this.shape.keys.map(({ name }) => name);
  }

  /**
   * Compares the rows with the stored ones. Those that would change nothing leave the table, unless
   * they meet `changesAnyway`. The others get their final values, and their stored rows are locked.
   */
  async compare(changesAnyway = sql`FALSE`): Promise<void> {
    const { values } = this.shape;
    await this.execute(sql`
      DELETE FROM ${this.table} staged USING ${this.target} stored
      WHERE ${this.sameKey} AND implied`);
    const unchanged = await this.execute(sql`
      DELETE FROM ${this.table} staged USING ${this.target} stored
      WHERE ${this.sameKey} AND NOT (${changesAnyway} OR ${this.differsFromStored})`);
    if (this.isCounted) this.run.log.counts.unchanged += unchanged;
    await this.execute(sql`
      WITH changed (seq, ${columnList(values)}) AS MATERIALIZED (
        SELECT seq, ${this.finalValues}
        FROM ${this.table} staged JOIN ${this.target} stored ON ${this.sameKey}
        FOR NO KEY UPDATE OF stored
      )
      UPDATE ${this.table} staged
      SET ("isStored", ${columnList(values)}) = (TRUE, ${columnList(values, sql`changed.`)})
      FROM changed WHERE changed.seq = staged.seq`);
    if (this.run.options.mode === 'update') await this.rejectNew();
  }

  private async rejectNew(): Promise<void> {
    const { shownKeys } = this;
    const detail = '"%s" is not stored, and mode=update creates nothing. Check its spelling';
    await this.remove(sql`
      SELECT seq, ${shownKeys[0]}::text,
        format(${detail}::text, concat_ws(' ', ${commaList(shownKeys.map(identifier))}))
      FROM ${this.table} WHERE NOT "isStored" AND NOT implied`);
  }

  /** Whether a row keeps the stored values that it does not mention. */
  get merges(): Sql {
    return this.run.options.mode === 'replace'
      ? (this.shape.alwaysMerges ?? sql`FALSE`)
      : sql`TRUE`;
  }

  /** For a row called `staged`, joined to its row in the catalog as `stored`. */
  get differsFromStored(): Sql {
    const storedValues = columnList(this.shape.values, sql`stored.`);
    return sql`(${this.finalValues}) IS DISTINCT FROM (${storedValues})`;
  }

  /**
   * The value that the import will leave in this column, for a row called `staged` that is joined
   * to `stored`. It may be an outer join.
   */
  finalValue(name: string): Sql {
    const column = this.shape.values.find((value) => value.name === name);
    const stored = column?.storedValue ?? sql`stored.${identifier(name)}`;
    const staged = sql`staged.${identifier(name)}`;
    const isUnmentioned = sql`given & ${this.bit(name)} = 0`;
    const keeps = column?.isAlwaysKept ? sql`(${this.merges} OR ${isUnmentioned})` : this.merges;
    const isNew = sql`(${columnList(this.shape.keys, sql`stored.`)}) IS NULL`;
    return sql`CASE
      WHEN NOT ${keeps} OR ${isNew} THEN ${staged}
      WHEN ${isUnmentioned} THEN ${stored}
      ELSE ${column?.merges ? sql`shelfmark_merge(${stored}, ${staged})` : staged} END`;
  }

  private get finalValues(): Sql {
    return commaList(this.shape.values.map(({ name }) => this.finalValue(name)));
  }

  /** One statement for the new rows and one for the changed, so triggers check each set once. */
  async write(): Promise<void> {
    const { keys, values } = this.shape;
    const columns = columnList([...keys, ...values]);
    await this.execute(sql`
      INSERT INTO ${this.target} (${columns})
      SELECT ${columns} FROM ${this.table} WHERE NOT "isStored" ORDER BY seq`);
    await this.execute(sql`
      UPDATE ${this.target} stored
      SET (${columnList(values)}) = ROW (${columnList(values, sql`staged.`)})
      FROM ${this.table} staged WHERE "isStored" AND ${this.sameKey}`);
  }

  /** Adds the written rows to the report's counts, unless all rows of this kind were implied. */
  async count(): Promise<void> {
    if (!this.hasExplicitRows || !this.isCounted) return;
    const rows = await this.run.session.query<{ isStored: boolean; count: number }>(
      sql`SELECT "isStored", count(*)::int FROM ${this.table} GROUP BY 1`,
    );
    for (const { isStored, count } of rows)
      this.run.log.counts[isStored ? 'updated' : 'created'] += count;
  }
}
