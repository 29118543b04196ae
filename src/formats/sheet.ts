import type { Cell } from './cell.js';

/** As many as a spreadsheet has. */
export const MAX_COLUMNS = 16_384;

export interface CellRemark {
  index: number;
  detail: string;
}

export interface SheetRow {
  /** As a spreadsheet would show it. */
  number: number;
  cells: Cell[];
  /** A cell that holds an error in place of a value. */
  fault?: CellRemark;
  /** Cells that were taken as empty, and why. */
  unread?: CellRemark[];
  isHidden?: boolean;
  /** Its only filled cell is merged across columns, as a heading's is. */
  isBanner?: boolean;
}

/** Rows are numbered as a spreadsheet shows them, and columns from 0. Both ends are included. */
export interface MergedRange {
  top: number;
  bottom: number;
  left: number;
  right: number;
}

/** Rows of cells, which can be read any number of times. */
export interface Sheet {
  format: 'csv' | 'xlsx' | 'xls' | 'ods' | 'xml' | 'json';
  /** Where they are not among its rows. */
  headers?: string[];
  delimiter?: string;
  warnings: string[];
  /** In the order of their top rows. */
  merges?: MergedRange[];
  rows(): AsyncIterable<SheetRow[]>;
  close(): Promise<void>;
}

export const isFilled = (cell: Cell | undefined): cell is Cell =>
  cell !== undefined && (typeof cell !== 'string' || /\S/.test(cell));

/** The first `count` rows that hold anything. */
export async function firstFilledRows(
  batches: AsyncIterable<SheetRow[]>,
  count: number,
): Promise<SheetRow[]> {
  const found: SheetRow[] = [];
  for await (const rows of batches) {
    found.push(...rows.filter(({ cells }) => cells.some(isFilled)).slice(0, count - found.length));
    if (found.length === count) break;
  }
  return found;
}
