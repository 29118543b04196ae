/** How many errors, and how many warnings, a report lists. */
export const MAX_LISTED = 100;

/** Up to this many warnings of one kind are each listed. */
const MAX_EXAMPLES = 3;
const MAX_ROW_NUMBERS = 5;
const MAX_KINDS = 10_000;

export interface Note {
  /** Only when several files are imported together. */
  file?: string;
  /**
   * The row that a spreadsheet would show, or the line or element number. Null for the file as a
   * whole.
   */
  row: number | null;
  column: string | null;
  detail: string;
}

/** `file` is the file's place in the import. */
export type FiledNote = Omit<Note, 'file'> & { file: number };

/** Adds a warning about the file that is being read. */
export type Warn = (row: number | null, column: string | null, detail: string) => void;

export interface Notes {
  /**
   * `count` may differ from the number of notes: a row can have several, and many can go unlisted.
   */
  add(notes: readonly FiledNote[], count?: number): void;
}

const firstByPlace = (notes: FiledNote[]): FiledNote[] =>
  notes.toSorted((a, b) => a.file - b.file || (a.row ?? 0) - (b.row ?? 0)).slice(0, MAX_LISTED);

/** Keeps the first errors by file and row, and counts the rejected rows. */
export class Errors implements Notes {
  count = 0;
  private notes: FiledNote[] = [];

  add(notes: readonly FiledNote[], count = notes.length): void {
    this.count += count;
    this.notes.push(...notes.slice(0, MAX_LISTED));
    if (this.notes.length > 4 * MAX_LISTED) this.notes = this.first();
  }

  first(): FiledNote[] {
    return firstByPlace(this.notes);
  }
}

interface WarningKind {
  examples: FiledNote[];
  count: number;
}

/**
 * Counts warnings of one kind instead of repeating them, so that a common one cannot crowd a rare
 * one out of the report. Warnings about rows are of one kind when they are about one column and
 * differ only in their numbers and in what they quote.
 */
export class Warnings implements Notes {
  private readonly kinds = new Map<string, WarningKind>();
  private overflow = 0;

  add(notes: readonly FiledNote[], count = notes.length): void {
    for (const [index, note] of notes.entries()) {
      const unlistedAfterIt = index === notes.length - 1 ? count - notes.length : 0;
      this.addOne(note, 1 + unlistedAfterIt);
    }
  }

  summary(): { listed: FiledNote[]; unlisted: number } {
    const notes = [...this.kinds.values()].flatMap(summarize);
    const listed = firstByPlace(notes);
    return { listed, unlisted: notes.length - listed.length + this.overflow };
  }

  private addOne(note: FiledNote, count: number): void {
    const wording = note.row === null ? note.detail : note.detail.replace(/".*"|\d+/gs, '');
    const key = `${note.file}\0${note.column}\0${wording}`;
    const kind = this.kinds.get(key) ?? { examples: [], count: 0 };
    if (kind.count === 0 && this.kinds.size === MAX_KINDS) {
      this.overflow += count;
      return;
    }
    if (kind.examples.length < MAX_ROW_NUMBERS) kind.examples.push(note);
    kind.count += count;
    this.kinds.set(key, kind);
  }
}

function summarize({ examples, count }: WarningKind): FiledNote[] {
  const [first] = examples;
  const allDiffer = new Set(examples.map(({ detail }) => detail)).size === count;
  if (!first || (count <= MAX_EXAMPLES && allDiffer)) return examples;
  if (first.row === null) return [first];
  const rows = examples.map(({ row }) => row).join(', ');
  const sentence = first.detail.replace(/\.?$/, '.');
  const more = count > examples.length ? ', …' : '';
  return [{ ...first, detail: `${sentence} This happens ${count} times, in rows ${rows}${more}` }];
}
