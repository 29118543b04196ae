import { requireRole } from '../../access/access.js';
import { mayActAs } from '../../access/api-keys.js';
import { cycleIn, describeCycle } from '../../database/database-errors.js';
import { sql } from '../../database/sql.js';
import type { TypeDraft } from '../drafts/drafts.js';
import type { FiledNote } from '../notes.js';
import { LOOPING_SHOP_TYPES } from '../shops/shop.js';
import type { Stage } from './stage.js';
import { BOOLEAN, StagedTable, TEXT, type ImportRun, type Origin } from './staged-table.js';

export class TypeStage implements Stage<TypeDraft> {
  readonly staged: StagedTable;

  constructor(private readonly run: ImportRun) {
    const values = [
      { name: 'acyclic', type: BOOLEAN },
      { name: 'group', type: TEXT },
    ];
    this.staged = new StagedTable(run, {
      target: 'RelationshipType',
      keys: [{ name: 'type', type: TEXT }],
      values,
    });
  }

  add(origin: Origin, { type, acyclic, group }: TypeDraft): void {
    this.staged.add(origin, [type], [acyclic, group === type ? null : group], [true, null]);
  }

  async apply(): Promise<void> {
    await this.staged.removeRepeats('type', 'type');
    await this.staged.compare();
    if (await this.staged.has(sql`NOT implied`))
      requireRole(this.run.caller, 'admin', 'Changing relationship types');
    await this.keepUnknownTypesAcyclic();
    await this.updateStoredTypes();
    await this.staged.write();
  }

  /** One at a time, so that a cycle among the stored edges is blamed on the right row. */
  private async updateStoredTypes(): Promise<void> {
    const { session } = this.run;
    const { table } = this.staged;
    const changed = await session.query<{ seq: number }>(
      sql`SELECT seq FROM ${table} WHERE "isStored" ORDER BY acyclic, seq`,
    );
    for (const { seq } of changed) {
      const update = sql`
        UPDATE "RelationshipType" stored SET acyclic = staged.acyclic, "group" = staged."group"
        FROM ${table} staged WHERE seq = ${seq} AND stored.type = staged.type`;
      const cycle = await session.attempt(() => session.execute(update), cycleIn);
      if (!cycle) continue;
      const detail = `cannot hold, since stored edges form a cycle: ${describeCycle(cycle)}`;
      await this.staged.reject([{ seq, column: 'acyclic', detail }]);
    }
  }

  /** A column's header can name any type, and only an admin may decide that a new one can loop. */
  private async keepUnknownTypesAcyclic(): Promise<void> {
    const { session, caller, log } = this.run;
    if (!caller || mayActAs(caller, 'admin')) return;
    const detail =
      'The new relationship type "%s" may not loop. An admin can allow that with "acyclic": false.';
    const notes = await session.query<FiledNote>(sql`
      UPDATE ${this.staged.table} SET acyclic = TRUE
      WHERE NOT acyclic AND type <> ALL (${LOOPING_SHOP_TYPES}::text[])
      RETURNING file, NULL AS row, NULL AS "column", format(${detail}::text, type) AS detail`);
    log.warnings.add(notes);
  }
}
