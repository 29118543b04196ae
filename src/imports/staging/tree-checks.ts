import { describeCycle } from '../../database/database-errors.js';
import { sql } from '../../database/sql.js';
import { treeTable, type Tree } from '../../database/tree.sql.js';
import { breakCycles, type Link } from './cycle-breaker.js';
import type { StagedTable } from './staged-table.js';

/** Rejects the rows whose `parent` would close a loop. */
export async function rejectLoops(staged: StagedTable, tree: Tree): Promise<void> {
  // A rejected move leaves the stored parent in place, which may close another loop.
  let rejected: number;
  do {
    const links = await readParentLinks(staged, tree);
    const faults = Array.from(breakCycles(links), ({ seq, cycle }) => ({
      seq,
      column: 'parent',
      detail: `would close a loop: ${describeCycle(cycle)}`,
    }));
    rejected = await staged.reject(faults);
  } while (rejected > 0);
}

/**
 * The links from child to parent that could be part of a loop after the import. Only a row that is
 * itself a parent can be on one, so these are the links of such rows, and the stored links above
 * them that no row replaces.
 */
function readParentLinks(staged: StagedTable, tree: Tree): Promise<Link<string>[]> {
  const { table, key } = treeTable(tree);
  return staged.run.session.query<Link<string>>(sql`
    WITH RECURSIVE proposed AS (
      SELECT ${key} AS source, parent AS target, seq FROM ${staged.table}
      WHERE parent IS NOT NULL AND ${key} IN (
        SELECT parent FROM ${staged.table}
        UNION
        SELECT parent FROM ${table} WHERE parent IS NOT NULL)
    ), above (source, target) AS (
      SELECT NULL::text, target FROM proposed
      UNION
      SELECT up.* FROM above,
        LATERAL (SELECT ${key}, parent FROM ${table} WHERE ${key} = above.target OFFSET 0) up
    )
    SELECT * FROM proposed
    UNION ALL
    SELECT source, target, 0 FROM above
    WHERE source IS NOT NULL AND target IS NOT NULL
      AND NOT EXISTS (SELECT FROM ${staged.table} WHERE ${key} = above.source)`);
}

/** Rejects the products whose parent is nowhere, and with them the new rows below them. */
export async function rejectOrphans(staged: StagedTable): Promise<number> {
  const { table, key } = treeTable('product');
  await staged.execute(sql`
    CREATE INDEX IF NOT EXISTS staged_parent ON ${staged.table} (parent) WHERE parent IS NOT NULL`);
  // If most rows share one parent, the planner would otherwise scan the table for each of them.
  await staged.execute(sql`ALTER TABLE ${staged.table} ALTER parent SET (n_distinct = -1)`);
  await staged.execute(sql`ANALYZE ${staged.table} (parent)`);
  return staged.remove(sql`
    WITH RECURSIVE orphan AS (
      SELECT seq, ${key}, parent, "isStored" FROM ${staged.table} child
      WHERE parent IS NOT NULL
        AND NOT EXISTS (SELECT FROM ${staged.table} WHERE ${key} = child.parent)
        AND NOT EXISTS (SELECT FROM ${table} WHERE ${key} = child.parent)
      UNION
      SELECT child.* FROM orphan, LATERAL (
        SELECT seq, ${key}, parent, "isStored" FROM ${staged.table}
        WHERE parent = orphan.${key} OFFSET 0
      ) child
      WHERE NOT orphan."isStored"
    )
    SELECT seq, 'parent',
      format('names "%s", which is neither stored nor a good row of this import', parent)
    FROM orphan`);
}
