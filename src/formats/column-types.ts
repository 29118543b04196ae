import type { DecimalMark } from './cell-numbers.js';
import { isBarcodeColumn, isSkuColumn } from './cell.js';
import type { ColumnProfile } from './column-profile.js';
import { meansCode, meansMoney } from './header-meanings.js';
import {
  decideMark,
  type ColumnWarning,
  type MarkDecision,
  type NumberDialect,
} from './decimal-marks.js';

export type ValueType = 'text' | 'number' | 'boolean' | 'json';

/** What a table by itself says about one of its columns. */
export interface ColumnType {
  /** By its header: money is a number, and a code is text. */
  named: ValueType | undefined;
  /** By its cells. */
  inferred: ValueType;
  /** What is surprising about `inferred`. */
  warning: ColumnWarning | undefined;
  numbers: MarkDecision;
  /** Its cells are numbers only because the user has named the decimal mark. */
  needsDecimalOption: boolean;
  /** A cell with a comma is a list, and never a number. */
  commaMeansList: boolean;
}

/** How the program that wrote a table writes its numbers. */
export interface Dialect {
  /** Undefined for a workbook. */
  delimiter: string | undefined;
  decimal: DecimalMark | undefined;
  /** The columns that hold one quantity, besides those whose header means money. */
  isMeasure?: (header: string) => boolean;
  /** It separates no thousands, and may give prices another decimal mark than the rest. */
  localisesPrices?: boolean;
  /** It separates no thousands, and joins the items of a list with bare commas. */
  writesLists?: boolean;
}

/** Our own exports write these, and choose their cells so that the cells alone give the type. */
export const isExportedColumn = (header: string): boolean => /^properties\../is.test(header);

interface Column {
  header: string;
  profile: ColumnProfile;
  named: ValueType | undefined;
  isQuantity: boolean;
}

export function decideTypes(
  headers: string[],
  profiles: ColumnProfile[],
  dialect: Dialect,
): ColumnType[] {
  const columns = profiles.map((profile, index): Column => {
    const header = headers[index] ?? '';
    const named = typeByHeader(header, profile);
    return {
      header,
      profile,
      named,
      isQuantity: named === 'number' || (dialect.isMeasure?.(header) ?? false),
    };
  });
  const marksOfAll = certainMarks(columns);
  const marksOfPrices = certainMarks(columns.filter(({ named }) => named === 'number'));
  const marksOfQuantities = certainMarks(columns.filter(({ isQuantity }) => isQuantity));
  const { delimiter, decimal, localisesPrices = false, writesLists = false } = dialect;
  const marksBeside = ({ isQuantity }: Column): Set<DecimalMark> => {
    if (writesLists) return marksOfQuantities;
    return localisesPrices && isQuantity ? marksOfPrices : marksOfAll;
  };

  return columns.map((column) => {
    const mayBeList = writesLists && !column.isQuantity;
    const numberDialect: NumberDialect = {
      delimiter,
      decimal,
      marksElsewhere: marksBeside(column),
      isQuantity: column.isQuantity,
      mayBeList: mayBeList || delimiter === ',',
      mayGroupWithPoints: isExportedColumn(column.header)
        ? delimiter === ';'
        : /[;\t|]/.test(delimiter ?? ''),
      mayGroup: !localisesPrices && !writesLists,
    };
    const commaMeansList = mayBeList && !marksOfQuantities.has(',') && decimal !== ',';
    return decideType(column, numberDialect, commaMeansList);
  });
}

function typeByHeader(header: string, profile: ColumnProfile): ValueType | undefined {
  if (isBarcodeColumn(header) || isSkuColumn(header)) return 'text';
  if (isExportedColumn(header)) return undefined;
  if (meansMoney(header) && profile.hasNumbers) return 'number';
  const isScalar = profile.kind === 'number' || profile.kind === 'text';
  return meansCode(header) && isScalar ? 'text' : undefined;
}

/** The decimal marks of those columns of numbers that can be read in one way only. */
function certainMarks(columns: Column[]): Set<DecimalMark> {
  const telling = columns.filter(
    ({ named, profile }) => (named ?? profile.kind) === 'number' && profile.marks.size === 1,
  );
  return new Set(telling.flatMap(({ profile }) => [...profile.marks]));
}

function decideType(
  { named, profile }: Column,
  dialect: NumberDialect,
  commaMeansList: boolean,
): ColumnType {
  const numbers = decideMark(profile, dialect);
  const type = { named, numbers, commaMeansList, needsDecimalOption: false };
  if (profile.kind !== 'number') {
    return {
      ...type,
      inferred: profile.kind,
      warning: profile.kind === 'text' ? whyText(profile) : undefined,
    };
  }
  const doubt =
    commaMeansList && profile.hasComma
      ? 'its commas seem to separate the items of a list'
      : numbers.doubt;
  if (doubt) {
    const remedy = 'Set "decimal" to "." or ",", or correct the cells.';
    const detail = `was kept as text, because ${doubt}. ${remedy}`;
    return { ...type, inferred: 'text', warning: { row: profile.twofold?.row ?? null, detail } };
  }
  const needsDecimalOption = !decideMark(profile, { ...dialect, decimal: undefined }).mark;
  return { ...type, inferred: 'number', warning: numbers.warning, needsDecimalOption };
}

/** The start of a cell, in quotes, for a message. */
export const quoted = (text: string): string =>
  `"${[...text.slice(0, 100)].slice(0, 40).join('')}"`;

function whyText({ filled, counts, firstText }: ColumnProfile): ColumnWarning | undefined {
  if (!firstText) return undefined;
  const example = quoted(firstText.text);
  const because = (reason: string): ColumnWarning => ({
    row: firstText.row,
    detail: `was kept as text, because ${reason}.`,
  });
  if (counts.date === filled) {
    const remedy = 'Write dates as 2026-01-31, or set "dates"';
    return because(`${example} is a date that may have its day or its month first. ${remedy}`);
  }
  if (counts.measure + counts.number === filled && counts.measure > 0) {
    return because(`${example} has a unit. Move it into the header to get numbers`);
  }
  if (2 * counts.number < filled) return undefined;
  const remedy = "To get numbers, empty that cell and declare the type in the category's schema";
  return because(`${example} is no number, though other cells are. ${remedy}`);
}
