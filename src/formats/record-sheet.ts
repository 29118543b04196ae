import { Problem } from '../problem.js';
import type { Cell } from './cell.js';
import type { Sheet, SheetRow } from './sheet.js';

/** A row that names its own columns. */
export interface NamedRow extends Pick<SheetRow, 'number' | 'fault'> {
  cells: Map<string, Cell>;
}

const MAX_COLUMNS = 2000;

/** Lays records out as a table, with a column for each name that a first pass finds in any. */
export async function recordSheet(
  format: Sheet['format'],
  records: () => AsyncIterable<NamedRow[]>,
): Promise<Sheet> {
  const names = new Set<string>();
  for await (const batch of records()) {
    for (const { cells } of batch) for (const name of cells.keys()) names.add(name);
    if (names.size > MAX_COLUMNS) {
      throw new Problem(
        'limit_exceeded',
        `The file's products have over ${MAX_COLUMNS} different attributes, which is the limit.`,
      );
    }
  }

  const headers = [...names];
  const toRow = ({ cells, ...row }: NamedRow): SheetRow => ({
    ...row,
    cells: headers.map((header) => cells.get(header) ?? ''),
  });
  return {
    format,
    headers,
    warnings: [],
    async *rows() {
      for await (const batch of records()) yield batch.map(toRow);
    },
    close: () => Promise.resolve(),
  };
}
