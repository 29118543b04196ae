// Shopify's products.json, of a shop's public pages or of the REST Admin API, as the rows of its
// CSV export. One reader then serves both, and either can update what the other has stored.

import type { Cell } from '../../formats/cell.js';
import { recordSheet, type NamedRow } from '../../formats/record-sheet.js';
import type { Sheet } from '../../formats/sheet.js';
import type { Line } from '../../formats/text-file.js';
import { isJsonObject, type Json, type JsonObject } from '../../json/json.js';
import { parseJson } from '../../json/parse-json.js';
import { Problem } from '../../problem.js';
import { ROW_TOO_LARGE } from '../drafts/record-reader.js';

const PRODUCT_HEADERS = new Map([
  ['title', 'Title'],
  ['body_html', 'Body (HTML)'],
  ['product_type', 'Type'],
  ['id', 'Product ID'],
]);
const VARIANT_HEADERS = new Map([
  ['inventory_quantity', 'Variant Inventory Qty'],
  ['inventory_management', 'Variant Inventory Tracker'],
]);
/** The rows say these in other ways. */
const OF_PRODUCT_ROWS = ['handle', 'tags', 'options', 'variants', 'images', 'image'];
const OF_VARIANT_ROWS = /^(option\d|title|position|product_id|featured_image|image_id)$/;

export const shopifyJsonSheet = (products: () => AsyncIterable<Line[]>): Promise<Sheet> =>
  recordSheet('json', async function* () {
    for await (const batch of products()) yield batch.flatMap(toRows);
  });

function toRows({ number, text }: Line): NamedRow[] {
  const rejected = (detail: string): NamedRow[] => [
    { number, cells: new Map(), fault: { index: -1, detail } },
  ];
  if (text === undefined) return rejected(ROW_TOO_LARGE);
  try {
    const given = parseJson(text);
    // One product's own page wraps it.
    const product = isJsonObject(given) && isJsonObject(given.product) ? given.product : given;
    if (!isJsonObject(product) || typeof product.handle !== 'string')
      return rejected('is no Shopify product, since it has no "handle"');
    return cellsOf(product).map((cells) => ({ number, cells }));
  } catch (error) {
    if (error instanceof Problem) return rejected(error.message);
    throw error;
  }
}

const objectsIn = (list: Json | undefined): JsonObject[] =>
  Array.isArray(list) ? list.filter(isJsonObject) : [];

function toCell(value: Json | undefined): Cell {
  if (value === null || value === undefined) return '';
  // The reader takes one apostrophe off, as the export puts one before a text such as 0017.
  if (typeof value === 'string') return value.startsWith("'") ? `'${value}` : value;
  return typeof value === 'object' ? JSON.stringify(value) : value;
}

/** A row for each variant and for each image, whichever are more. */
function cellsOf(product: JsonObject): Map<string, Cell>[] {
  const variants = objectsIn(product.variants);
  const images = objectsIn(product.images);
  const { tags } = product;
  const ofProduct = Object.entries(product)
    .filter(([key]) => !OF_PRODUCT_ROWS.includes(key))
    .map(([key, value]): Member => [PRODUCT_HEADERS.get(key) ?? key, value]);
  ofProduct.push([
    'Tags',
    Array.isArray(tags) ? tags.filter((tag) => typeof tag === 'string').join(', ') : tags,
  ]);

  return Array.from({ length: Math.max(variants.length, images.length, 1) }, (_, at) => {
    const variant = variants[at];
    const members: Member[] = [
      ['Handle', product.handle],
      ...(at === 0 ? ofProduct : []),
      ...(variant ? ofVariant(variant, product) : []),
      ['Image Src', images[at]?.src],
      ['Image Alt Text', images[at]?.alt],
    ];
    return new Map(members.map(([header, value]) => [header, toCell(value)]));
  });
}

type Member = [header: string, value: Json | undefined];

function ofVariant(variant: JsonObject, { options, images }: JsonObject): Member[] {
  const own = Object.entries(variant)
    .filter(([key]) => !OF_VARIANT_ROWS.test(key))
    .map(([key, value]): Member => [
      VARIANT_HEADERS.get(key) ?? `Variant ${key.replaceAll('_', ' ')}`,
      value,
    ]);
  const named = (Array.isArray(options) ? options : []).flatMap((option, at): Member[] => [
    [`Option${at + 1} Name`, isJsonObject(option) ? option.name : option],
    [`Option${at + 1} Value`, variant[`option${at + 1}`]],
  ]);
  const image = isJsonObject(variant.featured_image)
    ? variant.featured_image
    : objectsIn(images).find(({ id }) => id !== undefined && id === variant.image_id);
  return [...own, ...named, ['Variant Image', image?.src]];
}
