import { getFormatDateInfo, isDateFormat } from 'numfmt';
import type { Cell } from '../cell.js';
import type { Package } from './package.js';

/** Turns a stored number into what its cell means. */
export type NumberStyle = (value: number) => Cell;

const DAY_MS = 86_400_000;

/** The built-in formats for dates and times, which a workbook does not spell out. */
function builtInFormat(id: number): string {
  if ((id >= 18 && id <= 21) || (id >= 45 && id <= 47) || id === 32 || id === 33) return 'h:mm';
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58)
    ? 'yyyy-mm-dd'
    : '';
}

/** By a cell's style number. */
export async function readNumberStyles(
  workbook: Package,
  path: string,
  countsFrom1904: boolean,
): Promise<(NumberStyle | undefined)[]> {
  const formats = new Map<number, string>();
  const formatIds: number[] = [];
  let section = '';
  await workbook.read(path, {
    open(name, { numFmtId = '0', formatCode = '' }) {
      if (['numFmts', 'cellXfs', 'cellStyleXfs', 'dxfs'].includes(name)) section = name;
      if (name === 'numFmt' && section === 'numFmts') formats.set(Number(numFmtId), formatCode);
      if (name === 'xf' && section === 'cellXfs') formatIds.push(Number(numFmtId));
    },
  });
  return formatIds.map((id) => toStyle(formats.get(id) ?? builtInFormat(id), countsFrom1904));
}

function toStyle(format: string, countsFrom1904: boolean): NumberStyle | undefined {
  // How a spreadsheet keeps the zeros in front of a code.
  if (/^00+$/.test(format))
    return (value) =>
      Number.isInteger(value) && value >= 0 && value < 1e15
        ? String(value).padStart(format.length, '0')
        : value;
  if (!format || !isDateFormat(format)) return undefined;
  const { year, month, day } = getFormatDateInfo(format);
  return (value) => {
    if (!(value >= 0 && value < 2_958_466)) return value;
    const milliseconds = Math.round(value * 86_400) * 1000;
    if (!year && !month && !day) {
      const hours = String(Math.floor(milliseconds / 3_600_000)).padStart(2, '0');
      const minutesAndSeconds = new Date(milliseconds).toISOString().slice(14, 19);
      return `${hours}:${minutesAndSeconds}`;
    }
    // Day 60 is 29 February 1900, which never was.
    const epoch = countsFrom1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, value < 61 ? 31 : 30);
    return new Date(epoch + milliseconds)
      .toISOString()
      .slice(0, milliseconds % DAY_MS === 0 ? 10 : 19);
  };
}
