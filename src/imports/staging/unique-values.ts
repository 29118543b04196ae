import { sql, type Sql } from '../../database/sql.js';
import { readPathIndexes } from '../../insight/path-index.js';
import { jsonAt, sortable } from '../../search/sql/json-filter.sql.js';
import type { StagedTable } from './staged-table.js';

/** Rejects the products that a unique index would refuse. PostgreSQL itself would fail the import without naming a row. */
export async function rejectRepeatedValues(products: StagedTable): Promise<void> {
  const indexes = await readPathIndexes(products.run.session);
  for (const { name, path, cast } of indexes.filter(({ unique }) => unique)) {
    const valueIn = (table: Sql): Sql => sortable(jsonAt(sql`${table}.properties`, path), cast ?? undefined);
    const fault = (holder: Sql): Sql => sql`seq, ${path.join('.')}::text,
      format('is the same as in "%s", and the index %s is unique; change one of them first', ${holder}, ${name}::text)`;
    await products.remove(sql`
      SELECT ${fault(sql`stored.sku`)} FROM ${products.table} staged
      JOIN "Product" stored ON ${valueIn(sql`stored`)} = ${valueIn(sql`staged`)} AND stored.sku <> staged.sku`);
    await products.remove(sql`
      SELECT ${fault(sql`first`)} FROM (
        SELECT seq, sku, first_value(sku) OVER (PARTITION BY value ORDER BY seq) AS first
        FROM (SELECT seq, sku, ${valueIn(sql`staged`)} AS value FROM ${products.table} staged) keyed WHERE value IS NOT NULL
      ) ranked WHERE sku <> first`);
  }
}
