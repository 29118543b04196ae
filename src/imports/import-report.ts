import { z } from 'zod';
import { outcomeMembers } from '../changesets/changesets.schema.js';
import { Problem } from '../problem.js';
import { problemMembers } from '../validation/problem.schema.js';
import { component, integer } from '../validation/schemas.js';
import { Advice } from './advice.js';
import { FileSample } from './file-sample.js';
import { Errors, Warnings, type FiledNote, type Note } from './notes.js';

const notesSchema = z.array(
  component(
    'ImportNote',
    z.object({
      row: integer.nullable(),
      column: z.string().nullable(),
      detail: z.string(),
      file: z.string().optional(),
    }),
  ),
);

export const importReportSchema = component(
  'ImportReport',
  z.object({
    format: z.string(),
    created: integer,
    updated: integer,
    unchanged: integer,
    deleted: integer.describe('By `prune`.'),
    rejected: integer,
    errors: notesSchema.describe('The first 100.'),
    warnings: notesSchema,
    columns: z.array(z.string()).describe('The names to use in `map`.'),
    firstRows: z
      .array(z.record(z.string(), z.string()))
      .optional()
      .describe('In a dry run and a refusal: up to 5 rows, as text of up to 200 characters.'),
    suggested: z.array(z.string()).describe('Parameters that would probably read the file better.'),
    ...outcomeMembers,
  }),
);

export const importRejectedSchema = component(
  'ImportRejected',
  problemMembers.extend(importReportSchema.shape),
);

export type ImportReport = z.infer<typeof importReportSchema>;
export type Counts = Pick<ImportReport, 'created' | 'updated' | 'unchanged' | 'deleted'>;

export const NO_COUNTS: Readonly<Counts> = { created: 0, updated: 0, unchanged: 0, deleted: 0 };

/** Thrown when a bad row has stopped an import. */
export class ImportRejected extends Problem {
  constructor(
    readonly report: ImportReport,
    readonly remedy = 'Correct them, or store the others with onError=skip.',
  ) {
    super(
      'import_rejected',
      `Nothing was stored, because ${report.rejected} row(s) were rejected. ${remedy}`,
      [],
      report,
    );
  }
}

/** Gathers the report. */
export class ImportLog {
  readonly counts: Counts = { ...NO_COUNTS };
  readonly formats = new Set<string>();
  readonly errors = new Errors();
  readonly warnings = new Warnings();
  readonly advice = new Advice();
  readonly sample = new FileSample();

  constructor(readonly fileNames: readonly string[]) {}

  get hasSeveralFiles(): boolean {
    return this.fileNames.length > 1;
  }

  fileName(file: number): string {
    return this.fileNames[file] ?? '';
  }

  report(): ImportReport {
    const named = ({ file, ...note }: FiledNote): Note =>
      this.hasSeveralFiles ? { file: this.fileName(file), ...note } : note;
    const { listed, unlisted } = this.warnings.summary();
    const warnings = listed.map(named);
    if (unlisted > 0)
      warnings.push({
        row: null,
        column: null,
        detail: `${unlisted} more warning(s) are not listed.`,
      });
    return {
      format: [...this.formats].join(','),
      ...this.counts,
      rejected: this.errors.count,
      errors: this.errors.first().map(named),
      warnings,
      columns: this.sample.columns,
      suggested: this.advice.suggested,
    };
  }
}
