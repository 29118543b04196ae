import { parseIsoDate } from '../../json/iso-date.js';
import type { Json } from '../../json/json.js';
import { parseJson } from '../../json/parse-json.js';
import { Problem } from '../../problem.js';
import { readNumber } from '../../tables/cell-numbers.js';
import { isBarcodeColumn, isMangledCode, type Cell } from '../../tables/cell.js';
import { ColumnProfile, isJsonText } from '../../tables/column-profile.js';
import type { SheetRow } from '../../tables/sheet.js';
import { RowFault, warning, type Entry } from '../drafts/drafts.js';
import type { ImportOptions } from '../import-options.js';
import { decideTypes, type ColumnType, type ValueType } from './column-types.js';
import { isFilled, type Table } from './table.js';

/** Undoes what the file's writer did to keep a text from being taken for a formula or a number. */
export type Unescape = (text: string) => string;

const BOOLEANS: Record<string, boolean> = {
  true: true,
  yes: true,
  '1': true,
  '1.0': true,
  false: false,
  no: false,
  '0': false,
  '0.0': false,
};

/** Reads a table's cells as values. A first pass over the whole table has settled each column's type. */
export class TypedCells {
  private readonly isBarcode: boolean[];
  /** The columns whose own type has been used, so that a warning about it is to the point. */
  private readonly inferred = new Set<number>();

  private constructor(
    readonly table: Table,
    private readonly profiles: ColumnProfile[],
    private readonly types: ColumnType[],
    private readonly unescape: Unescape,
    private readonly dateOrder: ImportOptions['dates'],
  ) {
    this.isBarcode = table.headers.map(isBarcodeColumn);
  }

  static async profile(table: Table, { decimal, dates }: ImportOptions, unescape: Unescape): Promise<TypedCells> {
    const profiles = table.headers.map(() => new ColumnProfile());
    for await (const rows of table.rows()) {
      for (const { number, cells, fault } of rows) {
        // The cells of a row that will be rejected may have slipped into the wrong columns.
        if (fault || isFilled(cells[profiles.length])) continue;
        profiles.forEach((profile, index) => {
          const cell = cells[index];
          if (isFilled(cell)) profile.add(typeof cell === 'string' ? unescape(cell) : cell, number);
        });
      }
    }
    return new TypedCells(
      table,
      profiles,
      decideTypes(table.headers, profiles, { delimiter: table.sheet.delimiter, decimal }),
      unescape,
      dates,
    );
  }

  /** Undefined for an empty cell, or a column that is not there. */
  text({ cells }: SheetRow, index: number): string | undefined {
    const cell = cells[index];
    if (!isFilled(cell)) return undefined;
    if (this.isBarcode[index] && isMangledCode(cell)) {
      throw this.fault(
        index,
        `is ${cell}: a spreadsheet has turned the barcode into a number and lost digits. Format the column as text and enter it again`,
      );
    }
    return typeof cell === 'string' ? this.unescape(cell) : String(cell);
  }

  /** A cell that cannot be read as the `wanted` type stays text, for the schema check to name. */
  value(row: SheetRow, index: number, wanted?: ValueType): Json | undefined {
    const text = this.text(row, index);
    if (text === undefined) return undefined;
    if (!wanted) this.inferred.add(index);
    switch (wanted ?? this.types[index]?.type) {
      case 'number':
        return this.number(row.cells[index], text.trim(), index) ?? text;
      case 'boolean':
        return Object.hasOwn(BOOLEANS, text.trim().toLowerCase()) ? BOOLEANS[text.trim().toLowerCase()] : text;
      case 'json':
        return !wanted || /^(null|true|false)$/.test(text) || isJsonText(text.trim()) ? this.json(text, index) : text;
      default:
        return this.isoDate(text, index);
    }
  }

  json(text: string, index: number): Json {
    try {
      return parseJson(text);
    } catch (error) {
      throw error instanceof Problem ? this.fault(index, error.message) : error;
    }
  }

  private number(cell: Cell | undefined, text: string, index: number): number | undefined {
    if (typeof cell === 'number') return cell;
    const mark = this.types[index]?.mark;
    if (mark) return readNumber(text, mark);
    const [withPoint, withComma] = [readNumber(text, '.'), readNumber(text, ',')];
    if (withPoint === undefined || withComma === undefined || withPoint === withComma) return withPoint ?? withComma;
    throw this.fault(index, `is "${text}", which may be ${withPoint} or ${withComma}. Set "decimal" to "." or ","`);
  }

  private isoDate(text: string, index: number): string {
    const profile = this.profiles[index];
    if (!this.dateOrder || profile?.counts.date !== profile?.filled) return text;
    const [a = '', b = '', c = ''] = text.trim().split(/[./-]/);
    const parts = a.length === 4 ? [a, b, c] : this.dateOrder === 'dmy' ? [c, b, a] : [c, a, b];
    const iso = parts.map((part) => part.padStart(2, '0')).join('-');
    if (parseIsoDate(iso) === undefined)
      throw this.fault(index, `is "${text}", which is no date in the order ${this.dateOrder}`);
    return iso;
  }

  fault(index: number, detail: string): RowFault {
    return new RowFault(this.table.headers[index] ?? null, detail);
  }

  /** Ask once the rows have been read. */
  warnings(): Entry[] {
    const aboutTypes = [...this.inferred].flatMap((index) => {
      const [note, profile] = [this.types[index]?.warning, this.profiles[index]];
      const isSettled = this.dateOrder && profile?.counts.date === profile?.filled;
      return note && !isSettled ? [warning(note.row, this.table.headers[index] ?? null, note.detail)] : [];
    });
    return [...aboutTypes, ...this.table.remarks.values()];
  }
}
