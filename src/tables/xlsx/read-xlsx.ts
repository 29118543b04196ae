import type { FileHandle } from 'node:fs/promises';
import { LIMITS } from '../../limits.js';
import { invalid, Problem } from '../../problem.js';
import type { Cell } from '../cell.js';
import { MAX_COLUMNS, type Sheet, type SheetRow } from '../sheet.js';
import { readNumberStyles, type NumberStyle } from './number-styles.js';
import { damaged, Package, type Attributes } from './package.js';
import { decodeText, SharedStrings } from './shared-strings.js';

const BATCH_CHARS = 1024 ** 2;

export interface XlsxSource {
  fd: number;
  /** A name, or a number from 1. Without it, the first sheet that is not hidden. */
  sheet: string | undefined;
  scratch: FileHandle;
  onRead: (done: number) => void;
}

export async function xlsxSheet({ fd, sheet, scratch, onRead }: XlsxSource): Promise<Sheet> {
  const workbook = await Package.open(fd, onRead);
  const main = (await workbook.relationsOf('')).find(({ type }) => type === 'officeDocument')?.path;
  if (!main) throw damaged('it has no workbook');
  const parts = await workbook.relationsOf(main);
  const sheets: { name: string; path: string; isHidden: boolean }[] = [];
  let countsFrom1904 = false;
  await workbook.read(main, {
    open(name, attributes) {
      if (name === 'workbookPr') countsFrom1904 = /^(1|true)$/.test(attributes.date1904 ?? '');
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      const path = name === 'sheet' && parts.find((part) => part.id === id && part.type === 'worksheet')?.path;
      if (path) sheets.push({ name: attributes.name ?? '', path, isHidden: /hidden/i.test(attributes.state ?? '') });
    },
  });

  const strings = new SharedStrings(scratch);
  let styles: (NumberStyle | undefined)[] = [];
  for (const { type, path } of parts) {
    if (type === 'sharedStrings') await strings.load(workbook, path);
    if (type === 'styles') styles = await readNumberStyles(workbook, path, countsFrom1904);
  }
  const rowsOf = (path: string): AsyncGenerator<SheetRow[]> => sheetRows(workbook, path, strings, styles);

  const filled = [];
  for (const candidate of sheet === undefined ? sheets.filter(({ isHidden }) => !isHidden) : []) {
    if (await hasTable(rowsOf(candidate.path))) filled.push(candidate);
  }
  const chosen =
    sheet === undefined
      ? (filled[0] ?? sheets[0])
      : (sheets.find(({ name }) => name.toLowerCase() === sheet.toLowerCase()) ?? sheets[Number(sheet) - 1]);
  const names = (list: typeof sheets): string => list.map(({ name }) => `"${name}"`).join(', ');
  if (!chosen)
    throw sheets.length > 0 ? invalid('/sheet', `must be one of ${names(sheets)}`) : damaged('it has no sheet');
  return {
    format: 'xlsx',
    warnings:
      filled.length > 1
        ? [`Only the sheet "${chosen.name}" was read, not ${names(filled.slice(1))}. Choose another with "sheet".`]
        : [],
    rows: () => rowsOf(chosen.path),
    close: () => scratch.close(),
  };
}

/** An empty sheet, or a cover with a few lines of text, has no row with two cells. */
async function hasTable(batches: AsyncIterable<SheetRow[]>): Promise<boolean> {
  for await (const rows of batches) {
    if (rows.some(({ number, cells }) => number > 50 || cells.filter((cell) => cell !== '').length > 1)) return true;
  }
  return false;
}

async function* sheetRows(
  workbook: Package,
  path: string,
  strings: SharedStrings,
  styles: (NumberStyle | undefined)[],
): AsyncGenerator<SheetRow[]> {
  const rows: SheetRow[] = [];
  let row: SheetRow = { number: 0, cells: [] };
  let cell: Attributes = {};
  let text: string | undefined;
  let [inValue, inPhonetics, isFormula] = [false, false, false];

  const valueOf = (source: string): Cell => {
    if (cell.t === 'b') return source === '1' || source === 'true';
    if (cell.t === 'd') return source.replace(/T00:00:00(\.0+)?Z?$/, '');
    if (cell.t === 's') return strings.get(Number(source));
    if (cell.t === 'str' || cell.t === 'inlineStr') return decodeText(source);
    const number = Number(source);
    return Number.isFinite(number) && (source.length < 16 || /[.e]/i.test(source) || Number.isSafeInteger(number))
      ? (styles[Number(cell.s ?? 0)]?.(number) ?? number)
      : source;
  };

  const endCell = (): void => {
    const index = cell.r ? columnIndex(cell.r) : row.cells.length;
    if (!(index >= 0 && index < MAX_COLUMNS)) throw damaged(`it has a cell at ${cell.r}`);
    if (cell.t === 'e') row.fault ??= { index, detail: `holds the spreadsheet error ${text}; correct the cell` };
    if (isFormula && !text && cell.t !== 'str')
      row.fault ??= { index, detail: 'holds a formula without its result; open the file in a spreadsheet and save it' };
    if (!text && cell.r) return;
    while (row.cells.length < index) row.cells.push('');
    row.cells[index] = text ? valueOf(text) : '';
  };

  const chunks = workbook.stream(path, {
    open(name, attributes) {
      if (name === 'row') row = { number: Number(attributes.r) % 2 ** 31 || row.number + 1, cells: [] };
      else if (name === 'c') [cell, text, isFormula] = [attributes, undefined, false];
      else if (name === 'f') isFormula = true;
      else if (name === 'rPh') inPhonetics = true;
      inValue = (name === 'v' || name === 't') && !inPhonetics;
    },
    text(part) {
      if (inValue) text = (text ?? '') + part;
      if (text && text.length > 8 * LIMITS.documentBytes)
        throw new Problem('too_large', `Row ${row.number} is over the limit of 2 MiB.`);
    },
    close(name) {
      inValue = false;
      if (name === 'c') endCell();
      else if (name === 'row') rows.push(row);
      else if (name === 'rPh') inPhonetics = false;
    },
  });
  try {
    while (!(await chunks.next()).done) yield* inBatches(rows.splice(0));
  } finally {
    await chunks.return(undefined);
  }
}

/** A few bytes of XML can name a long shared text many times over. */
function* inBatches(rows: SheetRow[]): Generator<SheetRow[]> {
  let [start, size] = [0, 0];
  for (const [index, { cells }] of rows.entries()) {
    for (const cell of cells) size += typeof cell === 'string' ? cell.length : 8;
    if (size < BATCH_CHARS && index < rows.length - 1) continue;
    yield rows.slice(start, index + 1);
    [start, size] = [index + 1, 0];
  }
}

function columnIndex(reference: string): number {
  let index = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) index = index * 26 + (reference.charCodeAt(at) & 31);
  return index - 1;
}
