import type { Json } from '../json/json.js';

const MAX_COLUMNS = 2000;
const MAX_ROWS = 5;
const MAX_CELL_CHARS = 200;
const DESCRIBED_COLUMNS = 30;

/** What a report shows of the files themselves, so that a person can choose a `map`. */
export class FileSample {
  readonly firstRows: Record<string, string>[] = [];
  private readonly names = new Set<string>();

  get columns(): string[] {
    return [...this.names];
  }

  /** Each row has a cell for each of `columns`, in their order. */
  add(columns: readonly string[], rows: readonly (readonly Json[])[]): void {
    const shown = columns.slice(0, MAX_COLUMNS);
    for (const name of shown) if (this.names.size < MAX_COLUMNS) this.names.add(name);
    for (const cells of rows.slice(0, MAX_ROWS - this.firstRows.length))
      this.firstRows.push(Object.fromEntries(shown.map((name, at) => [name, toText(cells[at])])));
  }
}

function toText(cell: Json | undefined): string {
  const text = typeof cell === 'string' ? cell : JSON.stringify(cell ?? undefined);
  return (text ?? '').slice(0, MAX_CELL_CHARS).toWellFormed();
}

export function describeColumns(columns: readonly string[]): string {
  const listed = columns
    .slice(0, DESCRIBED_COLUMNS)
    .map((name) => `"${name.slice(0, 60).toWellFormed()}"`);
  const more = columns.length - listed.length;
  return `The columns are ${listed.join(', ')}${more > 0 ? ` and ${more} more` : ''}.`;
}
