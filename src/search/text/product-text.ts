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

const MAX_KNOWN_KEYS = 10_000;

type KeyKind = 'skipped' | 'barcode' | 'text';

/** A catalog has few keys, and each comes up in most of its products. */
const kindsOfKeys = new Map<string, KeyKind>();

function kindOfKey(key: string): KeyKind {
  const known = kindsOfKeys.get(key);
  if (known) return known;
  const plainKey = key.toLowerCase().replace(/[\s_-]/g, '');
  let kind: KeyKind = BARCODE.test(plainKey) ? 'barcode' : 'text';
  if (key === 'translations' || BOOKKEEPING.test(plainKey)) kind = 'skipped';
  if (kindsOfKeys.size < MAX_KNOWN_KEYS && key.length < 100) kindsOfKeys.set(key, kind);
  return kind;
}

const NO_TRANSLATIONS: ReadonlyMap<string, JsonObject> = new Map();

/** The members of `properties.translations`, by locale in lower case with hyphens. */
export function translationsOf(properties: Json): ReadonlyMap<string, JsonObject> {
  const stored = isJsonObject(properties) ? member(properties, 'translations') : undefined;
  if (!isJsonObject(stored)) return NO_TRANSLATIONS;
  const translations = new Map<string, JsonObject>();
  // As in the database, two spellings of a locale add up, and the later one wins.
  for (const key of Object.keys(stored).sort()) {
    const locale = key.toLowerCase().replaceAll('_', '-');
    const translation = stored[key];
    if (!isJsonObject(translation)) continue;
    const earlier = translations.get(locale);
    translations.set(locale, earlier ? { ...earlier, ...translation } : translation);
  }
  return translations;
}

/** A product and its parents, nearest first. It ends even if the stored parents loop. */
export function lineageOf(product: ProductRow, bySku: Map<string, ProductRow>): ProductRow[] {
  const lineage: ProductRow[] = [];
  let row: ProductRow | undefined = product;
  // A loop has been gone round once when the lineage is as long as all the rows.
  while (row && lineage.length < bySku.size) {
    lineage.push(row);
    row = row.parent === null ? undefined : bySku.get(row.parent);
  }
  return row ? [...new Set(lineage)] : lineage;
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
  const translate = translatorOf(lineage, locales);
  const textsOfField = (field: 'name' | 'description'): string[] => {
    const texts: string[] = [];
    for (let level = 0; level < lineage.length; level++) {
      const stored = lineage[level]![field] || undefined;
      const text = translate ? translate.field(field, level) : stored;
      if (typeof text === 'string' && !texts.includes(text)) texts.push(text);
    }
    return texts;
  };

  const own = lineage[0]!;
  const others = textsOfField('description');
  const category = lineage.find((row) => row.category !== null)?.category;
  others.push(categoryNames.get(category ?? '') ?? '');

  const barcodes: string[] = [];
  const holders = lineage.map(({ properties }) => (isJsonObject(properties) ? properties : {}));
  const values = translate?.properties(holders) ?? holders;
  values.forEach((holder, level) => {
    for (const key in holder) {
      const kind = kindOfKey(key);
      if (kind === 'skipped' || isSetBelow(values, level, key)) continue;
      collectValues(holder[key], others);
      if (kind === 'barcode') collectValues(member(holders[0]!, key), barcodes);
    }
  });
  const skus = lineage.map(({ sku }) => sku);
  return { id: own.id, skus, names: textsOfField('name'), others, barcodes };
}

function isSetBelow(holders: readonly JsonObject[], level: number, key: string): boolean {
  for (let below = 0; below < level; below++) if (Object.hasOwn(holders[below]!, key)) return true;
  return false;
}

interface Translator {
  /** The name or the description that is in force at one level of the lineage. */
  field(field: 'name' | 'description', level: number): Json | undefined;
  /** From the properties at each level, a list of one object with the values that are in force. */
  properties(holders: readonly JsonObject[]): JsonObject[];
}

/** Undefined where the lineage has no translation in these locales. */
function translatorOf(
  lineage: readonly ProductRow[],
  locales: readonly string[],
): Translator | undefined {
  const translations = locales.map((locale) =>
    lineage.map(({ properties }) => translationsOf(properties).get(locale)),
  );
  if (!translations.some((ofLineage) => ofLineage.some(Boolean))) return undefined;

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

  return {
    field: (field, level) =>
      translated(
        field,
        lineage.map((row) => row[field] || undefined),
        level,
      ),
    properties(holders) {
      const all = [...holders, ...translations.flat()];
      const entries = [...new Set(all.flatMap((holder) => Object.keys(holder ?? {})))].map(
        (key) => {
          const stored = holders.map((holder) => member(holder, key));
          // In a translation, these two keys stand for the product's fields.
          const isField = key === 'name' || key === 'description';
          const value = isField ? stored.find((one) => one !== undefined) : translated(key, stored);
          return [key, value ?? null];
        },
      );
      return [Object.fromEntries(entries) as JsonObject];
    },
  };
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
