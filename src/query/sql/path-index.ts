import { sql, type SqlRunner } from '../../database/sql.js';
import type { Cast } from '../filter/filter.js';
import type { Path } from '../../json/json.js';

export interface PathIndex {
  name: string;
  path: Path;
  cast: Cast | null;
  unique: boolean;
}

export const PATH_INDEX_PREFIX = 'Product_path_';

/**
 * PostgreSQL's indexes behind the path indexes. A definition is kept in the comment of one, and is
 * set only once both are built.
 */
export async function readIndexRelations(
  runner: SqlRunner,
): Promise<{ relation: string; definition: PathIndex | null }[]> {
  return runner.query(sql`
    SELECT relname::text AS relation,
      CASE WHEN indisvalid THEN obj_description(indexrelid, 'pg_class')::json END AS definition
    FROM pg_index JOIN pg_class ON oid = indexrelid
    WHERE indrelid = '"Product"'::regclass AND starts_with(relname, ${PATH_INDEX_PREFIX})`);
}

export const readPathIndexes = async (runner: SqlRunner): Promise<PathIndex[]> =>
  (await readIndexRelations(runner)).flatMap(({ definition }) => definition ?? []);
