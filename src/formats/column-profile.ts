import { splitAmount } from './amounts.js';
import { hasLeadingZero, readNumber, type DecimalMark } from './cell-numbers.js';
import type { Cell } from './cell.js';

export interface Sample {
  row: number;
  text: string;
}

const LOCAL_DATE = /^(\d{1,2}([./-])\d{1,2}\2\d{4}|\d{4}([./])\d{1,2}\3\d{1,2})$/;
const MEASURE = /^(?:[$€£¥] ?[\d.,]+|[\d.,]+(?: ?[%$€£]| \p{L}{1,4}))$/u;

const isBooleanText = (text: string): boolean => /^(true|false)$/i.test(text);

export function isJsonText(text: string): boolean {
  try {
    return /^[[{]/.test(text) && Boolean(JSON.parse(text));
  } catch {
    return false;
  }
}

/** What the filled cells of one column could all be. */
export class ColumnProfile {
  filled = 0;
  readonly counts = { number: 0, boolean: 0, json: 0, null: 0, date: 0, measure: 0 };
  /** Of the cells that are a number with a currency. Two are enough to know that they are mixed. */
  readonly currencies = new Set<string>();
  /** The decimal marks under which every number so far can be read. */
  readonly marks = new Set<DecimalMark>(['.', ',']);
  /** The first cell that is one number with a decimal point and another with a decimal comma. */
  twofold: Sample | undefined;
  firstText: Sample | undefined;
  hasLeadingZero = false;
  /** Whether a number has a comma in it, which may be a list's. */
  hasComma = false;

  add(cell: Cell, row: number): void {
    this.filled++;
    if (typeof cell !== 'string') {
      this.counts[typeof cell === 'number' ? 'number' : 'boolean']++;
      return;
    }
    const text = cell.trim();
    if (/^[-−.,\d]/.test(text) && this.addNumber(text, row)) {
      this.hasLeadingZero ||= hasLeadingZero(text);
      this.counts.number++;
      return;
    }
    this.addAmount(text, row);
    this.firstText ??= { row, text };
    if (isBooleanText(text)) this.counts.boolean++;
    else if (text === 'null') this.counts.null++;
    else if (isJsonText(text)) this.counts.json++;
    else if (LOCAL_DATE.test(text)) this.counts.date++;
    else if (MEASURE.test(text)) this.counts.measure++;
  }

  private addAmount(text: string, row: number): void {
    const amount = splitAmount(text);
    if (!amount || !this.addNumber(amount.numberText, row)) return;
    if (this.currencies.size < 2) this.currencies.add(amount.currency);
  }

  /** Notes what a number says about the decimal mark. False if the text is no number. */
  private addNumber(text: string, row: number): boolean {
    if (/^\d{1,15}$/.test(text)) return true;
    const withPoint = readNumber(text, '.');
    const withComma = readNumber(text, ',');
    if (withPoint === undefined && withComma === undefined) return false;
    if (withPoint === undefined) this.marks.delete('.');
    else if (withComma === undefined) this.marks.delete(',');
    else if (withPoint !== withComma) this.twofold ??= { row, text };
    this.hasComma ||= text.includes(',');
    return true;
  }

  /** Whether any cell is a number, with or without a currency. */
  get hasNumbers(): boolean {
    return this.counts.number > 0 || this.currencies.size > 0;
  }

  /** Numbers may still turn out to be text, if their decimal mark cannot be told. */
  get kind(): 'number' | 'boolean' | 'json' | 'text' {
    const { filled, counts } = this;
    if (filled === 0) return 'text';
    if (counts.number === filled) return this.hasLeadingZero ? 'text' : 'number';
    if (counts.boolean === filled) return 'boolean';
    return counts.json > 0 && counts.json + counts.null === filled ? 'json' : 'text';
  }
}
