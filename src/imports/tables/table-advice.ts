import { readNumber } from '../../formats/cell-numbers.js';
import { isFilled } from '../../formats/sheet.js';
import { looksLikeCode, looksLikeName, mappingAdvice, NO_SKU_EFFECT } from '../advice.js';
import type { Table } from '../cells/table.js';
import type { ReaderContext } from '../readers/reader.js';
import type { TableColumns } from './table-columns.js';

/** Says which columns were taken for what, and suggests what might read a plain table better. */
export function adviseOnTable(table: Table, columns: TableColumns, context: ReaderContext): void {
  const { headers } = table;
  const { options, advice, warn } = context;
  const taken = (['sku', 'name', 'parent'] as const).flatMap((field) => {
    const header = columns.common[field];
    return header ? `"${header}" for the ${field}` : [];
  });
  const howToChange = 'If that is wrong, use "map", as in map=sku:COLUMN.';
  if (taken.length > 0) warn(null, null, `The import took ${taken.join(', ')}. ${howToChange}`);

  const missing = (['sku', 'name'] as const).filter((field) => columns.fields[field] < 0);
  if (missing.includes('sku') && options.variantsBy === undefined) {
    const remedy = mappingAdvice('column', 'sku', headers);
    warn(null, null, `No column is called ${missing.join(' or ')}. ${NO_SKU_EFFECT} ${remedy}`);
  }
  if (missing.length === 2 && !options.columns && isData(headers))
    advice.suggest('columns', namesForData(table).join(','));

  const records = table.firstRows.map(({ cells }) =>
    Object.fromEntries(
      headers.map((header, at) => [header, isFilled(cells[at]) ? cells[at] : null]),
    ),
  );
  advice.judgeRecords(records, options);
  const isGrouped =
    options.variantsBy !== undefined ||
    columns.fieldColumns.some(({ field }) => field === 'parent');
  if (!isGrouped) advice.judgeGroups(records, headers[columns.fields.name]);
}

/** A header seldom holds numbers. */
const isData = (headers: string[]): boolean =>
  4 * headers.filter((header) => readNumber(header, '.') !== undefined).length >= headers.length;

function namesForData({ headers, firstRows }: Table): string[] {
  const cellsAt = (at: number): unknown[] => firstRows.map(({ cells }) => cells[at]);
  const firstLike = (test: (cell: unknown) => boolean): number =>
    headers.findIndex((_, at) => {
      const cells = cellsAt(at);
      return new Set(cells).size === cells.length && 2 * cells.filter(test).length > cells.length;
    });
  const names = new Map([
    [Math.max(firstLike(looksLikeCode), 0), 'sku'],
    [firstLike(looksLikeName), 'name'],
  ]);
  return headers.map((_, at) => names.get(at) ?? `column_${at + 1}`);
}
