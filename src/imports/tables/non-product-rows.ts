import { splitAmount } from '../../tables/amounts.js';
import type { Cell } from '../../tables/cell.js';
import { isFilled, type SheetRow } from '../../tables/sheet.js';

/** The columns that say which product a row is. -1 for one that the table lacks. */
export interface KeyColumns {
  sku: number;
  name: number;
}

const TOTAL_WORD =
  '(?:(?:grand |sub[- ]?|sous-)?totals?|sum|(?:zwischen|gesamt|end)?summe|gesamt|insgesamt|' +
  'total général|totale|totaal|totalt|suma|summa|razem|celkem|toplam|итого|всего|合計|合计|小計|总计|합계)';
/** `Total`, `Total:`, `Total (net)`, `Total for cups`, and `Cups Total` as Excel labels a subtotal. */
const TOTALS_LABEL = new RegExp(
  `^(?:${TOTAL_WORD}(?: ?:.*| \\(.*\\)| (?:net|gross|netto|brutto|excl|incl|for|of|all)\\b.*)?|.+ Total|subtotal .+)$`,
  'iu',
);
const FOOTNOTE = /^(\*+ ?|note: )\p{L}.* .* |:$/iu;

const isFigure = (cell: Cell): boolean =>
  typeof cell === 'number' || /^[-−\d.,\s%']+$/.test(String(cell)) || splitAmount(String(cell).trim()) !== undefined;

/**
 * Price lists that are made for people have rows that are no products: totals, headings, footnotes,
 * and the header again on each page. A row with both a SKU and a name is never one of the first
 * three. A row with only one filled cell is judged by how the SKUs of the first full rows look.
 */
export class NonProductRows {
  private readonly fullRowsHaveSkus: boolean;
  private readonly skusHaveSpaces: boolean;
  private readonly skusHaveDigits: boolean;
  private readonly skusAreCapitals: boolean;

  constructor(
    private readonly headers: string[],
    private readonly keys: KeyColumns,
    firstRows: SheetRow[],
  ) {
    const fullRows = firstRows.filter(
      ({ cells }) => cells.filter(isFilled).length > 1 && !this.isTotals(cells) && !this.repeatsHeader(cells),
    );
    const skus = fullRows.map(({ cells }) => String(cells[keys.sku] ?? '').trim());
    this.fullRowsHaveSkus = skus.length > 0 && !skus.includes('');
    this.skusHaveSpaces = skus.some((sku) => /\s/.test(sku));
    this.skusHaveDigits = skus.every((sku) => /\d/.test(sku));
    this.skusAreCapitals = skus.every((sku) => !/\p{Ll}/u.test(sku));
  }

  /** What the row is, if it is no product. */
  describe({ cells, isBanner }: SheetRow): string | undefined {
    if (this.repeatsHeader(cells)) return 'the header once more';
    if (isFilled(cells[this.keys.sku]) && isFilled(cells[this.keys.name])) return undefined;
    if (this.isTotals(cells)) return 'a row of totals';
    return isBanner || this.isLoneText(cells) ? 'a heading or a footnote' : undefined;
  }

  private repeatsHeader(cells: Cell[]): boolean {
    return this.headers.length > 1 && this.headers.every((header, index) => cells[index] === header);
  }

  /** A label, and nothing else but figures. */
  private isTotals(cells: Cell[]): boolean {
    const labelAt = cells.findIndex((cell) => isFilled(cell) && !isFigure(cell));
    if (labelAt < 0 || !TOTALS_LABEL.test(String(cells[labelAt]).trim())) return false;
    const hasOwnSku = labelAt !== this.keys.sku && isFilled(cells[this.keys.sku]);
    return !hasOwnSku && cells.slice(labelAt + 1).every((cell) => !isFilled(cell) || isFigure(cell));
  }

  private isLoneText(cells: Cell[]): boolean {
    const at = cells.findIndex(isFilled);
    const cell = cells[at];
    if (typeof cell !== 'string' || cells.findLastIndex(isFilled) !== at || this.headers.length < 2) return false;
    if (FOOTNOTE.test(cell.trim())) return true;
    if (!this.fullRowsHaveSkus) return false;
    return at === this.keys.sku ? this.isUnlikeSkus(cell.trim()) : at === 0 || at === this.keys.name;
  }

  private isUnlikeSkus(text: string): boolean {
    const isSentence = /\s/.test(text) && !this.skusHaveSpaces;
    const isWord = /^\p{L}+$/u.test(text) && (this.skusHaveDigits || (this.skusAreCapitals && /\p{Ll}/u.test(text)));
    return isSentence || isWord;
  }
}
