import type { DecimalMark } from '../../tables/cell-numbers.js';
import { isBarcodeColumn, isSkuColumn } from '../../tables/cell.js';
import type { ColumnProfile } from '../../tables/column-profile.js';

export type ValueType = 'text' | 'number' | 'boolean' | 'json';

export interface ColumnType {
  type: ValueType;
  /** Undefined where it cannot be told, so that `1,234` must not be read as a number. */
  mark: DecimalMark | undefined;
  warning?: { row: number | null; detail: string };
}

export interface Dialect {
  /** Undefined for a workbook. */
  delimiter: string | undefined;
  decimal: DecimalMark | undefined;
}

const staysText = (header: string): boolean => isBarcodeColumn(header) || isSkuColumn(header);

/** One type for each column. A column that leaves its decimal mark open borrows it from the columns that do not. */
export function decideTypes(headers: string[], profiles: ColumnProfile[], dialect: Dialect): ColumnType[] {
  const telling = profiles.filter(
    (profile, index) => profile.kind === 'number' && profile.marks.size === 1 && !staysText(headers[index] ?? ''),
  );
  const seen = new Set(telling.flatMap((profile) => [...profile.marks]));
  return profiles.map((profile, index) => {
    const number = decideMark(profile, dialect, seen);
    const { mark } = number;
    if (staysText(headers[index] ?? '')) return { type: 'text', mark };
    if (profile.kind === 'number') return { type: mark ? 'number' : 'text', ...number };
    return { type: profile.kind, mark, warning: profile.kind === 'text' ? whyText(profile) : undefined };
  });
}

function decideMark(
  { marks, twofold }: ColumnProfile,
  { delimiter, decimal }: Dialect,
  seen: Set<DecimalMark>,
): Omit<ColumnType, 'type'> {
  const keptAsText = (reason: string): Omit<ColumnType, 'type'> => ({
    mark: undefined,
    warning: {
      row: twofold?.row ?? null,
      detail: `was kept as text, because ${reason}. Set "decimal" to "." or ",", or correct the cells.`,
    },
  });
  if (decimal)
    return marks.has(decimal)
      ? { mark: decimal }
      : keptAsText(`not all of its numbers have the decimal mark "${decimal}"`);
  const [own, other] = marks;
  if (!own) return keptAsText('some of its numbers have a decimal point and others a decimal comma');
  if (!other && own === ',' && delimiter !== ';') {
    // `38,40` may be a list. Beside decimal points, it more likely is.
    if (seen.has('.')) return keptAsText('it has decimal commas, and other columns have points');
    const detail = 'was read as numbers with a decimal comma. If its cells are lists, set "decimal" to ".".';
    if (delimiter === ',') return { mark: own, warning: { row: null, detail } };
  }
  if (!other) return { mark: own };
  if (!twofold) return { mark: '.' };

  const [borrowed] = seen.size === 1 ? seen : [];
  const isPlainDecimal = twofold.text.includes('.') && borrowed !== ',' && (delimiter !== ';' || borrowed === '.');
  if (isPlainDecimal) return { mark: '.' };
  if (!borrowed) return keptAsText(`"${twofold.text}" may have a decimal mark or a thousands separator`);
  const detail = `"${twofold.text}" was read with "${borrowed}" as the decimal mark, as in the other columns. If that is wrong, set "decimal".`;
  return { mark: borrowed, warning: { row: twofold.row, detail } };
}

function whyText({ filled, counts, firstText }: ColumnProfile): ColumnType['warning'] {
  if (!firstText) return undefined;
  const example = `"${[...firstText.text.slice(0, 100)].slice(0, 40).join('')}"`;
  const because = (reason: string): ColumnType['warning'] => ({
    row: firstText.row,
    detail: `was kept as text, because ${reason}.`,
  });
  if (counts.date === filled)
    return because(
      `${example} is a date that may have its day or its month first. Write dates as 2026-01-31, or set "dates"`,
    );
  if (counts.measure + counts.number === filled && counts.measure > 0)
    return because(`${example} has a unit. Move it into the header to get numbers`);
  return 2 * counts.number >= filled
    ? because(`${example} is no number, though other cells are. Empty that cell to get numbers`)
    : undefined;
}
