import { parseIsoDate } from '../../json/iso-date.js';
import type { Json } from '../../json/json.js';
import { parseJson } from '../../json/parse-json.js';
import { Problem } from '../../problem.js';
import { BOOLEANS, isBarcodeColumn, isMangledCode, splitList } from '../../formats/cell.js';
import { ColumnProfile, isJsonText } from '../../formats/column-profile.js';
import { isFilled, type SheetRow } from '../../formats/sheet.js';
import { RowFault } from '../drafts/drafts.js';
import type { ImportOptions } from '../import-options.js';
import {
  decideTypes,
  quoted,
  type ColumnType,
  type Dialect,
  type ValueType,
} from '../../formats/column-types.js';
import { NumberCells } from './number-cells.js';
import type { Table } from './table.js';

/** What is particular to the program that wrote a table. */
export interface CellDialect extends Omit<Dialect, 'delimiter' | 'decimal'> {
  /** Undoes what it did to keep a text from being taken for a formula or a number. */
  unescape: (text: string) => string;
}

interface TableColumn {
  header: string;
  profile: ColumnProfile;
  type: ColumnType;
  numbers: NumberCells;
  isBarcode: boolean;
  /** A warning about its inferred type is to the point only once that type has been used. */
  hasWarned: boolean;
}

/** Reads a table's cells as values. A first pass over the whole table has profiled each column. */
export class TypedCells {
  private constructor(
    readonly table: Table,
    private readonly columns: TableColumn[],
    private readonly unescape: CellDialect['unescape'],
    private readonly dateOrder: ImportOptions['dates'],
  ) {}

  static async profile(
    table: Table,
    { decimal, dates }: ImportOptions,
    dialect: CellDialect,
  ): Promise<TypedCells> {
    const { unescape } = dialect;
    const profiles = table.headers.map(() => new ColumnProfile());
    for await (const rows of table.soundRows()) {
      for (const { number, cells } of rows) {
        profiles.forEach((profile, index) => {
          const cell = cells[index];
          if (isFilled(cell)) profile.add(typeof cell === 'string' ? unescape(cell) : cell, number);
        });
      }
    }
    const types = decideTypes(table.headers, profiles, {
      ...dialect,
      delimiter: table.sheet.delimiter,
      decimal,
    });
    const columns = types.map((type, index): TableColumn => {
      const header = table.headers[index] ?? '';
      const profile = profiles[index] ?? new ColumnProfile();
      const numbers = new NumberCells(header, profile, type, decimal, table.warn);
      return {
        header,
        profile,
        type,
        numbers,
        isBarcode: isBarcodeColumn(header),
        hasWarned: false,
      };
    });
    return new TypedCells(table, columns, unescape, dates);
  }

  /**
   * Like `text`, but trimmed and never a fault: for looking up a row's product before reading the
   * row.
   */
  peek({ cells }: SheetRow, index: number): string | undefined {
    const cell = cells[index];
    return isFilled(cell) ? this.unescape(String(cell)).trim() || undefined : undefined;
  }

  /** Undefined for an empty cell, or a column that is not there. */
  text({ cells }: SheetRow, index: number): string | undefined {
    const cell = cells[index];
    if (!isFilled(cell)) return undefined;
    if (this.columns[index]?.isBarcode && isMangledCode(cell)) {
      const remedy = 'Format the column as text and enter it again';
      throw this.fault(
        index,
        `is ${cell}: a spreadsheet has turned the barcode into a number and lost digits. ${remedy}`,
      );
    }
    return typeof cell === 'string' ? this.unescape(cell) : String(cell);
  }

  /**
   * A cell's type is the one `declared` by a schema or a format, else the one that its header
   * names, else the one `stored` at its path, else the one that all the column's cells have. A cell
   * that does not fit stays text: for the schema check to name, or else with a warning.
   */
  value(row: SheetRow, index: number, declared?: ValueType, stored?: ValueType): Json | undefined {
    const text = this.text(row, index);
    const column = this.columns[index];
    if (text === undefined || !column) return undefined;
    if (declared) return this.convert(row, index, text, declared);

    const { named, inferred, needsDecimalOption } = column.type;
    if (named === 'text') this.warnOfCode(row, index, stored);
    // Text that an earlier import kept for want of a decimal mark is no reason to keep it again.
    const expected = named ?? (stored === 'text' && needsDecimalOption ? undefined : stored);
    if (!expected || (expected === inferred && !named)) {
      this.warnOfInference(column);
      return this.convert(row, index, text, inferred);
    }
    if (expected === 'number') return this.expectNumber(row, index, text);
    const value = this.convert(row, index, text, expected);
    if (expected !== 'text' && typeof value === 'string') {
      const type = expected === 'json' ? 'a list or an object in JSON' : 'true or false';
      const fault = `${quoted(text)} is not ${type}, as the stored values are`;
      const detail = `${fault}, and was kept as text.`;
      this.table.warn(row.number, column.header, detail);
    }
    return value;
  }

  /** For the one column that a shop fills with prices, whatever its cells. */
  price(row: SheetRow, index: number): Json | undefined {
    const price = this.value(row, index, 'number');
    return typeof price === 'string' ? this.expectNumber(row, index, price) : price;
  }

  /** For a column that is read as a property too, and gives its warnings there. */
  quietPrice(row: SheetRow, index: number): Json | undefined {
    const text = this.text(row, index);
    const cell = row.cells[index];
    if (text === undefined || typeof cell === 'number') return text && cell;
    return this.columns[index]?.numbers.clear(text.trim()) ?? text;
  }

  /** The items of a cell, as text, unless it is a list in JSON already. */
  list(row: SheetRow, index: number, separator: RegExp): Json | undefined {
    const text = this.text(row, index)?.trim();
    if (text === undefined) return undefined;
    return isJsonText(text) ? this.json(text, index) : splitList(text, separator);
  }

  json(text: string, index: number): Json {
    try {
      return parseJson(text);
    } catch (error) {
      throw error instanceof Problem ? this.fault(index, error.message) : error;
    }
  }

  fault(index: number, detail: string): RowFault {
    return new RowFault(this.table.headers[index] ?? null, detail);
  }

  private convert(row: SheetRow, index: number, text: string, type: ValueType): Json {
    const cell = row.cells[index];
    switch (type) {
      case 'number':
        return typeof cell === 'number'
          ? cell
          : (this.columns[index]?.numbers.declared(text.trim()) ?? text);
      case 'boolean':
        return BOOLEANS.get(text.trim().toLowerCase()) ?? text;
      case 'json':
        return /^(null|true|false)$/.test(text.trim()) || isJsonText(text.trim())
          ? this.json(text, index)
          : text;
      case 'text':
        return this.isoDate(text, index);
    }
  }

  private expectNumber(row: SheetRow, index: number, text: string): Json {
    const cell = row.cells[index];
    if (typeof cell === 'number') return cell;
    return (
      this.columns[index]?.numbers.expected(text.trim(), row.number) ?? this.isoDate(text, index)
    );
  }

  private warnOfCode(
    { number, cells }: SheetRow,
    index: number,
    stored: ValueType | undefined,
  ): void {
    const warn = (detail: string): void =>
      this.table.warn(number, this.table.headers[index] ?? null, detail);
    if (isMangledCode(cells[index] ?? ''))
      warn('looks as if a spreadsheet has turned it into a number.');
    if (stored === 'number')
      warn('is a code, and was stored as text, though the stored values are numbers.');
  }

  private warnOfInference(column: TableColumn): void {
    if (column.hasWarned) return;
    column.hasWarned = true;
    const { warning } = column.type;
    if (warning && !this.rewritesDates(column))
      this.table.warn(warning.row, column.header, warning.detail);
  }

  private rewritesDates({ profile }: TableColumn): boolean {
    return this.dateOrder !== undefined && profile.counts.date === profile.filled;
  }

  private isoDate(text: string, index: number): string {
    const column = this.columns[index];
    if (!column || !this.rewritesDates(column)) return text;
    const [a = '', b = '', c = ''] = text.trim().split(/[./-]/);
    const yearMovedFirst = this.dateOrder === 'dmy' ? [c, b, a] : [c, a, b];
    const parts = a.length === 4 ? [a, b, c] : yearMovedFirst;
    const iso = parts.map((part) => part.padStart(2, '0')).join('-');
    if (parseIsoDate(iso) === undefined)
      throw this.fault(index, `is "${text}", which is no date in the order ${this.dateOrder}`);
    return iso;
  }
}
