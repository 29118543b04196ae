import { sql, type Sql } from '../../database/sql.js';
import type { StagedTable } from './staged-table.js';

/** `Home > Kitchen` or `Home>Kitchen`, but not `Size >10`. It captures the parent and the name. */
const PATH = '^(.*[^\\s>-])(?:\\s+>\\s+|>)([^\\s>=][^>]*)$';

const stepsOf = (code: Sql): Sql => sql`regexp_match(${code}, ${PATH}::text)`;

/**
 * A new category whose code is a path gets the path's beginning as its parent, and so on up to one
 * that exists. Call it before the rows are checked, since the schemas above it then apply to them.
 */
export async function createCategoryPaths(products: StagedTable): Promise<void> {
  const isNew = (code: Sql): Sql =>
    sql`NOT EXISTS (SELECT FROM "Category" stored WHERE stored.code = ${code})`;
  await products.execute(sql`
    WITH RECURSIVE missing (code, steps) AS (
      SELECT category, ${stepsOf(sql`category`)} FROM (
        SELECT DISTINCT category FROM ${products.table} WHERE strpos(category, '>') > 0
      ) named
      WHERE ${isNew(sql`category`)}
      UNION
      SELECT steps[1], ${stepsOf(sql`steps[1]`)} FROM missing
      WHERE shelfmark_is_code(steps[1]) AND ${isNew(sql`steps[1]`)}
    )
    INSERT INTO "Category" (code, name, parent)
    SELECT code, coalesce(steps[2], code), CASE WHEN shelfmark_is_code(steps[1]) THEN steps[1] END
    FROM missing ON CONFLICT DO NOTHING`);
}

/**
 * Codes are taken as they are written, so a slip of the pen makes a second category. That is
 * worth a word.
 */
export async function createCategories({ table, run }: StagedTable): Promise<void> {
  const lookAlikes = await run.session.query<{
    file: number;
    row: number;
    code: string;
    other: string;
  }>(sql`
    WITH named AS (
      SELECT category AS code, min(seq) AS seq FROM ${table}
      WHERE category IS NOT NULL GROUP BY 1
    ), created AS (
      INSERT INTO "Category" (code, name) SELECT code, code FROM named
      ON CONFLICT DO NOTHING RETURNING code
    ), known AS (
      SELECT code, seq,
        first_value(code) OVER (PARTITION BY shelfmark_words(code) ORDER BY seq) AS other
      FROM (
        SELECT code, 0 AS seq FROM "Category" WHERE EXISTS (SELECT FROM created)
        UNION ALL SELECT code, seq FROM named JOIN created USING (code)
      ) every
    )
    SELECT file, row, code, other FROM known JOIN ${table} USING (seq)
    WHERE code <> other`);
  run.log.warnings.add(
    lookAlikes.map(({ file, row, code, other }) => ({
      file,
      row,
      column: 'category',
      detail: `"${code}" became a new category, though it looks like "${other}".`,
    })),
  );
}
