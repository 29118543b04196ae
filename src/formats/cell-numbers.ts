import { numberFault } from '../json/numbers.js';

export type DecimalMark = '.' | ',';

/** Its groups are the sign, the whole part, its thousands separator, the fraction, the exponent. */
function grammar(decimal: string, grouping: string): RegExp {
  const separator = `([${grouping} \\u00a0\\u202f'’])`;
  const whole = `(\\d*|[1-9]\\d{0,2}${separator}\\d{3}(?:\\3\\d{3})*)`;
  const fraction = `(?:[${decimal}](\\d+))?`;
  const exponent = '([eE][+-]?\\d{1,3})?';
  return new RegExp(`^([-−]?)${whole}${fraction}${exponent}$`);
}

const GRAMMARS = { '.': grammar('.', ','), ',': grammar(',', '.') };
const MAX_LENGTH = 100;

/**
 * The number that a cell spells, thousands separators and all. Undefined also where a double would
 * change it.
 */
export function readNumber(text: string, mark: DecimalMark): number | undefined {
  const match = text.length <= MAX_LENGTH ? GRAMMARS[mark].exec(text) : null;
  if (!match) return undefined;
  const [, sign, whole = '', separator, fraction, exponent = ''] = match;
  if (whole === '' && fraction === undefined) return undefined;
  const digits = (separator ? whole.replaceAll(separator, '') : whole).replace(/^0+/, '') || '0';
  const json = `${sign ? '-' : ''}${digits}${fraction ? `.${fraction}` : ''}${exponent}`;
  return numberFault(json) ? undefined : Number(json);
}

export const hasLeadingZero = (text: string): boolean => /^0\d/.test(text);
