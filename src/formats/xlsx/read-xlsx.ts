import type { FileHandle } from 'node:fs/promises';
import { invalid } from '../../problem.js';
import type { Cell } from '../cell.js';
import { firstFilledRows, isFilled, type Sheet, type SheetRow } from '../sheet.js';
import { readMergedRanges } from './cell-references.js';
import { readNumberStyles } from './number-styles.js';
import { damaged, Package, type Relation } from './package.js';
import { SharedStrings } from './shared-strings.js';
import { sheetRows, type CellContext } from './sheet-rows.js';

/** A cover has a few lines of text. A sheet with this many is a list, even in one column. */
const ROWS_OF_A_LIST = 50;

export interface XlsxSource {
  fd: number;
  /** A name, or a number from 1. Without it, the first sheet that is neither hidden nor a cover. */
  sheet: string | undefined;
  scratch: FileHandle;
  onRead: (done: number) => void;
  /** Tells a table's header from the lines of a cover. */
  isKnownHeader: (cell: Cell) => boolean;
  /** The same for a whole row, which counts only where no sheet has a known header. */
  isLikelyHeader: (cells: Cell[]) => boolean;
}

interface Worksheet {
  name: string;
  path: string;
  isHidden: boolean;
}

interface Contents {
  sheets: Worksheet[];
  countsFrom1904: boolean;
  awaitsCalculation: boolean;
}

interface Choice {
  chosen: Worksheet | undefined;
  /** Other sheets that hold a table. */
  others: Worksheet[];
}

export async function xlsxSheet({
  fd,
  sheet,
  scratch,
  onRead,
  ...headerTests
}: XlsxSource): Promise<Sheet> {
  const workbook = await Package.open(fd, onRead);
  const main = (await workbook.relationsOf('')).find(({ type }) => type === 'officeDocument')?.path;
  if (!main) throw damaged('it has no workbook');
  const parts = await workbook.relationsOf(main);
  const { sheets, countsFrom1904, awaitsCalculation } = await readContents(workbook, main, parts);
  if (sheets.length === 0) throw damaged('it has no sheet');

  const context: CellContext = {
    strings: new SharedStrings(scratch),
    styles: [],
    awaitsCalculation,
  };
  for (const { type, path } of parts) {
    if (type === 'sharedStrings') await context.strings.load(workbook, path);
    if (type === 'styles') context.styles = await readNumberStyles(workbook, path, countsFrom1904);
  }
  const rowsOf = ({ path }: Worksheet): AsyncGenerator<SheetRow[]> =>
    sheetRows(workbook, path, context);

  const { chosen, others } =
    sheet === undefined
      ? await chooseByContent(sheets, rowsOf, headerTests)
      : chooseByName(sheets, sheet);
  if (!chosen) throw invalid('/sheet', `must be one of ${namesOf(sheets)}`);
  const passedOver = `Only the sheet "${chosen.name}" was read, not ${namesOf(others)}.`;
  return {
    format: 'xlsx',
    warnings: others.length > 0 ? [`${passedOver} Choose another with "sheet".`] : [],
    merges: await readMergedRanges(workbook, chosen.path),
    rows: () => rowsOf(chosen),
    close: () => scratch.close(),
  };
}

const namesOf = (sheets: Worksheet[]): string => sheets.map(({ name }) => `"${name}"`).join(', ');
const isSet = (flag: string | undefined): boolean => flag === '1' || flag === 'true';

async function readContents(workbook: Package, path: string, parts: Relation[]): Promise<Contents> {
  const contents: Contents = { sheets: [], countsFrom1904: false, awaitsCalculation: false };
  await workbook.read(path, {
    open(name, attributes) {
      // Excel adds a second workbookPr among its extensions, which says nothing of dates.
      if (name === 'workbookPr') contents.countsFrom1904 ||= isSet(attributes.date1904);
      if (name === 'calcPr') contents.awaitsCalculation = isSet(attributes.fullCalcOnLoad);
      if (name !== 'sheet') return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      const part = parts.find((candidate) => candidate.id === id && candidate.type === 'worksheet');
      const isHidden = /hidden/i.test(attributes.state ?? '');
      if (part) contents.sheets.push({ name: attributes.name ?? '', path: part.path, isHidden });
    },
  });
  return contents;
}

function chooseByName(sheets: Worksheet[], wanted: string): Choice {
  const named = sheets.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  return { chosen: named ?? sheets[Number(wanted) - 1], others: [] };
}

/**
 * The first table that has a header we know, else the first table. A cover may look like a table.
 */
async function chooseByContent(
  sheets: Worksheet[],
  rowsOf: (sheet: Worksheet) => AsyncIterable<SheetRow[]>,
  { isKnownHeader, isLikelyHeader }: Pick<XlsxSource, 'isKnownHeader' | 'isLikelyHeader'>,
): Promise<Choice> {
  const visible = sheets.filter(({ isHidden }) => !isHidden);
  const tables: { sheet: Worksheet; certainty: number }[] = [];
  for (const sheet of visible) {
    const rows = await firstFilledRows(rowsOf(sheet), ROWS_OF_A_LIST);
    const filled = rows.map(({ cells }) => cells.filter(isFilled));
    const certainty =
      headerCertainty(filled, isKnownHeader) || (filled.some(isLikelyHeader) ? 0.5 : 0);
    const isTable =
      certainty > 0 || rows.length === ROWS_OF_A_LIST || filled.some((cells) => cells.length > 1);
    if (isTable) tables.push({ sheet, certainty });
  }
  const [likeliest] = tables.toSorted((a, b) => b.certainty - a.certainty);
  const chosen = likeliest?.sheet ?? visible[0] ?? sheets[0];
  return { chosen, others: tables.map(({ sheet }) => sheet).filter((sheet) => sheet !== chosen) };
}

/**
 * Scores a header: 2 if we know it, 1 if it may be only a line of a cover sheet, such as
 * `Name | Acme Ltd`, and otherwise 0.
 */
function headerCertainty(rows: Cell[][], isKnownHeader: (cell: Cell) => boolean): number {
  const wideRows = rows.filter((cells) => cells.length > 1);
  const header = (wideRows.length > 0 ? wideRows : rows.slice(0, 1)).find((cells) =>
    cells.some(isKnownHeader),
  );
  if (!header) return 0;
  const [label, value] = header;
  const mayBeLabel = /^(name|title|description|type|source)$/i.test(String(label));
  const isShortAndNarrow = rows.length < ROWS_OF_A_LIST && rows.every((cells) => cells.length <= 2);
  return mayBeLabel && isShortAndNarrow && !isKnownHeader(value ?? '') ? 1 : 2;
}
