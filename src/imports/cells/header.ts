import { textFault } from '../../json/text.js';
import { invalid, Problem } from '../../problem.js';
import type { Cell } from '../../formats/cell.js';
import { isFilled, MAX_COLUMNS, type SheetRow } from '../../formats/sheet.js';
import { hasOwnIdentity, likeliestFor, ROLES } from '../drafts/common-names.js';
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

/** Whether a row has common names for a SKU or a name, and for one more role. */
export function isLikelyHeader(cells: Cell[]): boolean {
  const names = cells.map(String);
  const roles = ROLES.filter((role) => likeliestFor(role, names) !== undefined);
  return roles.length >= 2 && (roles.includes('sku') || roles.includes('name'));
}

/**
 * Common names count only where our own give no header with a SKU or a name. A template may have a
 * row of labels above that of its keys, so of two such rows the lower is taken.
 */
export function findHeader(rows: SheetRow[], options: ImportOptions): SheetRow | undefined {
  const byShape = findByShape(rows, knownHeaderTest(options));
  const isOfProducts = (options.kind ?? 'products') === 'products';
  if (!isOfProducts || hasOwnIdentity(byShape?.cells.map(String) ?? [], options.map))
    return byShape;
  const at = rows.findIndex(({ cells }) => isLikelyHeader(cells));
  if (at < 0) return byShape;
  return isLikelyHeader(rows[at + 1]?.cells ?? []) ? rows[at + 1] : rows[at];
}

/**
 * A header of two rows as one, such as `price.net` and `price.gross` for `net` and `gross` below a
 * `price` that spans both. Undefined unless the lower row is all words, has none below the SKU and
 * the name, and has one below an empty cell.
 */
export function joinHeaderRows(
  upper: SheetRow,
  lower: SheetRow,
  { map = {} }: ImportOptions,
): SheetRow | undefined {
  const names = upper.cells.map((cell) => String(cell).trim());
  const isWord = (cell: Cell): boolean => typeof cell === 'string' && /\p{L}/u.test(cell);
  const isKey = (name: string): boolean =>
    [map.sku, map.name].includes(name) ||
    (likeliestFor('sku', [name]) ?? likeliestFor('name', [name])) !== undefined;
  const filled = lower.cells.flatMap((cell, index) => (isFilled(cell) ? [index] : []));
  const isSubheader =
    names.some(isKey) &&
    filled.length > 1 &&
    filled.every((index) => isWord(lower.cells[index]!) && !isKey(names[index] ?? '')) &&
    filled.some((index) => !names[index]);
  if (!isSubheader) return undefined;

  let group = '';
  const cells = Array.from({ length: Math.max(names.length, lower.cells.length) }, (_, index) => {
    const own = String(lower.cells[index] ?? '').trim();
    group = names[index] || (own ? group : '');
    return [group, own].filter(Boolean).join('.');
  });
  return { number: lower.number, cells };
}

/**
 * The header's cells. Past the last filled one, a column counts if most rows fill it. In a text
 * file it also needs its empty cell in the header, since the rows may else have slipped.
 */
export function namesOf(header: SheetRow, rows: SheetRow[], isText: boolean): string[] {
  const isUsed = (index: number): boolean =>
    (!isText || index < header.cells.length) &&
    2 * rows.filter(({ cells }) => isFilled(cells[index])).length > Math.max(rows.length, 2);
  let width = header.cells.findLastIndex(isFilled) + 1;
  while (isUsed(width)) width++;
  return Array.from({ length: width }, (_, index) => String(header.cells[index] ?? ''));
}

/**
 * Finds the header among the first rows. Rows above it are passed over: a title or export details,
 * which fill fewer cells than the table does, and a row of group names, which names no field.
 */
function findByShape(rows: SheetRow[], isKnown: (cell: Cell) => boolean): SheetRow | undefined {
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
