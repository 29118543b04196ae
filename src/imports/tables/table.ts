import { textFault } from '../../json/text.js';
import { LIMITS } from '../../limits.js';
import { invalid, Problem } from '../../problem.js';
import type { Cell } from '../../tables/cell.js';
import { MAX_COLUMNS, type Sheet, type SheetRow } from '../../tables/sheet.js';
import { RowFault, warning, type Entry } from '../drafts/drafts.js';
import { ROW_TOO_LARGE } from '../drafts/record-reader.js';
import { fieldName } from '../drafts/record.js';
import type { ImportOptions } from '../import-options.js';

const KNOWN_HEADERS = [
  'sku',
  'name',
  'title',
  'id',
  'description',
  'category',
  'price',
  'code',
  'parent',
  'handle',
  'type',
  'source',
  'target',
];
const TOTALS = /^(grand |sub)?(totals?|sum|summe|gesamt):?$/i;
const ROWS_TO_LOOK_AT = 30;

export const knownHeaderTest = ({ map = {} }: ImportOptions): ((cell: Cell) => boolean) => {
  const known = new Set([...KNOWN_HEADERS, ...Object.values(map).map(fieldName)]);
  return (cell) => known.has(fieldName(String(cell)));
};

export const isFilled = (cell: Cell | undefined): cell is Cell =>
  cell !== undefined && (typeof cell !== 'string' || /\S/.test(cell));

/** A sheet whose header has been found. */
export class Table {
  /** What was found odd in the rows, each thing once. */
  readonly remarks = new Map<string, Entry>();

  private constructor(
    readonly sheet: Sheet,
    /** Trimmed and distinct. */
    readonly headers: string[],
    private readonly headerRow: number,
    readonly warnings: Entry[],
  ) {}

  static async open(sheet: Sheet, options: ImportOptions): Promise<Table> {
    const warnings = sheet.warnings.map((detail) => warning(null, null, detail));
    if (options.columns) return new Table(sheet, distinctNames(options.columns, null, warnings), 0, warnings);

    const first: SheetRow[] = [];
    for await (const rows of sheet.rows()) {
      if (first.push(...rows.filter(({ cells }) => cells.some(isFilled)).slice(0, ROWS_TO_LOOK_AT)) >= ROWS_TO_LOOK_AT)
        break;
    }
    const isKnown = knownHeaderTest(options);
    const header = findHeader(first.slice(0, ROWS_TO_LOOK_AT), isKnown);
    if (!header) return new Table(sheet, [], 0, warnings);
    if (first.length === 1 && !header.cells.some(isKnown)) {
      throw new Problem(
        'unreadable',
        'The file is neither JSON nor a table with a header and rows. If it lacks a header, name its "columns".',
      );
    }
    if (header !== first[0]) {
      warnings.push(
        warning(
          header.number,
          null,
          'was taken for the header, and the rows above it were left out. If that is wrong, remove them.',
        ),
      );
    }
    const names = header.cells.slice(0, header.cells.findLastIndex(isFilled) + 1).map(String);
    return new Table(sheet, distinctNames(names, header.number, warnings), header.number, warnings);
  }

  /** The filled rows below the header. */
  async *rows(): AsyncGenerator<SheetRow[]> {
    for await (const rows of this.sheet.rows())
      yield rows.filter((row) => row.number > this.headerRow && (row.fault ?? row.cells.some(isFilled)));
  }

  remark(row: number, detail: string, column: string | null = null): void {
    if (!this.remarks.has(detail)) this.remarks.set(detail, warning(row, column, detail));
  }

  /** Throws what is wrong with a row, whatever its columns mean. */
  check({ number, cells, fault }: SheetRow): void {
    const { headers } = this;
    if (this.sheet.format === 'csv' && cells.length < headers.length)
      this.remark(number, 'has fewer cells than the header, as may later rows. The last columns were taken as empty.');
    if (TOTALS.test(String(cells[0]))) this.remark(number, 'looks like a row of totals, but was read like any other.');
    if (fault) throw new RowFault(headers[fault.index] ?? null, fault.detail);
    if (cells.length > headers.length && cells.slice(headers.length).some(isFilled)) {
      const remedy = 'Name every column, and quote a cell that holds the delimiter';
      throw new RowFault(
        null,
        `has ${cells.findLastIndex(isFilled) + 1} cells, but the header has ${headers.length}. ${remedy}`,
      );
    }
    let size = 0;
    for (const [index, cell] of cells.entries()) {
      const detail = typeof cell === 'string' ? textFault(cell) : undefined;
      if (detail) throw new RowFault(headers[index] ?? null, detail);
      size += typeof cell === 'string' ? Buffer.byteLength(cell) : 8;
    }
    if (size > LIMITS.documentBytes) throw new RowFault(null, ROW_TOO_LARGE);
  }
}

/** A title or a few export details fill fewer cells than the table does, and a row of group names has no field's name. */
function findHeader(rows: SheetRow[], isKnown: (cell: Cell) => boolean): SheetRow | undefined {
  const filled = ({ cells }: SheetRow): number => cells.filter(isFilled).length;
  const namesFields = (row: SheetRow | undefined): boolean =>
    row !== undefined &&
    (row.cells.filter(isKnown).length >= 2 || row.cells.some((cell) => fieldName(String(cell)) === 'sku'));
  const widest = Math.max(...rows.map(filled));
  const at = rows.findIndex((row) => namesFields(row) || filled(row) >= 0.6 * widest);
  if (rows[at]?.cells.some(isKnown) && (namesFields(rows[at]) || !namesFields(rows[at + 1]))) return rows[at];
  // A list of names whose commas are not quoted is wider than its header.
  const isList = rows[0]?.cells.length === 1 && rows[0].cells.every(isKnown) && !rows[at]?.cells.some(isKnown);
  return rows.slice(at, at + 10).find(namesFields) ?? rows[isList ? 0 : at];
}

function distinctNames(given: string[], row: number | null, warnings: Entry[]): string[] {
  if (given.length > MAX_COLUMNS)
    throw new Problem('limit_exceeded', `The table has more than the limit of ${MAX_COLUMNS} columns.`);
  const names = given.map((name) => name.trim());
  const taken = new Set(names);
  const seen = new Set<string>();
  return names.map((name, index) => {
    const fault =
      textFault(name) ??
      (name.split('.').includes('__proto__') ? 'is a key that JavaScript treats specially; rename it' : undefined);
    if (fault) throw invalid('/columns', `has a name, in column ${index + 1}, that ${fault}`);
    if (name !== '' && !seen.has(name)) return (seen.add(name), name);
    let substitute = `${name || 'column'}_${index + 1}`;
    while (taken.has(substitute)) substitute += '_';
    if (name !== '')
      warnings.push(
        warning(row, name, `stands twice in the header, so column ${index + 1} is called "${substitute}".`),
      );
    return substitute;
  });
}
