import type { Cell } from './cell.js';

/** As many as a spreadsheet has. */
export const MAX_COLUMNS = 16_384;

export interface SheetRow {
  /** As a spreadsheet would show it. */
  number: number;
  cells: Cell[];
  /** A cell that holds an error in place of a value. */
  fault?: { index: number; detail: string };
}

/** Rows of cells, which can be read any number of times. */
export interface Sheet {
  format: 'csv' | 'xlsx';
  delimiter?: string;
  warnings: string[];
  rows(): AsyncIterable<SheetRow[]>;
  close(): Promise<void>;
}
