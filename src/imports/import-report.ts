import { Problem } from '../problem.js';

const MAX_NOTES = 100;

export interface Note {
  /** Only when several files are imported together. */
  file?: string;
  /** The row that a spreadsheet would show, or the line or element number. Null for the file as a whole. */
  row: number | null;
  column: string | null;
  detail: string;
}

export interface Counts {
  created: number;
  updated: number;
  unchanged: number;
}

export interface ImportReport extends Counts {
  format: string;
  rejected: number;
  errors: Note[];
  warnings: Note[];
}

/** `file` is the file's place in the import. */
export type FiledNote = Omit<Note, 'file'> & { file: number };

/** Thrown when a bad row has stopped an import. */
export class ImportRejected extends Problem {
  constructor(readonly report: ImportReport) {
    const remedy = 'Correct them, or store the others with onError=skip.';
    super(
      'import_rejected',
      `Nothing was stored, because ${report.rejected} row(s) were rejected. ${remedy}`,
      [],
      report,
    );
  }
}

/** Gathers the report. It keeps the first notes by file and row, and counts them all. */
export class ImportLog {
  readonly counts: Counts = { created: 0, updated: 0, unchanged: 0 };
  readonly formats = new Set<string>();
  readonly errors = new Notes();
  readonly warnings = new Notes();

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
    const warnings = this.warnings.first().map(named);
    const unlisted = this.warnings.count - warnings.length;
    if (unlisted > 0) warnings.push({ row: null, column: null, detail: `${unlisted} more warning(s) are not listed.` });
    return {
      format: [...this.formats].join(','),
      ...this.counts,
      rejected: this.errors.count,
      errors: this.errors.first().map(named),
      warnings,
    };
  }
}

export class Notes {
  static readonly LISTED = MAX_NOTES;
  count = 0;
  private notes: FiledNote[] = [];

  /** `count` may differ from the number of notes: a row can have several, and many can go unlisted. */
  add(notes: readonly FiledNote[], count = notes.length): void {
    this.count += count;
    this.notes.push(...notes.slice(0, MAX_NOTES));
    if (this.notes.length > 4 * MAX_NOTES) this.notes = this.first();
  }

  first(): FiledNote[] {
    return this.notes.toSorted((a, b) => a.file - b.file || (a.row ?? 0) - (b.row ?? 0)).slice(0, MAX_NOTES);
  }
}
