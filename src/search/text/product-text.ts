import { isDeepStrictEqual } from 'node:util';
import { isJsonObject, member, type Json, type JsonObject } from '../../json/json.js';

export interface ProductRow {
  id: number;
  sku: string;
  name: string;
  description: string | null;
  category: string | null;
  parent: string | null;
  properties: Json;
}

/** What best match reads of one product, its parents' part included. */
export interface ProductText {
  id: number;
  /** Its own, and then its parents', nearest first. */
  skus: string[];
  names: string[];
  /** Descriptions, the category's name and the values of properties. */
  others: string[];
  barcodes: string[];
}

/** Keys at the top of `properties`, as imports of Shopify's and WooCommerce's exports name them. */
const BOOKKEEPING = new RegExp(
  '^(variant)?(inventory(tracker|policy|qty|quantity)|fulfill?mentservice|' +
    'continuesellingwhenoutofstock|weightunit(fordisplay)?|tax(code|status|class)|' +
    'visibilityincatalog|backordersallowed)$',
);
const BARCODE = /^(variant)?(barcode|gtin|ean|upc|isbn|jan|gtinupceanorisbn)s?\d*$/;
const MAX_VALUES = 2000;
const MAX_DEPTH = 32;

const plainKey = (key: string): string => key.toLowerCase().replace(/[\s_-]/g, '');

/** The members of `properties.translations`, by locale in lower case with hyphens. */
export function translationsOf(properties: Json): Map<string, JsonObject> {
  const stored = isJsonObject(properties) ? member(properties, 'translations') : undefined;
  const translations = new Map<string, JsonObject>();
  for (const [key, translation] of Object.entries(isJsonObject(stored) ? stored : {})) {
    const locale = key.toLowerCase().replaceAll('_', '-');
    if (isJsonObject(translation) && !translations.has(locale)) {
      translations.set(locale, translation);
    }
  }
  return translations;
}

/** A product and its parents, nearest first. It ends even if the stored parents loop. */
export function lineageOf(product: ProductRow, bySku: Map<string, ProductRow>): ProductRow[] {
  const lineage = new Set<ProductRow>();
  let row: ProductRow | undefined = product;
  while (row && !lineage.has(row)) {
    lineage.add(row);
    row = row.parent === null ? undefined : bySku.get(row.parent);
  }
  return [...lineage];
}

/**
 * Collects the texts of `lineage[0]`, whose parents follow it, nearest first.
 *
 * A variant has the SKUs, names and descriptions of all its parents. Of their properties it has
 * those that it does not set itself, so a blue variant of a red parent is not found by "red".
 */
export function productText(
  lineage: readonly ProductRow[],
  locales: readonly string[],
  categoryNames: ReadonlyMap<string, string>,
): ProductText {
  const translations = locales.map((locale) =>
    lineage.map(({ properties }) => translationsOf(properties).get(locale)),
  );
  const properties = lineage.map((row) => (isJsonObject(row.properties) ? row.properties : {}));

  /**
   * `stored` has one value for each product of the lineage. This gives the one in force at `level`,
   * in the first language that has it. A parent's translation holds only for the parent's value.
   */
  const translated = (key: string, stored: (Json | undefined)[], level = 0): Json | undefined => {
    const inForceAt = (from: number) => stored.slice(from).find((value) => value !== undefined);
    const value = inForceAt(level);
    for (const ofLineage of translations) {
      for (let holder = level; holder < lineage.length; holder++) {
        const translation = member(ofLineage[holder] ?? {}, key) ?? undefined;
        if (translation === undefined) continue;
        if (isDeepStrictEqual(value, inForceAt(holder))) return translation;
      }
    }
    return value;
  };
  const textsOfField = (field: 'name' | 'description'): string[] => {
    const stored = lineage.map((row) => row[field] || undefined);
    const texts = lineage.map((_, level) => translated(field, stored, level));
    return [...new Set(texts)].filter((text) => typeof text === 'string');
  };

  const others = textsOfField('description');
  const category = lineage.find((row) => row.category !== null)?.category;
  others.push(categoryNames.get(category ?? '') ?? '');
  if (!isJsonObject(lineage[0]!.properties)) collectValues(lineage[0]!.properties, others);

  const barcodes: string[] = [];
  const holders = [...properties, ...translations.flat()];
  for (const key of new Set(holders.flatMap((holder) => Object.keys(holder ?? {})))) {
    if (key === 'translations' || BOOKKEEPING.test(plainKey(key))) continue;
    const stored = properties.map((holder) => member(holder, key));
    // In a translation, these two keys stand for the product's fields.
    const isField = key === 'name' || key === 'description';
    const value = isField ? stored.find((one) => one !== undefined) : translated(key, stored);
    collectValues(value, others);
    if (BARCODE.test(plainKey(key))) collectValues(stored[0], barcodes);
  }
  const skus = lineage.map(({ sku }) => sku);
  return { id: lineage[0]!.id, skus, names: textsOfField('name'), others, barcodes };
}

/** The strings and whole numbers in a value. */
function collectValues(value: Json | undefined, texts: string[], depth = 0): void {
  if (texts.length >= MAX_VALUES || depth > MAX_DEPTH) return;
  if (typeof value === 'string') texts.push(value);
  else if (Number.isSafeInteger(value)) texts.push(JSON.stringify(value));
  else if (typeof value === 'object' && value !== null) {
    for (const child of Object.values(value)) collectValues(child, texts, depth + 1);
  }
}
