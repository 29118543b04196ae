import { queryRow, sql, type Sql, type SqlRunner } from '../database/sql.js';
import { notFound, Problem } from '../problem.js';

export interface ChangesetRow {
  id: string;
  at: Date;
  changedBy: string | null;
  isWhole: boolean;
}

export const CHANGESET_COLUMNS = sql`changeset.id::text, at, "changedBy", "isWhole"`;

/** Pruning runs only now and then, and takes a large changeset in several steps. */
export const isKept = (retentionDays: number): Sql =>
  sql`at >= now() - ${retentionDays}::float8 * interval '1 day'`;

export async function readChangeset(
  runner: SqlRunner,
  id: string,
  retentionDays: number,
): Promise<ChangesetRow> {
  if (!/^[1-9]\d{0,17}$/.test(id)) throw notFound('changeset', id);
  const [row] = await runner.query<ChangesetRow>(sql`
    SELECT ${CHANGESET_COLUMNS} FROM "Changeset" changeset
    WHERE id = ${id}::bigint AND ${isKept(retentionDays)}`);
  if (row) return row;

  // An id that lies among those that are kept was given to a transaction that was rolled back.
  const { isPast } = await queryRow<{ isPast: boolean }>(
    runner,
    sql`SELECT EXISTS (SELECT FROM "Changeset" WHERE id = ${id}::bigint)
      OR ${id}::bigint < coalesce(
        (SELECT min(id) FROM "Changeset"),
        (SELECT last_value + is_called::int FROM "Changeset_id_seq")) AS "isPast"`,
  );
  if (!isPast) throw notFound('changeset', id);
  throw new Problem(
    'changeset_gone',
    `The changeset ${id} is older than CHANGE_RETENTION_DAYS, so its history is gone. ` +
      'Only a backup has what it replaced.',
  );
}
