import type { Cell } from './cell.js';
import { isFilled, type MergedRange, type SheetRow } from './sheet.js';

/**
 * A workbook keeps the value of a merged range in its top left cell alone. This copies it into each
 * later row that the range covers. Give it the rows of one pass, in order.
 */
export class MergedCells {
  private nextRange = 0;
  /** By column, the value that is being carried down. */
  private readonly carried = new Map<number, { value: Cell; bottom: number }>();

  constructor(private readonly ranges: readonly MergedRange[]) {}

  fill(row: SheetRow): void {
    const starting = this.rangesStartingAt(row.number);
    const isWide = ({ left, right }: MergedRange): boolean =>
      right > left && isFilled(row.cells[left]);
    if (starting.some(isWide) && row.cells.filter(isFilled).length === 1) {
      row.isBanner = true;
      return;
    }

    for (const [column, { value, bottom }] of this.carried) {
      if (row.number > bottom) {
        this.carried.delete(column);
        continue;
      }
      while (row.cells.length < column) row.cells.push('');
      row.cells[column] = value;
    }
    for (const { left, bottom } of starting) {
      const value = row.cells[left];
      if (bottom > row.number && isFilled(value)) this.carried.set(left, { value, bottom });
    }
  }

  /** A range that starts in a row which was not given, such as the header, is passed over. */
  private rangesStartingAt(rowNumber: number): MergedRange[] {
    const starting: MergedRange[] = [];
    let range = this.ranges[this.nextRange];
    while (range && range.top <= rowNumber) {
      if (range.top === rowNumber) starting.push(range);
      range = this.ranges[++this.nextRange];
    }
    return starting;
  }
}
