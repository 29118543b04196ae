import { splitAmount } from '../../formats/amounts.js';
import { readNumber } from '../../formats/cell-numbers.js';
import type { Cell } from '../../formats/cell.js';
import { isFilled, type SheetRow } from '../../formats/sheet.js';

/** The columns that say which product a row is. -1 for one that the table lacks. */
export interface KeyColumns {
  sku: number;
  name: number;
}

const TOTAL_WORD =
  '(?:grand |sub[- ]?|sous-)?totals?|sum|(?:zwischen|gesamt|end)?summe|' +
  'gesamt(?:betrag|wert)?|insgesamt|' +
  'totale|totaal|totalt|suma|summa|razem|celkem|toplam|итого|всего|合計|合计|小計|总计|합계';
const AFTER_TOTAL =
  'net|gross|netto|brutto|excl|incl|for|of|all|amount|value|price|sum|' +
  'général|ht|ttc|eur|usd|gbp|chf';
/** `Total`, `Total: 3`, `Total (net)`, `VAT 19%`, and `Cups Total` as Excel labels a subtotal. */
const TOTALS_LABEL = new RegExp(
  `^(?:(?:${TOTAL_WORD})(?: ?:.*| \\(.*\\)| (?:${AFTER_TOTAL})\\b.*)?|.+ total|subtotal .+|` +
    '(?:vat|tax|mwst\\.?|ust\\.?|tva|iva|btw) \\(?[\\d.,]+ ?%\\)?)$',
  'iu',
);
const ITEM_COUNT = /^\d+ \p{L}+$/u;
const FOOTNOTE = /^(\*+ ?|(note|nota|hinweis|remarque) ?: )\p{L}.* .* |:$/iu;

function figureOf(cell: Cell | undefined): number | undefined {
  if (typeof cell !== 'string') return typeof cell === 'number' ? cell : undefined;
  const text = splitAmount(cell.trim())?.numberText ?? cell.trim();
  return readNumber(text, '.') ?? readNumber(text, ',');
}

const isTotalsLabel = (cell: Cell | undefined): boolean =>
  typeof cell === 'string' && TOTALS_LABEL.test(cell.trim());

/**
 * Price lists that are made for people have rows that are no products: totals, headings, footnotes,
 * and the header again on each page. Give it the rows of one pass, in order.
 *
 * Where products have both a SKU and a name, a row counts as a total if it is labelled as one and
 * lacks its SKU or its name. Where they have only one of the two, "Colgate Total" may be a product,
 * so a row of totals must also add up. A row with a single filled cell is judged by how the SKUs of
 * the first full rows look.
 */
export class NonProductRows {
  private readonly usualSkus: string[];
  private readonly needsSums: boolean;
  /** By column, over all rows so far and over those since the last row of totals. */
  private readonly sums = { all: [] as number[], section: [] as number[], rowCount: 0 };

  constructor(
    private readonly headers: string[],
    private readonly keys: KeyColumns,
    firstRows: SheetRow[],
  ) {
    const fullRows = firstRows
      .map(({ cells }) => cells)
      .filter(
        (cells) =>
          cells.filter(isFilled).length > 1 &&
          !cells.some(isTotalsLabel) &&
          !this.repeatsHeader(cells),
      );
    const skus = fullRows.map((cells) => String(cells[keys.sku] ?? '').trim()).filter(Boolean);
    this.usualSkus = 2 * skus.length >= fullRows.length ? skus : [];
    this.needsSums = this.usualSkus.length === 0 || keys.name < 0;
  }

  /** What the row is, if it is no product. */
  describe({ cells, isBanner }: SheetRow): string | undefined {
    if (this.repeatsHeader(cells)) return 'the header once more';
    if (this.isTotals(cells)) {
      this.sums.section = [];
      return 'a row of totals';
    }
    if (isBanner || this.isLoneText(cells)) return 'a heading or a footnote';
    if (this.needsSums) this.addUp(cells);
    return undefined;
  }

  /** For a row that `describe` has let pass. */
  mayBeTotals({ cells }: SheetRow): boolean {
    return this.needsSums && this.hasTotalsLabel(cells);
  }

  private repeatsHeader(cells: Cell[]): boolean {
    const isSame = (header: string, index: number): boolean =>
      isFilled(cells[index])
        ? String(cells[index]).toLowerCase() === header.toLowerCase()
        : header === `column_${index + 1}`;
    return this.headers.length > 1 && this.headers.every(isSame) && cells.some(isFilled);
  }

  private isTotals(cells: Cell[]): boolean {
    if (!this.hasTotalsLabel(cells)) return false;
    const lacksUsualSku = this.usualSkus.length > 0 && !isFilled(cells[this.keys.sku]);
    return !this.needsSums || lacksUsualSku || this.addsUp(cells);
  }

  private hasTotalsLabel(cells: Cell[]): boolean {
    const sku = cells[this.keys.sku];
    const name = cells[this.keys.name];
    if (!isFilled(sku)) return cells.some(isTotalsLabel);
    return (!isFilled(name) || ITEM_COUNT.test(String(name))) && isTotalsLabel(sku);
  }

  private addUp(cells: Cell[]): void {
    const { all, section } = this.sums;
    this.sums.rowCount++;
    for (const [index, cell] of cells.entries()) {
      const figure = figureOf(cell) ?? 0;
      all[index] = (all[index] ?? 0) + figure;
      section[index] = (section[index] ?? 0) + figure;
    }
  }

  private addsUp(cells: Cell[]): boolean {
    const { all, section, rowCount } = this.sums;
    const isSum = (cell: Cell, index: number): boolean => {
      const figure = figureOf(cell);
      return (
        Boolean(figure) &&
        [all[index], section[index]].some((sum = 0) => Math.abs(sum - (figure ?? 0)) < 0.01)
      );
    };
    return rowCount > 1 && cells.some(isSum);
  }

  private isLoneText(cells: Cell[]): boolean {
    const at = cells.findIndex(isFilled);
    const cell = cells[at];
    if (typeof cell !== 'string' || cells.findLastIndex(isFilled) !== at || this.headers.length < 2)
      return false;
    if (FOOTNOTE.test(cell.trim())) return true;
    if (this.usualSkus.length === 0) return false;
    return at === this.keys.sku
      ? this.isUnlikeSkus(cell.trim())
      : at === 0 || at === this.keys.name;
  }

  private isUnlikeSkus(text: string): boolean {
    const noSkuHas = (pattern: RegExp): boolean => !this.usualSkus.some((sku) => pattern.test(sku));
    if (/\s/.test(text)) return noSkuHas(/\s/);
    const isWord = /^\p{L}+$/u.test(text);
    return isWord && (noSkuHas(/^\D*$/) || (/\p{Ll}/u.test(text) && noSkuHas(/\p{Ll}/u)));
  }
}
