import { textFault } from '../../json/text.js';
import { LIMITS } from '../../limits.js';
import { Problem } from '../../problem.js';
import { MergedCells } from '../../formats/merged-cells.js';
import { firstFilledRows, isFilled, type Sheet, type SheetRow } from '../../formats/sheet.js';
import { RowFault } from '../drafts/drafts.js';
import { ROW_TOO_LARGE } from '../drafts/record-reader.js';
import type { ImportOptions } from '../import-options.js';
import type { Warn } from '../notes.js';
import {
  distinctNames,
  findHeader,
  isLikelyHeader,
  joinHeaderRows,
  knownHeaderTest,
  namesOf,
} from './header.js';
import { NonProductRows, type KeyColumns } from './non-product-rows.js';

const HEADER_WITHIN_ROWS = 30;
const SAMPLE_ROWS = 200;
/** Readers look up the stored products of one batch at a time. */
const BATCH_ROWS = 1000;

const NOT_TOTALS =
  'is labelled like a row of totals, but does not add up, and was read as a product.';

/** A sheet whose header has been found. */
export class Table {
  private keyColumns: KeyColumns | undefined;
  /** A shop writes every cell of a row, and leaves a variant's empty where its parent's applies. */
  isShopExport = false;
  /** How many cells a row has at most, the empty ones after a trailing delimiter included. */
  private readonly usualWidth: number;

  private constructor(
    readonly sheet: Sheet,
    /** Trimmed and distinct. */
    readonly headers: string[],
    private readonly headerRow: SheetRow,
    /** Some rows below the header, to judge the rest by. */
    readonly firstRows: SheetRow[],
    readonly warn: Warn,
  ) {
    this.usualWidth = Math.max(headerRow.cells.length, commonestWidth(firstRows));
  }

  static async open(sheet: Sheet, options: ImportOptions, warn: Warn): Promise<Table> {
    for (const detail of sheet.warnings) warn(null, null, detail);
    const rows = await firstFilledRows(sheet.rows(), SAMPLE_ROWS);
    const given = sheet.headers ?? options.columns;
    if (given) {
      const headers = distinctNames(given, null, warn);
      return new Table(sheet, headers, { number: 0, cells: headers }, rows, warn);
    }

    const header = findHeader(rows.slice(0, HEADER_WITHIN_ROWS), options);
    if (!header) return new Table(sheet, [], { number: 0, cells: [] }, [], warn);
    if (
      rows.length === 1 &&
      !header.cells.some(knownHeaderTest(options)) &&
      !isLikelyHeader(header.cells)
    ) {
      throw new Problem(
        'unreadable',
        'The file is neither JSON nor a table with a header and rows. ' +
          'If it lacks a header, name its "columns".',
      );
    }
    if (header !== rows[0]) {
      const remedy = 'If that is wrong, remove them.';
      warn(
        header.number,
        null,
        `was taken for the header, and the rows above it were left out. ${remedy}`,
      );
    }
    const [next, ...below] = rows.slice(rows.indexOf(header) + 1);
    const joined = next && joinHeaderRows(header, next, options);
    const lastRow = joined ?? header;
    const firstRows = next && !joined ? [next, ...below] : below;
    const names = namesOf(lastRow, firstRows, sheet.format === 'csv');
    const headers = distinctNames(names, header.number, warn);
    for (const name of headers.slice(lastRow.cells.findLastIndex(isFilled) + 1))
      warn(header.number, name, 'has no header. Check that its cells have not slipped.');
    return new Table(sheet, headers, lastRow, firstRows, warn);
  }

  /** The same rows under other names. */
  withHeaders(headers: string[]): Table {
    return new Table(this.sheet, headers, this.headerRow, this.firstRows, this.warn);
  }

  /** Call it before reading rows of products, so that totals and headings are left out. */
  expectProducts(keys: KeyColumns, { isShopExport = false } = {}): void {
    this.keyColumns = keys;
    this.isShopExport = isShopExport;
  }

  /** The filled rows below the header. */
  rows(): AsyncGenerator<SheetRow[]> {
    return this.read(this.warn);
  }

  /** The same without warnings, and without the rows whose cells may be in the wrong columns. */
  async *soundRows(): AsyncGenerator<SheetRow[]> {
    for await (const rows of this.read(() => undefined)) {
      yield rows.filter((row) => !row.fault && !this.widthFault(row));
    }
  }

  /** Throws what is wrong with a row, whatever its columns mean. */
  check(row: SheetRow): void {
    const { headers } = this;
    const { cells, fault } = row;
    if (fault) throw new RowFault(headers[fault.index] ?? null, fault.detail);
    const widthFault = this.widthFault(row);
    if (widthFault) throw new RowFault(null, widthFault);
    let size = 0;
    for (const [index, cell] of cells.entries()) {
      const detail = typeof cell === 'string' ? textFault(cell) : undefined;
      if (detail) throw new RowFault(headers[index] ?? null, detail);
      size += typeof cell === 'string' ? Buffer.byteLength(cell) : 8;
    }
    if (size > LIMITS.documentBytes) throw new RowFault(null, ROW_TOO_LARGE);
    this.warnOfLayout(row);
  }

  private async *read(warn: Warn): AsyncGenerator<SheetRow[]> {
    const merged = this.sheet.merges?.length ? new MergedCells(this.sheet.merges) : undefined;
    const nonProducts =
      this.keyColumns && new NonProductRows(this.headers, this.keyColumns, this.firstRows);
    for await (const rows of this.sheet.rows()) {
      const kept: SheetRow[] = [];
      for (const row of rows) {
        if (row.number <= this.headerRow.number) continue;
        for (const { index, detail } of row.unread ?? [])
          warn(row.number, this.headers[index] ?? null, detail);
        if (!row.fault && !row.cells.some(isFilled)) continue;
        merged?.fill(row);
        const what = nonProducts?.describe(row);
        if (what) warn(row.number, null, leftOut(row, what));
        else kept.push(row);
        if (!what && nonProducts?.mayBeTotals(row)) warn(row.number, null, NOT_TOTALS);
      }
      for (let start = 0; start < kept.length; start += BATCH_ROWS)
        yield kept.slice(start, start + BATCH_ROWS);
    }
  }

  private widthFault(row: SheetRow): string | undefined {
    const { cells } = row;
    const columns = this.headers.length;
    if (cells.length <= columns) return undefined;
    const filled = cells.findLastIndex(isFilled) + 1;
    if (filled > columns) {
      const isText = this.sheet.format === 'csv';
      const remedy = isText
        ? 'Name every column, and quote a cell that holds the delimiter'
        : 'Name every column in one row';
      return `has ${filled} cells, but the header has ${columns}. ${remedy}`;
    }
    // A shop writes every row with the same number of cells, so this one has been damaged since.
    return this.isShopExport ? this.surplusCells(row) : undefined;
  }

  private surplusCells({ cells }: SheetRow): string | undefined {
    if (this.sheet.format !== 'csv' || cells.length <= this.usualWidth) return undefined;
    return (
      `has ${cells.length} cells where other rows have ${this.usualWidth}, ` +
      'so its values may have slipped into the wrong columns. ' +
      'Remove the extra delimiter, or quote the cell that holds it'
    );
  }

  private warnOfLayout(row: SheetRow): void {
    const { number, cells, isHidden } = row;
    if (isHidden)
      this.warn(
        number,
        null,
        'is hidden in the sheet, but was imported. Delete it to leave it out.',
      );
    if (this.sheet.format !== 'csv') return;
    const surplus = this.surplusCells(row);
    if (surplus) {
      this.warn(number, null, `${surplus}.`);
    } else if (cells.length < this.headers.length) {
      this.warn(
        number,
        null,
        'has fewer cells than the header. Its last columns were taken as empty.',
      );
    } else if (cells.length < this.usualWidth && this.usualWidth > this.headerRow.cells.length) {
      this.warn(
        number,
        null,
        'has fewer cells than most rows, which have more than the header. Check those.',
      );
    }
  }
}

function leftOut({ cells }: SheetRow, what: string): string {
  const text = String(cells.find(isFilled) ?? '');
  const start = text.slice(0, 40).toWellFormed();
  return (
    `"${start}" looks like ${what}, and was left out. ` +
    'If it is a product, give it a SKU and a name.'
  );
}

/** Of two that are equally common, the smaller. */
function commonestWidth(rows: SheetRow[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const ranked = [...counts].sort(
    ([widthA, countA], [widthB, countB]) => countB - countA || widthA - widthB,
  );
  return ranked[0]?.[0] ?? 0;
}
