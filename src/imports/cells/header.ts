import { textFault } from '../../json/text.js';
import { invalid, Problem } from '../../problem.js';
import type { Cell } from '../../formats/cell.js';
import { isFilled, MAX_COLUMNS, type SheetRow } from '../../formats/sheet.js';
import { fieldName } from '../drafts/record.js';
import type { ImportOptions } from '../import-options.js';
import type { Warn } from '../notes.js';

const KNOWN_HEADERS = [
  'sku',
  'name',
  'title',
  'id',
  'description',
  'category',
  'price',
  'code',
  'parent',
  'handle',
  'type',
  'source',
  'target',
];

export const knownHeaderTest = ({ map = {} }: ImportOptions): ((cell: Cell) => boolean) => {
  const known = new Set([...KNOWN_HEADERS, ...Object.values(map).map(fieldName)]);
  return (cell) => known.has(fieldName(String(cell)));
};

/**
 * Finds the header among the first rows. Rows above it are passed over: a title or export details,
 * which fill fewer cells than the table does, and a row of group names, which names no field.
 */
export function findHeader(
  rows: SheetRow[],
  isKnown: (cell: Cell) => boolean,
): SheetRow | undefined {
  const filled = ({ cells }: SheetRow): number => cells.filter(isFilled).length;
  const namesFields = (row: SheetRow | undefined): boolean =>
    row !== undefined &&
    (row.cells.filter(isKnown).length >= 2 ||
      row.cells.some((cell) => fieldName(String(cell)) === 'sku'));
  const widest = Math.max(...rows.map(filled));
  const at = rows.findIndex((row) => namesFields(row) || filled(row) >= 0.6 * widest);
  // A line such as `Name, Acme Ltd` has a known word too, but is narrower than the table below it.
  const width = rows[at] ? filled(rows[at]) : 0;
  const wider = rows.slice(at, at + 10).find((row) => namesFields(row) && filled(row) > width);
  if (wider && !namesFields(rows[at])) return wider;
  if (rows[at]?.cells.some(isKnown) && (namesFields(rows[at]) || !namesFields(rows[at + 1])))
    return rows[at];
  // A list of names whose commas are not quoted is wider than its header.
  const isList =
    rows[0]?.cells.length === 1 && rows[0].cells.every(isKnown) && !rows[at]?.cells.some(isKnown);
  return rows.slice(at, at + 10).find(namesFields) ?? rows[isList ? 0 : at];
}

/** Trims the names, and makes one up for a column that has none or repeats another's. */
export function distinctNames(given: string[], row: number | null, warn: Warn): string[] {
  if (given.length > MAX_COLUMNS)
    throw new Problem(
      'limit_exceeded',
      `The table has more than the limit of ${MAX_COLUMNS} columns.`,
    );
  const names = given.map((name) => name.trim());
  const taken = new Set(names);
  const seen = new Set<string>();
  return names.map((name, index) => {
    const fault =
      textFault(name) ??
      (name.split('.').includes('__proto__')
        ? 'is a key that JavaScript treats specially; rename it'
        : undefined);
    if (fault) throw invalid('/columns', `has a name, in column ${index + 1}, that ${fault}`);
    if (name !== '' && !seen.has(name)) {
      seen.add(name);
      return name;
    }
    let substitute = `${name || 'column'}_${index + 1}`;
    while (taken.has(substitute)) substitute += '_';
    if (name !== '')
      warn(
        row,
        name,
        `stands twice in the header, so column ${index + 1} is called "${substitute}".`,
      );
    return substitute;
  });
}
