const JSON_NUMBER = /^-?(0|[1-9]\d*)(?:\.(\d+))?(?:[eE]([+-]?\d+))?$/;
const SPELLED_NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?$/;

export const isJsonNumber = (text: string): boolean => JSON_NUMBER.test(text);

/** The number that a string spells, by the rule of the database's `shelfmark_number`. */
export function spelledNumber(text: string): number | undefined {
  const value = text.length <= 100 && SPELLED_NUMBER.test(text) ? Number(text) : NaN;
  return Number.isFinite(value) ? value : undefined;
}

/** A JSON number as significant digits times a power of ten. */
function decimal(text: string): { digits: string; power: number } {
  const [, whole = '', fraction = '', exponent = '0'] = JSON_NUMBER.exec(text) ?? [];
  const all = (whole + fraction).replace(/^0+/, '');
  let end = all.length;
  while (all[end - 1] === '0') end--;
  return {
    digits: all.slice(0, end),
    power: end === 0 ? 0 : Number(exponent) - fraction.length + all.length - end,
  };
}

/** Whether the nearest double prints as the very same number. */
export function survivesAsDouble(text: string): boolean {
  const value = Number(text);
  if (!Number.isFinite(value)) return false;
  const given = decimal(text);
  const printed = decimal(String(value));
  return given.digits === printed.digits && given.power === printed.power;
}

/** Why a JSON number cannot be stored. A fraction may round to its double; an integer may not. */
export function numberFault(text: string): string | undefined {
  const hasExponent = /e/i.test(text);
  if (text.length <= 15 && !hasExponent) return undefined;
  const size = Math.abs(Number(text));
  const { digits, power } = decimal(text);
  if (size === Infinity || (size === 0 && digits !== ''))
    return 'is out of the range of a double; send it as a string';
  const isInteger = power >= 0 && !(hasExponent && size >= 1e21);
  return isInteger && !survivesAsDouble(text)
    ? 'is an integer that a double would change; send it as a string'
    : undefined;
}

/** Whether `value` is a multiple of `step` as decimals, so that 19.99 is a multiple of 0.01. */
export function isMultipleOf(value: number, step: number): boolean {
  if (!Number.isFinite(value)) return false;
  const dividend = decimal(String(value));
  const divisor = decimal(String(step));
  const power = Math.min(dividend.power, divisor.power);
  const scaled = (number: typeof dividend): bigint =>
    BigInt(number.digits) * 10n ** BigInt(number.power - power);
  return scaled(dividend) % scaled(divisor) === 0n;
}

/** As PostgreSQL prints a number. */
export function withoutExponent(value: number): string {
  const text = String(value);
  if (!text.includes('e')) return text;
  const { digits, power } = decimal(text);
  return (
    (value < 0 ? '-' : '') +
    (power >= 0 ? digits + '0'.repeat(power) : `0.${digits.padStart(-power, '0')}`)
  );
}
