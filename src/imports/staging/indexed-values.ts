import { serverError } from '../../database/database-errors.js';
import { sql, type Sql } from '../../database/sql.js';
import { readPathIndexes, type PathIndex } from '../../query/sql/path-index.js';
import { jsonAt, sortable } from '../../query/sql/json-filter.sql.js';
import type { RowFault, StagedTable } from './staged-table.js';

/** A B-tree entry holds 2,704 bytes. A larger value fits if it compresses well enough. */
const SURELY_FITS_BYTES = 2600;
const PROGRAM_LIMIT_EXCEEDED = '54000';

/**
 * Rejects the products that a path index would refuse. PostgreSQL itself would fail the whole
 * import without naming a row.
 */
export async function rejectUnindexable(products: StagedTable): Promise<void> {
  for (const index of await readPathIndexes(products.run.session)) {
    if (!index.cast) await rejectTooLong(products, index);
    if (index.unique) await rejectRepeated(products, index);
  }
}

const indexedValue = (table: Sql, { path, cast }: PathIndex): Sql =>
  sortable(jsonAt(sql`${table}.properties`, path), cast ?? undefined);

/** Only PostgreSQL knows whether a long value fits, so each is tried in a similar index. */
async function rejectTooLong(products: StagedTable, index: PathIndex): Promise<void> {
  const { session } = products.run;
  const value = indexedValue(sql`staged`, index);
  const isLong = sql`pg_column_size(${value}) > ${SURELY_FITS_BYTES}::int`;
  const long = await session.query<{ seq: number }>(
    sql`SELECT seq FROM ${products.table} staged WHERE ${isLong}`,
  );
  if (long.length === 0) return;

  await products.execute(sql`CREATE TEMPORARY TABLE index_trial (value jsonb, id int)`);
  // An expression, as in the real index, so that the value does not arrive compressed already.
  await products.execute(sql`CREATE INDEX ON index_trial ((value -> 0), id)`);
  const detail =
    `is too long for the index ${index.name}, ` + 'which holds about 2,700 bytes; shorten it';
  const faults: RowFault[] = [];
  for (const { seq } of long) {
    const insert = sql`
      INSERT INTO index_trial
      SELECT jsonb_build_array(${value}), seq FROM ${products.table} staged WHERE seq = ${seq}`;
    const isRefused = await session.attempt(
      () => products.execute(insert),
      (error) => serverError(error)?.state === PROGRAM_LIMIT_EXCEEDED || undefined,
    );
    if (isRefused) faults.push({ seq, column: index.path.join('.'), detail });
  }
  await products.execute(sql`DROP TABLE index_trial`);
  await products.reject(faults);
}

/** For a unique index. A stored product keeps its value, and otherwise the first row gets it. */
async function rejectRepeated(products: StagedTable, index: PathIndex): Promise<void> {
  const valueIn = (table: Sql): Sql => indexedValue(table, index);
  const fault = (holder: Sql): Sql => sql`seq, ${index.path.join('.')}::text,
    format('is the same as in "%s", and the index %s is unique; change one of them first',
      ${holder}, ${index.name}::text)`;
  await products.remove(sql`
    SELECT ${fault(sql`stored.sku`)} FROM ${products.table} staged
    JOIN "Product" stored
      ON ${valueIn(sql`stored`)} = ${valueIn(sql`staged`)} AND stored.sku <> staged.sku`);
  await products.remove(sql`
    SELECT ${fault(sql`first`)} FROM (
      SELECT seq, sku, first_value(sku) OVER (PARTITION BY value ORDER BY seq) AS first
      FROM (SELECT seq, sku, ${valueIn(sql`staged`)} AS value FROM ${products.table} staged) keyed
      WHERE value IS NOT NULL
    ) ranked WHERE sku <> first`);
}
