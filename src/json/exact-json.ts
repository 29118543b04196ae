import type { Json } from './json.js';
import { survivesAsDouble } from './numbers.js';

const LONG_DIGITS = /[\d.]{16}/;
const STRING_OR_LONG_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?[\d.]{16,}/g;

/**
 * In `jsonb`'s text, puts each number that a double would change into a string, behind a U+0000
 * that no stored string has.
 */
const markInexact = (text: string): string =>
  LONG_DIGITS.test(text)
    ? text.replace(STRING_OR_LONG_NUMBER, (token) =>
        token.startsWith('"') || survivesAsDouble(token) ? token : `"\\u0000${token}"`,
      )
    : text;

/** Only SQL can store such a number. */
export const hasInexactNumber = (text: string): boolean => markInexact(text).length !== text.length;

/** With `stringifyExactly`, carries every stored number through an edit with all its digits. */
export const parseExactly = (text: string): Json => JSON.parse(markInexact(text)) as Json;

/** The digits of a number that `parseExactly` has put into a string. Otherwise undefined. */
export const inexactDigits = (value: Json): string | undefined =>
  typeof value === 'string' && value.startsWith('\u0000') ? value.slice(1) : undefined;

export const stringifyExactly = (value: Json): string =>
  JSON.stringify(value).replace(/"\\u0000([-\d.]+)"/g, '$1');
