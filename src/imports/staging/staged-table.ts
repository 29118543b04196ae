import type { Caller } from '../../access/api-keys.js';
import { copyLine, type CopyValue, type Session } from '../../database/session.js';
import { commaList, identifier, sql, sqlAnd, type Sql } from '../../database/sql.js';
import type { Remark } from '../drafts/drafts.js';
import type { ImportOptions } from '../import-options.js';
import type { ImportLog } from '../import-report.js';
import { MAX_LISTED, type FiledNote, type Notes } from '../notes.js';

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

export interface Column {
  name: string;
  type: Sql;
}

export interface ValueColumn extends Column {
  /** JSON objects, which merge with the stored ones. */
  merges?: boolean;
}

export interface TableShape {
  target: string;
  keys: Column[];
  values: ValueColumn[];
  /** For the import's own use. */
  extras?: Column[];
  /** The rows that keep what they do not mention even under mode=replace. */
  alwaysMerges?: Sql;
  /** Text to put in front of a row's faults, or NULL. */
  faultPrefix?: Sql;
}

export const TEXT = sql`text`;
export const JSONB = sql`jsonb`;
export const BOOLEAN = sql`boolean`;

const FLUSH_CHARS = 1024 * 1024;

const names = (columns: Column[], prefix = sql``): Sql =>
  commaList(columns.map(({ name }) => sql`${prefix}${identifier(name)}`));

/**
 * The rows of one kind, in a temporary table. Checks delete the bad rows, `compare` deletes the unchanged ones and
 * gives the others their final values, and `write` stores what is left.
 */
export class StagedTable {
  readonly table: Sql;
  /** How many rows were added. */
  size = 0;
  private readonly name: string;
  private readonly target: Sql;
  private readonly sameKey: Sql;
  private pending = '';
  private isCreated = false;
  private hasOwnRows = false;

  constructor(
    readonly run: ImportRun,
    private readonly shape: TableShape,
  ) {
    this.name = `staged_${shape.target}`;
    this.table = identifier(this.name);
    this.target = identifier(shape.target);
    this.sameKey = sqlAnd(
      shape.keys.map(({ name }) => sql`stored.${identifier(name)} = staged.${identifier(name)}`),
    );
  }

  /** `values` holds undefined for what the row does not mention; a new or replaced row then gets `defaults`. */
  add(
    { file, row, implied }: Origin,
    keys: CopyValue[],
    values: CopyValue[],
    defaults: CopyValue[],
    extras: CopyValue[] = [],
  ): void {
    const given = values.reduce<number>(
      (bits, value, index) => (value === undefined ? bits : bits | (1 << index)),
      0,
    );
    this.hasOwnRows ||= !implied;
    const filled = values.map((value, index) => (value === undefined ? defaults[index] : value));
    this.pending += copyLine([
      ++this.size,
      file,
      row,
      implied,
      false,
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
          seq int PRIMARY KEY, file int, row int, implied boolean, "isStored" boolean, given int, ${commaList(columns)})`);
      this.isCreated = true;
    }
    await this.run.session.copyInto(this.name, lines);
  }

  execute(statement: Sql): Promise<number> {
    return this.run.session.execute(statement);
  }

  async has(condition: Sql): Promise<boolean> {
    return (
      (await this.execute(sql`SELECT FROM ${this.table} staged WHERE ${condition} LIMIT 1`)) > 0
    );
  }

  /** Nothing else gathers statistics for a temporary table. */
  async analyze(): Promise<void> {
    await this.execute(sql`ANALYZE ${this.table}`);
  }

  /** The bit of `given` that says whether a row mentions this value. */
  bit(name: string): Sql {
    return sql`${1 << this.shape.values.findIndex((column) => column.name === name)}::int`;
  }

  /**
   * Deletes the rows that `faults` (seq, "column", detail) names, and returns how many there were. The fault of an
   * implied row is only ever a warning.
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
          SELECT file, row, "column", concat(prefix, detail) AS detail FROM removed listed JOIN fault USING (seq)
          WHERE listed.implied = removed.implied ORDER BY seq LIMIT ${MAX_LISTED}::int
        ) note
      ) AS notes
      FROM removed GROUP BY implied`);
    for (const group of groups)
      (group.implied ? this.run.log.warnings : notes).add(group.notes, group.count);
    return groups.reduce((sum, { count }) => sum + count, 0);
  }

  async reject(faults: readonly (Remark & { seq: number })[]): Promise<number> {
    if (faults.length === 0) return 0;
    const [seqs, columns, details] = (['seq', 'column', 'detail'] as const).map((key) =>
      faults.map((fault) => fault[key]),
    );
    return this.remove(
      sql`SELECT * FROM unnest(${seqs}::int[], ${columns}::text[], ${details}::text[])`,
    );
  }

  /** Keeps the first row of each key. A repeat is a warning when it is equal, and an error when it is not. */
  async removeRepeats(
    noun: string,
    column: string | null,
    shown = this.shape.keys.map(({ name }) => name),
  ): Promise<void> {
    const { keys, values } = this.shape;
    const { log } = this.run;
    await this.execute(sql`
      CREATE TEMPORARY TABLE repeat AS
      SELECT seq, first FROM (
        SELECT seq, first_value(seq) OVER (PARTITION BY ${names(keys)} ORDER BY implied, seq) AS first FROM ${this.table}
        WHERE (${names(keys)}) IN (SELECT ${names(keys)} FROM ${this.table} GROUP BY ${names(keys)} HAVING count(*) > 1)
      ) ranked WHERE seq <> first`);
    await this.execute(
      sql`DELETE FROM ${this.table} WHERE implied AND seq IN (SELECT seq FROM repeat)`,
    );
    const inFile = log.hasSeveralFiles
      ? sql`' of ' || (${log.fileNames}::text[])[first.file + 1]`
      : sql`''`;
    // A row that sets a value to null is not equal to one that leaves it alone.
    const content = (row: Sql): Sql =>
      this.run.options.mode === 'replace'
        ? names(values, row)
        : sql`${names(values, row)}, ${row}given`;
    const repeats = (test: Sql, remark: string): Sql => sql`
      SELECT later.seq, ${column}::text, format('Row %s has the same %s ("%s") as row %s%s%s', later.row, ${noun}::text,
        concat_ws(' ', ${commaList(shown.map((name) => sql`later.${identifier(name)}`))}), first.row, ${inFile}, ${remark}::text)
      FROM repeat JOIN ${this.table} later USING (seq) JOIN ${this.table} first ON first.seq = repeat.first
      WHERE (${content(sql`later.`)}) ${test} (${content(sql`first.`)})`;
    await this.remove(
      repeats(sql`IS NOT DISTINCT FROM`, ' and is equal to it, so it was left out.'),
      log.warnings,
    );
    await this.remove(repeats(sql`IS DISTINCT FROM`, ' but other values. Keep one of them.'));
    await this.execute(sql`DROP TABLE repeat`);
  }

  /** Sets the rows against what is stored, and locks the stored rows that will change. */
  async compare(changesAnyway = sql`FALSE`): Promise<void> {
    const { values } = this.shape;
    await this.execute(
      sql`DELETE FROM ${this.table} staged USING ${this.target} stored WHERE ${this.sameKey} AND implied`,
    );
    this.run.log.counts.unchanged += await this.execute(sql`
      DELETE FROM ${this.table} staged USING ${this.target} stored
      WHERE ${this.sameKey} AND NOT (${changesAnyway} OR ${this.differsFromStored})`);
    await this.execute(sql`
      WITH changed (seq, ${names(values)}) AS MATERIALIZED (
        SELECT seq, ${this.finalValues} FROM ${this.table} staged JOIN ${this.target} stored ON ${this.sameKey}
        FOR NO KEY UPDATE OF stored
      )
      UPDATE ${this.table} staged SET ("isStored", ${names(values)}) = (TRUE, ${names(values, sql`changed.`)})
      FROM changed WHERE changed.seq = staged.seq`);
  }

  /** Whether a row keeps the stored values that it does not mention. */
  get merges(): Sql {
    return this.run.options.mode === 'replace'
      ? (this.shape.alwaysMerges ?? sql`FALSE`)
      : sql`TRUE`;
  }

  /** For a row called `staged`, joined to its row in the catalog as `stored`. */
  get differsFromStored(): Sql {
    return sql`(${this.finalValues}) IS DISTINCT FROM (${names(this.shape.values, sql`stored.`)})`;
  }

  /** Likewise, though `stored` may be missing: the value that the import will leave in this column. */
  finalValue(name: string): Sql {
    const stored = sql`stored.${identifier(name)}`;
    const staged = sql`staged.${identifier(name)}`;
    const isJson = this.shape.values.some((column) => column.name === name && column.merges);
    return sql`CASE
      WHEN NOT ${this.merges} OR (${names(this.shape.keys, sql`stored.`)}) IS NULL THEN ${staged}
      WHEN given & ${this.bit(name)} = 0 THEN ${stored}
      ELSE ${isJson ? sql`shelfmark_merge(${stored}, ${staged})` : staged} END`;
  }

  private get finalValues(): Sql {
    return commaList(this.shape.values.map(({ name }) => this.finalValue(name)));
  }

  /** One statement for all new rows and one for all changed ones, so that triggers check each set once. */
  async write(): Promise<void> {
    const { keys, values } = this.shape;
    const columns = names([...keys, ...values]);
    await this.execute(
      sql`INSERT INTO ${this.target} (${columns}) SELECT ${columns} FROM ${this.table} WHERE NOT "isStored" ORDER BY seq`,
    );
    await this.execute(sql`
      UPDATE ${this.target} stored SET (${names(values)}) = ROW (${names(values, sql`staged.`)})
      FROM ${this.table} staged WHERE "isStored" AND ${this.sameKey}`);
  }

  /** A kind that rows of another kind merely name is not counted. */
  async count(): Promise<void> {
    if (!this.hasOwnRows) return;
    const rows = await this.run.session.query<{ isStored: boolean; count: number }>(
      sql`SELECT "isStored", count(*)::int FROM ${this.table} GROUP BY 1`,
    );
    for (const { isStored, count } of rows)
      this.run.log.counts[isStored ? 'updated' : 'created'] += count;
  }
}

export const jsonText = (value: unknown): CopyValue =>
  value === undefined || value === null ? value : JSON.stringify(value);

/** PostgreSQL's literal for an array of text. */
export const arrayText = (items: readonly string[]): string =>
  `{${items.map((item) => `"${item.replace(/["\\]/g, '\\$&')}"`).join(',')}}`;
