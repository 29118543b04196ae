import { commaList, identifier, sql, type Sql } from '../../database/sql.js';
import type { StagedTable } from './staged-table.js';
import { columnList } from './table-shape.js';

/** How the report speaks of a repeated key. */
export interface RepeatWording {
  /** What the key is called, such as "SKU". */
  noun: string;
  /** The column of the file that the note points at, if there is one. */
  column: string | null;
  /** The staged columns whose values the note quotes. */
  quoted: string[];
}

/**
 * Keeps the first row of each key, preferring a row of the file to an implied one. A later row gets
 * a warning if it equals the first, and an error if it does not. An implied one goes in silence.
 */
export async function removeRepeatedRows(
  staged: StagedTable,
  wording: RepeatWording,
): Promise<void> {
  const { table, run, shape } = staged;
  const keys = columnList(shape.keys);
  await staged.execute(sql`
    CREATE TEMPORARY TABLE repeat AS
    SELECT seq, first FROM (
      SELECT seq, first_value(seq) OVER (PARTITION BY ${keys} ORDER BY implied, seq) AS first
      FROM ${table}
      WHERE (${keys}) IN (SELECT ${keys} FROM ${table} GROUP BY ${keys} HAVING count(*) > 1)
    ) ranked WHERE seq <> first`);
  await staged.execute(sql`DELETE FROM ${table} WHERE implied AND seq IN (SELECT seq FROM repeat)`);

  const later = contentOf(staged, sql`later.`);
  const first = contentOf(staged, sql`first.`);
  const faults = (condition: Sql, remark: string): Sql => sql`
    SELECT later.seq, ${wording.column}::text, ${describeRepeat(staged, wording, remark)}
    FROM repeat
    JOIN ${table} later USING (seq)
    JOIN ${table} first ON first.seq = repeat.first
    WHERE ${condition}`;
  const isEqual = sql`(${later}) IS NOT DISTINCT FROM (${first})`;
  const differs = sql`(${later}) IS DISTINCT FROM (${first})`;
  await staged.remove(
    faults(isEqual, ' and is equal to it, so it was left out.'),
    run.log.warnings,
  );
  await staged.remove(faults(differs, ' but other values. Keep one of them.'));
  await staged.execute(sql`DROP TABLE repeat`);
}

/** When rows merge, one that sets a value to null is not equal to one that leaves it alone. */
function contentOf({ run, shape }: StagedTable, prefix: Sql): Sql {
  const values = columnList(shape.values, prefix);
  return run.options.mode === 'replace' ? values : sql`${values}, ${prefix}given`;
}

function describeRepeat({ run }: StagedTable, wording: RepeatWording, remark: string): Sql {
  const key = commaList(wording.quoted.map((name) => sql`later.${identifier(name)}`));
  const ofFile = run.log.hasSeveralFiles
    ? sql`' of ' || (${run.log.fileNames}::text[])[first.file + 1]`
    : sql`''`;
  return sql`format('Row %s has the same %s ("%s") as row %s%s%s',
    later.row, ${wording.noun}::text, concat_ws(' ', ${key}),
    first.row, ${ofFile}, ${remark}::text)`;
}
