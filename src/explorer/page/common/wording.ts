import type { Json, Path } from '../api/types.js';
import { isObject } from './json.js';

const LOCALE = /^[a-z]{2}[_-][A-Z]{2}$/;
const ACRONYMS = /\b(sku|seo|ean|gtin|url|id|mpn|isbn|pc|led|tv|usb)\b/gi;

export const isLocale = (key: string): boolean => LOCALE.test(key);
const isCurrency = (key: string): boolean => /^[A-Z]{3}$/.test(key);

/** `compareAtPrice` and `compare_at_price` both give "compare at price". */
export function wordsOf(key: string): string {
  if (isLocale(key) || key === key.toUpperCase()) return key;
  return key
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .replaceAll('_', ' ')
    .toLowerCase();
}

export function labelOf(path: Path): string {
  const separated = (key: string, index: number): string => {
    if (index === 0) return wordsOf(key);
    return isLocale(key) || isCurrency(key) ? ` (${key})` : ` › ${wordsOf(key)}`;
  };
  const words = path
    .map(separated)
    .join('')
    .replace(ACRONYMS, (word) => word.toUpperCase());
  return words.charAt(0).toUpperCase() + words.slice(1) || '(no name)';
}

/** The key for a name that a user has typed: "Shoe size" gives `shoeSize`. */
export const keyOf = (name: string): string =>
  name
    .trim()
    .replace(/^\p{Lu}(?=\p{Ll})/u, (letter) => letter.toLowerCase())
    .replace(/\s+(\p{Ll}|\p{Lu})/gu, (_, letter: string) => letter.toUpperCase());

/** For a path from the top of a product, such as `name` or `properties`, `price`. */
export function fieldLabel(path: Path): string {
  if (path[0] === 'media') return 'Pictures and files';
  return labelOf(path[0] === 'properties' && path.length > 1 ? path.slice(1) : path);
}

/** A category or a collection that an import has created may have only its code for a name. */
export const nodeName = (code: string, name = code): string =>
  name === code && /^[a-z][a-z\d_]*$/.test(code) ? labelOf([code]) : name;

export function asText(value: Json | undefined): string {
  if (value === undefined || value === null) return '';
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  if (Array.isArray(value)) return value.map(asText).join(value.some(isObject) ? '\n' : ', ');
  if (!isObject(value)) return String(value);
  return Object.entries(value)
    .map(([key, inner]) => `${wordsOf(key)}: ${asText(inner)}`)
    .join(', ');
}

export const shortened = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length - 1)}…` : text;

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString()} ${noun}${count === 1 ? '' : 's'}`;

/** The catalog has no currency, unless the price's key is one, as in `price.EUR`. */
export function asPrice(amount: number, path: Path): string {
  const currency = path.find(isCurrency);
  // No digit is hidden, since a preview must show what would be stored.
  const digits = { minimumFractionDigits: 2, maximumFractionDigits: 20 };
  return amount.toLocaleString(undefined, {
    ...digits,
    ...(currency && { style: 'currency', currency }),
  });
}

export const asTime = (iso: string): string =>
  new Date(iso).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });

export function languageName(tag: string): string {
  try {
    return new Intl.DisplayNames('en', { type: 'language' }).of(tag.replace('_', '-')) ?? tag;
  } catch {
    // Any text may be a key of `translations`.
    return tag;
  }
}
