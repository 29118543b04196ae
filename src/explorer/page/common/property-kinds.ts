import type { Json, Path } from '../api/types.js';
import { asPrice, asText, wordsOf } from './wording.js';

// A catalog does not say what its properties mean, so the page goes by their names.

/** What shoppers narrow by, most wanted first. */
const FAVOURITES = [
  /^(brands?|vendor|manufacturer|marke|hersteller|marque)$/,
  /^(colou?r|farbe|couleur)$/,
  /^(size|größe|taille)$/,
  /^(material|gender|style|fit|pattern|in stock)$/,
];

const BOOKKEEPING = new RegExp(
  '\\b(handle|slug|url|id|uuid|sku|seo|google|meta|metafields?|inventory|fulfillment|taxable|' +
    'tax|shipping|gift card|grams|weight unit|family variant|position|erp|cost|image|picture)\\b',
);

const wordsOfPath = (path: Path): string => path.map(wordsOf).join(' ').toLowerCase();

/** What a shop's software needs, and people seldom look at. */
export const isBookkeeping = (path: Path): boolean => BOOKKEEPING.test(wordsOfPath(path));

/** Lower is more wanted. Undefined for a path that is no favourite. */
export function favouriteRank(path: Path): number | undefined {
  const rank = FAVOURITES.findIndex((pattern) => pattern.test(wordsOfPath(path)));
  return rank < 0 ? undefined : rank;
}

export const isPrice = (path: Path): boolean => /\b(price|preis|prix)\b/.test(wordsOfPath(path));

export const valueText = (path: Path, value: Json | undefined): string =>
  typeof value === 'number' && isPrice(path) ? asPrice(value, path) : asText(value);

/** The price, then the favourites, then the others by name. */
export function byImportance(a: Path, b: Path): number {
  const rank = (path: Path): number =>
    path[0] === 'price' ? -1 : (favouriteRank(path) ?? FAVOURITES.length);
  return rank(a) - rank(b) || wordsOfPath(a).localeCompare(wordsOfPath(b));
}
