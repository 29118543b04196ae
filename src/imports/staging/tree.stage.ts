import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { requireRole } from '../../access/access.js';
import { CategoryRules, CHANGING_RULES } from '../../categories/category-rules.js';
import { findBreakage } from '../../categories/stored-violations.js';
import { jsonText } from '../../database/copy-text.js';
import { sql } from '../../database/sql.js';
import { treeTable } from '../../database/tree.sql.js';
import { compileSchema, type Schema } from '../../categories/compile-schema.js';
import { checkRecommended } from '../../query/recommended.js';
import type { CategoryDraft, CollectionDraft } from '../drafts/drafts.js';
import { faultsOf } from '../drafts/record-reader.js';
import type { FiledNote } from '../notes.js';
import type { Stage } from './stage.js';
import {
  JSONB,
  StagedTable,
  TEXT,
  type ImportRun,
  type Origin,
  type RowFault,
} from './staged-table.js';
import { rejectLoops } from './tree-checks.js';

const PROPERTIES = { name: 'properties', type: JSONB, merges: true };
const SHAPES = {
  category: {
    target: 'Category',
    documents: [
      { name: 'schema', type: JSONB },
      // As with PUT, a file that knows nothing of a category's properties must not wipe them.
      { ...PROPERTIES, isAlwaysKept: true },
    ],
  },
  collection: { target: 'Collection', documents: [PROPERTIES] },
};

/** Categories or collections. */
export class TreeStage implements Stage<CategoryDraft & CollectionDraft> {
  readonly staged: StagedTable;

  constructor(
    private readonly run: ImportRun,
    private readonly tree: keyof typeof SHAPES,
  ) {
    const { target, documents } = SHAPES[tree];
    const values = [{ name: 'name', type: TEXT }, { name: 'parent', type: TEXT }, ...documents];
    this.staged = new StagedTable(run, { target, keys: [{ name: 'code', type: TEXT }], values });
  }

  add(
    origin: Origin,
    { code, name, parent, schema, properties }: CategoryDraft & CollectionDraft,
  ): void {
    const documents = this.tree === 'category' ? [schema, properties] : [properties];
    const defaults = [code, null, ...documents.map(() => null)];
    this.staged.add(origin, [code], [name, parent, ...documents.map(jsonText)], defaults);
  }

  async apply(): Promise<void> {
    await this.warnOfSharedSlugs();
    await this.staged.removeRepeats('code', 'code');
    await this.staged.compare();
    if (this.tree === 'collection') {
      await rejectLoops(this.staged, 'collection');
      await this.write();
      return;
    }

    await this.rejectBadSchemas();
    await this.requireAdminForRules();
    // A rejected move leaves the stored parent in place, which may close a loop.
    let rejected: number;
    do {
      await rejectLoops(this.staged, 'category');
      const faults = await this.tryWritingCategories();
      rejected = await this.staged.reject(faults);
    } while (rejected > 0);
  }

  /** A category's rules are its own schema and those above it, so a move changes them too. */
  private async requireAdminForRules(): Promise<void> {
    const changesRules = sql`(parent, schema) IS DISTINCT FROM (
      (SELECT parent FROM "Category" WHERE code = staged.code),
      (SELECT schema FROM "Category" WHERE code = staged.code))`;
    if (await this.staged.has(changesRules)) requireRole(this.run.caller, 'admin', CHANGING_RULES);
  }

  /** Compiling takes milliseconds for each schema, so other requests get a turn in between. */
  private async rejectBadSchemas(): Promise<void> {
    const batches = this.run.session.batches<{
      seq: number;
      schema: Schema;
      stored: Schema | null;
    }>(sql`
      SELECT seq, schema, (SELECT schema FROM "Category" WHERE code = staged.code) AS stored
      FROM ${this.staged.table} staged WHERE jsonb_typeof(schema) = 'object'
        AND NOT EXISTS (
          SELECT FROM "Category" WHERE code = staged.code AND schema = staged.schema)`);
    for await (const rows of batches) {
      const faults: RowFault[] = [];
      for (const { seq, schema, stored } of rows) {
        try {
          compileSchema(schema, '/schema');
          checkRecommended(schema, stored);
        } catch (error) {
          faults.push(...faultsOf(error).map((fault) => ({ seq, ...fault })));
        }
        await yieldToOthers();
      }
      await this.staged.reject(faults);
    }
  }

  /** A code that is made from a name may fit two names, as with "C++" and "C#". */
  private async warnOfSharedSlugs(): Promise<void> {
    const detail =
      '"%s" and "%s" both have the code "%s", and so became one. Rename one to keep them apart.';
    const notes = await this.run.session.query<FiledNote>(sql`
      SELECT DISTINCT ON (code) file, row, NULL AS "column",
        format(${detail}::text, first, name, code) AS detail
      FROM (
        SELECT *, first_value(name) OVER (PARTITION BY code ORDER BY seq) AS first
        FROM ${this.staged.table} WHERE implied
      ) named
      WHERE lower(name) <> lower(first) ORDER BY code, seq`);
    this.run.log.warnings.add(notes);
  }

  /**
   * Writes the rows, and then checks the stored products against the new rules. If any product
   * breaks them, it undoes the write and returns the rows that are to blame.
   */
  private async tryWritingCategories(): Promise<RowFault[]> {
    const { session } = this.run;
    const changed = await session.query<{ seq: number; code: string }>(sql`
      SELECT seq, code FROM ${this.staged.table} staged JOIN "Category" stored USING (code)
      WHERE (staged.parent, staged.schema) IS DISTINCT FROM (stored.parent, stored.schema)
      FOR UPDATE OF stored`);
    const codes = changed.map(({ code }) => code);
    const before = await CategoryRules.lock(session, codes);

    await session.execute(sql`SAVEPOINT categories`);
    await this.write();
    const after = await CategoryRules.lock(session, codes);
    const faults: RowFault[] = [];
    for (const { seq, code } of changed) {
      const { count, skus } = await findBreakage(session, code, before, after);
      await yieldToOthers();
      if (count === 0) continue;
      const detail =
        `would be broken by ${count} stored product(s), such as "${skus[0]}"; ` +
        'correct them first';
      faults.push({ seq, column: 'schema', detail });
    }
    if (faults.length > 0) await session.execute(sql`ROLLBACK TO categories`);
    return faults;
  }

  /** A parent that is neither stored nor in the import is created, with its code for a name. */
  private async write(): Promise<void> {
    const { table } = this.staged;
    await this.staged.execute(sql`
      INSERT INTO ${treeTable(this.tree).table} (code, name)
      SELECT DISTINCT parent, parent FROM ${table} child
      WHERE parent IS NOT NULL AND NOT EXISTS (SELECT FROM ${table} WHERE code = child.parent)
      ON CONFLICT DO NOTHING`);
    await this.staged.write();
  }
}
