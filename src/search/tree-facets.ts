import type { Database } from '../database/database.js';
import type { RowReader } from '../database/row-reader.js';
import { sql, type SqlRunner } from '../database/sql.js';
import { nodeNameSql, treeTable } from '../database/tree.sql.js';
import type { FacetResult, Query, ValueCount } from '../query/query.js';

interface Node {
  code: string;
  name: string;
  parent: string | null;
}

/** Adds each node's name and parent to the counts of the tree facets. */
export async function nameTreeFacets<Stored>(
  database: Database,
  { facets = [], view }: Query,
  results: Record<string, FacetResult<Stored>>,
  reader: RowReader<Stored>,
): Promise<Record<string, FacetResult<Stored>>> {
  const named = { ...results };
  for (const facet of facets) {
    if (facet.kind !== 'field' || !facet.tree) continue;
    // The engines keep these counts in memory, since a code is short.
    const { values } = results[facet.name] as { values: ValueCount[] };
    const counts = new Map(values.map(({ value, count }) => [value, count]));
    const rows = sql`
      SELECT code, parent, ${nodeNameSql(view.locales)} AS name
      FROM unnest(${[...counts.keys()]}::text[]) WITH ORDINALITY counted (code, place)
      JOIN ${treeTable(facet.field).table} USING (code) ORDER BY place`;
    const toValue = ({ code, name, parent }: Node): ValueCount | Stored =>
      reader.keep({ value: code, count: counts.get(code) ?? 0, name, parent });
    const listing = { rows, longText: ['name'] };
    const read = (runner: SqlRunner): Promise<(ValueCount | Stored)[]> =>
      reader.read(runner, listing, toValue);
    const nodes = await (reader.needsTransaction
      ? reader.inTransaction(database, read)
      : database.readOnce(read, reader.signal));
    named[facet.name] = { values: nodes };
  }
  return named;
}
