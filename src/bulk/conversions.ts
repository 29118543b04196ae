import { splitAmount } from '../formats/amounts.js';
import { readNumber } from '../formats/cell-numbers.js';
import { BOOLEANS, splitList } from '../formats/cell.js';
import { isJsonText } from '../formats/column-profile.js';
import { inexactDigits, stringifyExactly } from '../json/exact-json.js';
import { isScalar, type Json } from '../json/json.js';
import { withoutExponent } from '../json/numbers.js';
import { parseJson } from '../json/parse-json.js';
import { invalid, type Problem } from '../problem.js';
import type { Step } from './steps.schema.js';

/** Gives the new value, or throws a `misfit`. `pointer` is the value's place in its product. */
export type ValueChange = (value: Json, pointer: string) => Json;

const MAX_SHOWN_CHARS = 60;
const MAX_QUANTITY_CHARS = 100;
/** A number, and then a unit such as `kg`, `%`, `fl oz`, `km/h` or `m2`. */
const QUANTITY = /^(.*?\d)\s*([\p{L}%°"'″′][\p{L}\p{No}./· ]*(?:(?<=m)[23])?)$/u;
/** Of these, the first that a text has separates its items. */
const LIST_SEPARATORS = ['|', ';', ','];

export function misfit(pointer: string, value: Json, reason: string): Problem {
  return invalid(pointer, `is ${shown(value)}, which ${reason}`);
}

function shown(value: Json): string {
  const chars = [...stringifyExactly(value).slice(0, 2 * MAX_SHOWN_CHARS + 2)];
  return chars.slice(0, MAX_SHOWN_CHARS).join('') + (chars.length > MAX_SHOWN_CHARS ? '…' : '');
}

/** A value that has the type already stays as it is. */
export function converterTo(type: NonNullable<Step['convert']>): ValueChange {
  if (type === 'number') return numberConverter();
  return { text: toText, boolean: toBoolean, list: toList }[type];
}

/**
 * Dropping a unit is safe only if every text has the same one, so each is compared with the first.
 * Likewise `1.200` is taken for 1.2 only as long as no other text has a decimal comma.
 */
function numberConverter(): ValueChange {
  let first: { text: string; unit: string } | undefined;
  let hasDecimalComma = false;
  let mayHaveThousandsPoint = false;

  return (value, pointer) => {
    if (typeof value === 'number' || inexactDigits(value)) return value;
    const refuse = (reason: string): Problem =>
      misfit(pointer, value, `${reason}; correct it, or leave it out by "where"`);
    if (typeof value !== 'string') throw refuse('is not a number');

    const { numberText, unit } = splitQuantity(value.trim());
    const byPoint = readNumber(numberText, '.');
    const byComma = readNumber(numberText, ',');
    const number = byPoint ?? byComma;
    if (number === undefined) throw refuse('is not a number');

    const isTwofold = byComma !== undefined && byComma !== number;
    if (isTwofold && numberText.includes(','))
      throw refuse('may have a decimal comma or a thousands separator');
    hasDecimalComma ||= byPoint === undefined;
    mayHaveThousandsPoint ||= isTwofold;
    if (hasDecimalComma && mayHaveThousandsPoint)
      throw refuse('has another decimal mark than an earlier value seems to have');

    first ??= { text: value, unit };
    if (unit !== first.unit) throw refuse(`does not have the same unit as ${shown(first.text)}`);
    return number;
  };
}

/** A currency counts as a unit, and a bare number has the empty one. */
function splitQuantity(text: string): { numberText: string; unit: string } {
  const amount = splitAmount(text);
  if (amount) return { numberText: amount.numberText, unit: amount.currency };
  const match = text.length <= MAX_QUANTITY_CHARS ? QUANTITY.exec(text) : null;
  const [, numberText = text, unit = ''] = match ?? [];
  return { numberText: numberText.replace(/^\+(?=\d)/, ''), unit };
}

function toText(value: Json, pointer: string): Json {
  if (value === null || !isScalar(value))
    throw misfit(pointer, value, 'cannot become text; leave it out by "where"');
  if (typeof value === 'number') return withoutExponent(value);
  return inexactDigits(value) ?? String(value);
}

function toBoolean(value: Json, pointer: string): Json {
  const flag = isScalar(value) ? BOOLEANS.get(String(value).trim().toLowerCase()) : undefined;
  if (flag !== undefined) return flag;
  throw misfit(pointer, value, 'is none of true, false, yes, no, 1 and 0; replace it first');
}

function toList(value: Json, pointer: string): Json {
  if (Array.isArray(value)) return value;
  if (value === null || !isScalar(value))
    throw misfit(pointer, value, 'cannot become a list; leave it out by "where"');
  if (typeof value !== 'string' || inexactDigits(value)) return [value];
  const text = value.trim();
  if (text.startsWith('[') && isJsonText(text)) return parseJson(text);
  return splitList(text, LIST_SEPARATORS.find((separator) => text.includes(separator)) ?? ',');
}
