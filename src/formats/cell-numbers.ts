import { numberFault } from '../json/numbers.js';

export type DecimalMark = '.' | ',';

const grammar = (decimal: string, grouping: string): RegExp =>
  new RegExp(
    `^([-−]?)(\\d*|[1-9]\\d{0,2}([${grouping} \\u00a0\\u202f'’])\\d{3}(?:\\3\\d{3})*)(?:[${decimal}](\\d+))?([eE][+-]?\\d{1,3})?$`,
  );

const GRAMMARS = { '.': grammar('.', ','), ',': grammar(',', '.') };
const MAX_LENGTH = 100;

/** The number that a cell spells, thousands separators and all. Undefined also where a double would change it. */
export function readNumber(text: string, mark: DecimalMark): number | undefined {
  const [, sign, whole = '', separator, fraction, exponent = ''] =
    (text.length <= MAX_LENGTH && GRAMMARS[mark].exec(text)) || [];
  if (whole === '' && fraction === undefined) return undefined;
  const digits = (separator ? whole.replaceAll(separator, '') : whole).replace(/^0+/, '') || '0';
  const json = `${sign ? '-' : ''}${digits}${fraction ? `.${fraction}` : ''}${exponent}`;
  return numberFault(json) ? undefined : Number(json);
}

export const hasLeadingZero = (text: string): boolean => /^0\d/.test(text);
