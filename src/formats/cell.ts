/**
 * CSV has only text. XLSX also has numbers and booleans; its dates arrive as ISO 8601 text. Empty
 * is ''.
 */
export type Cell = string | number | boolean;

/** A spreadsheet would run it as a formula, or a reader would take it for an empty cell. */
const NEEDS_ESCAPE = /^'*(?:[\t\r]|\s*(?:[=+\-@]|$))/;

export const escapeText = (text: string): string => (NEEDS_ESCAPE.test(text) ? `'${text}` : text);

/** Undoes `escapeText` exactly. */
export const unescapeText = (text: string): string =>
  text.startsWith("'") && NEEDS_ESCAPE.test(text) ? text.slice(1) : text;

/** `productID`, `product_id` and `Product ID` all give `product`, `id`. */
export const wordsOf = (header: string): string[] =>
  header
    .replace(/['’]/g, '')
    .replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' ')
    .toLowerCase()
    .match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];

export const isBarcodeColumn = (header: string): boolean =>
  wordsOf(header).some((word) => /^(gtin|ean|upc|isbn|barcode)(\d*|s)$/.test(word));

export const isSkuColumn = (header: string): boolean => wordsOf(header).at(-1) === 'sku';

/** What a spreadsheet makes of a long run of digits. */
export const isMangledCode = (cell: Cell): boolean =>
  typeof cell === 'number'
    ? cell >= 1e15
    : typeof cell === 'string' && /^\s*\d([.,]\d+)?E\+\d+\s*$/i.test(cell);

export const splitList = (text: string, separator: RegExp | string): string[] =>
  text
    .split(separator)
    .map((item) => item.trim())
    .filter(Boolean);

export const splitAtCommas = (text = ''): string[] => splitList(text, ',');

/** By their spellings in lower case. */
export const BOOLEANS = new Map([
  ...['true', 'yes', '1', '1.0'].map((text) => [text, true] as const),
  ...['false', 'no', '0', '0.0'].map((text) => [text, false] as const),
]);
