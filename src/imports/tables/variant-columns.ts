import { isBarcodeColumn } from '../../formats/cell.js';
import { meansCode, meansMoney } from '../../formats/header-meanings.js';
import { isFilled, type SheetRow } from '../../formats/sheet.js';
import { columnsLike } from '../layouts/layout.js';
import type { TableColumns } from './table-columns.js';

/**
 * Which columns describe one variant, and which describe the whole product.
 *
 * Many files describe the product only in its first row. So a column that no later row of any group
 * fills is copied down from there. Codes and amounts other than the price are not, since a sale
 * price that only the first variant has is that variant's alone.
 */
export class VariantColumns {
  /** These tell variants apart, so they never describe a parent. */
  private readonly ofVariant: Set<number>;
  private readonly notCopiedDown: Set<number>;
  /** An option's name is often only in the first row, and is copied down whatever others have. */
  private readonly optionNames: Set<number>;

  /** A layout may say with `pattern` which columns are a variant's. */
  constructor(
    headers: string[],
    columns: TableColumns,
    private readonly pattern: RegExp | undefined,
  ) {
    const indexesWhere = (test: (header: string, index: number) => boolean): number[] =>
      headers.flatMap((header, index) => (test(header, index) ? index : []));
    const isAmountOrCode = (header: string, index: number): boolean => {
      const isPrice = /^price$/i.test(header) || index === columns.price;
      return !isPrice && (meansMoney(header) || meansCode(header));
    };

    this.optionNames = new Set(columns.options.map(({ name }) => name));
    this.ofVariant = new Set([
      ...columns.skus,
      ...columns.options.flatMap(({ name, value }) => [name, value]),
      ...indexesWhere(isBarcodeColumn),
      ...columnsLike(headers, pattern),
    ]);
    this.notCopiedDown = new Set([...this.ofVariant, ...indexesWhere(isAmountOrCode)]);
  }

  isOfVariant(index: number): boolean {
    return this.ofVariant.has(index);
  }

  /** Call it for each row that continues a group, before any is copied down. */
  noteLaterRow({ cells }: SheetRow): void {
    // A layout that names a variant's columns leaves nothing to find out.
    if (this.pattern) return;
    for (const [index, cell] of cells.entries()) if (isFilled(cell)) this.notCopiedDown.add(index);
  }

  /** Fills empty cells of a group's later rows from its first. */
  copyDown([first, ...later]: SheetRow[], keyColumn: number): void {
    for (const [index, cell] of first!.cells.entries()) {
      const isCopied =
        index === keyColumn || this.optionNames.has(index) || !this.notCopiedDown.has(index);
      if (!isCopied || !isFilled(cell)) continue;
      for (const { cells } of later) if (!isFilled(cells[index])) cells[index] = cell;
    }
  }
}
