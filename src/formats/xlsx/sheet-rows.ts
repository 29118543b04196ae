import { LIMITS } from '../../limits.js';
import { Problem } from '../../problem.js';
import type { Cell } from '../cell.js';
import { MAX_COLUMNS, type SheetRow } from '../sheet.js';
import { columnIndex } from './cell-references.js';
import type { NumberStyle } from './number-styles.js';
import type { Attributes, XmlListener } from '../xml.js';
import { damaged, type Package } from './package.js';
import { decodeText, type SharedStrings } from './shared-strings.js';

const BATCH_CHARS = 1024 ** 2;
const RECALCULATE = 'open the file in a spreadsheet and save it';

/** What a workbook's other parts say about the cells of its sheets. */
export interface CellContext {
  strings: SharedStrings;
  styles: (NumberStyle | undefined)[];
  /** Set by programs that cannot calculate. Some of them write 0 as the result of every formula. */
  awaitsCalculation: boolean;
}

export async function* sheetRows(
  workbook: Package,
  path: string,
  context: CellContext,
): AsyncGenerator<SheetRow[]> {
  const listener = new RowListener(context);
  const chunks = workbook.stream(path, listener);
  try {
    while (!(await chunks.next()).done) yield* inBatches(listener.rows.splice(0));
  } finally {
    await chunks.return(undefined);
  }
}

interface OpenCell {
  attributes: Attributes;
  text: string;
  isFormula: boolean;
}

class RowListener implements XmlListener {
  readonly rows: SheetRow[] = [];
  private row: SheetRow = { number: 0, cells: [] };
  private cell: OpenCell = { attributes: {}, text: '', isFormula: false };
  /** Excel's extensions, after the data, use the same element names for other things. */
  private isPastData = false;
  private inValue = false;
  private inPhonetics = false;

  constructor(private readonly context: CellContext) {}

  open(name: string, attributes: Attributes): void {
    if (this.isPastData) return;
    if (name === 'c') this.cell = { attributes, text: '', isFormula: false };
    else if (name === 'row') this.startRow(attributes);
    else if (name === 'f') this.cell.isFormula = true;
    else if (name === 'rPh') this.inPhonetics = true;
    this.inValue = (name === 'v' || name === 't') && !this.inPhonetics;
  }

  text(part: string): void {
    if (!this.inValue) return;
    this.cell.text += part;
    if (this.cell.text.length > 8 * LIMITS.documentBytes) {
      throw new Problem('too_large', `Row ${this.row.number} is over the limit of 2 MiB.`);
    }
  }

  close(name: string): void {
    this.inValue = false;
    if (this.isPastData) return;
    if (name === 'c') this.endCell();
    else if (name === 'row') this.rows.push(this.row);
    else if (name === 'rPh') this.inPhonetics = false;
    else if (name === 'sheetData') this.isPastData = true;
  }

  private startRow({ r, hidden }: Attributes): void {
    this.row = { number: Number(r) % 2 ** 31 || this.row.number + 1, cells: [] };
    if (hidden === '1' || hidden === 'true') this.row.isHidden = true;
  }

  private endCell(): void {
    const { row, cell } = this;
    const reference = cell.attributes.r;
    const index = reference ? columnIndex(reference) : row.cells.length;
    if (!(index >= 0 && index < MAX_COLUMNS)) throw damaged(`it has a cell at ${reference}`);

    const whyUnread = this.whyUnread(cell);
    const fault = whyUnread ? undefined : faultOf(cell);
    if (whyUnread) {
      row.unread ??= [];
      row.unread.push({ index, detail: whyUnread });
    }
    if (fault) row.fault ??= { index, detail: fault };

    const isEmpty = cell.text === '' || whyUnread !== undefined;
    if (isEmpty && reference) return;
    while (row.cells.length < index) row.cells.push('');
    row.cells[index] = isEmpty ? '' : this.valueOf(cell);
  }

  private whyUnread({ attributes, text, isFormula }: OpenCell): string | undefined {
    // Excel writes a picture as an error that points to metadata (vm); WPS Office, as a formula.
    if ((attributes.t === 'e' && attributes.vm) || (isFormula && text.startsWith('=DISPIMG('))) {
      return (
        'holds a picture or a linked value, which was left out. ' +
        "Put a picture's URL there instead."
      );
    }
    if (isFormula && text === '0' && this.context.awaitsCalculation) {
      return `holds a formula that was never calculated, and was left out; ${RECALCULATE}.`;
    }
    return undefined;
  }

  private valueOf({ attributes, text }: OpenCell): Cell {
    const type = attributes.t;
    if (type === 'b') return text === '1' || text === 'true';
    if (type === 'd') return text.replace(/T00:00:00(\.0+)?Z?$/, '');
    if (type === 's') return this.context.strings.get(Number(text));
    if (type === 'str' || type === 'inlineStr') return decodeText(text);
    const number = Number(text);
    const losesDigits = text.length >= 16 && !/[.e]/i.test(text) && !Number.isSafeInteger(number);
    if (!Number.isFinite(number) || losesDigits) return text;
    return this.context.styles[Number(attributes.s ?? 0)]?.(number) ?? number;
  }
}

function faultOf({ attributes, text, isFormula }: OpenCell): string | undefined {
  if (attributes.t === 'e') return `holds the spreadsheet error ${text}; correct the cell`;
  if (isFormula && text === '' && attributes.t !== 'str')
    return `holds a formula without its result; ${RECALCULATE}`;
  return undefined;
}

/** A few bytes of XML can name a long shared text many times over. */
function* inBatches(rows: SheetRow[]): Generator<SheetRow[]> {
  let start = 0;
  let size = 0;
  for (const [index, { cells }] of rows.entries()) {
    for (const cell of cells) size += typeof cell === 'string' ? cell.length : 8;
    if (size < BATCH_CHARS && index < rows.length - 1) continue;
    yield rows.slice(start, index + 1);
    start = index + 1;
    size = 0;
  }
}
