import { splitAmount, withoutCentsDash } from '../../formats/amounts.js';
import { hasLeadingZero, readNumber, type DecimalMark } from '../../formats/cell-numbers.js';
import type { ColumnProfile } from '../../formats/column-profile.js';
import { RowFault } from '../drafts/drafts.js';
import type { Warn } from '../notes.js';
import { quoted, type ColumnType } from '../../formats/column-types.js';

/**
 * Reads the text cells of one column as numbers. Each method gives undefined for a cell that is not
 * a number.
 */
export class NumberCells {
  private hasNamedCurrency = false;
  private hasExplainedMark = false;

  constructor(
    private readonly header: string,
    private readonly profile: ColumnProfile,
    private readonly type: ColumnType,
    private readonly decimalOption: DecimalMark | undefined,
    private readonly warn: Warn,
  ) {}

  /**
   * For a column that must hold numbers. A cell that can be read as two different numbers is an
   * error.
   */
  declared(text: string): number | undefined {
    const [number, other] = this.readings(text, this.type.numbers.mark);
    if (number !== undefined && this.type.named === 'number') this.explainMark();
    if (other === undefined) return number;
    throw new RowFault(
      this.header,
      `is "${text}", which may be ${number} or ${other}. Set "decimal" to "." or ","`,
    );
  }

  /**
   * For a column that should hold numbers, by its header or the stored values. A cell that is not
   * clearly a number gets a warning.
   */
  expected(text: string, row: number): number | undefined {
    const number = this.clear(text);
    if (number !== undefined) return number;
    const [, other] = this.plainReadings(text);
    this.warn(
      row,
      this.header,
      `${quoted(text)} was kept as text, because ${this.whyText(text, other)}.`,
    );
    return undefined;
  }

  /** The same without a warning for a cell that is not a number. */
  clear(text: string): number | undefined {
    const [number, other] = this.plainReadings(text);
    if (number === undefined || other !== undefined) return undefined;
    this.explainMark();
    return number;
  }

  /** Like `readings`, but none for a list or a code. */
  private plainReadings(text: string): number[] {
    const isList = this.type.commaMeansList && text.includes(',');
    const mark = this.type.numbers.mark ?? this.decimalOption;
    return isList || hasLeadingZero(text) ? [] : this.readings(withoutCentsDash(text), mark);
  }

  /** The numbers that a cell can be: none, one, or two where its decimal mark is in doubt. */
  private readings(text: string, mark: DecimalMark | undefined): number[] {
    const numbers = readEitherWay(text, mark);
    if (numbers.length > 0 || this.profile.currencies.size !== 1) return numbers;
    const amount = splitAmount(text);
    if (!amount) return [];
    if (!this.hasNamedCurrency) {
      this.hasNamedCurrency = true;
      this.warn(
        null,
        this.header,
        `was read as numbers. Its currency, ${amount.currency}, was not stored.`,
      );
    }
    return readEitherWay(amount.numberText, mark);
  }

  private explainMark(): void {
    const { warning } = this.type.numbers;
    if (warning && !this.hasExplainedMark) this.warn(warning.row, this.header, warning.detail);
    this.hasExplainedMark = true;
  }

  private whyText(text: string, secondReading: number | undefined): string {
    if (secondReading !== undefined) {
      const remedy = 'Set the option decimal to . or ,';
      return `it may have a decimal mark or a thousands separator. ${remedy}`;
    }
    if (hasLeadingZero(text)) return 'it starts with a zero';
    const { currencies } = this.profile;
    if (currencies.size > 1 && splitAmount(text)) {
      return (
        `the column mixes currencies (${[...currencies].join(', ')}). ` +
        'Give each a column of its own'
      );
    }
    return 'it is no number. Filters on numbers will pass it over';
  }
}

function readEitherWay(text: string, mark: DecimalMark | undefined): number[] {
  if (mark) {
    const number = readNumber(text, mark);
    return number === undefined ? [] : [number];
  }
  const readings = new Set([readNumber(text, '.'), readNumber(text, ',')]);
  return [...readings].filter((number) => number !== undefined);
}
