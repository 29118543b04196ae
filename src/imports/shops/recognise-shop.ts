import { member, valueAt } from '../../json/json.js';
import { Problem } from '../../problem.js';
import type { ReaderContext } from '../readers/reader.js';
import type { StoredProducts } from '../stored/stored-products.js';
import type { Table } from '../cells/table.js';
import { AKENEO } from './akeneo.js';
import { mayLoseKey } from './shop-columns.js';
import type { Shop } from './shop.js';
import { SHOPIFY } from './shopify.js';
import { WOOCOMMERCE } from './woocommerce.js';

const SHOPS = [SHOPIFY, WOOCOMMERCE, AKENEO];

/** Undefined for a plain table. */
export async function recogniseShop(
  table: Table,
  { options, stored, warn }: ReaderContext,
): Promise<Shop | undefined> {
  const { format, map = {}, kind } = options;
  const isMapped = Object.keys(map).length > 0;
  if (format) {
    const shop = SHOPS.find((candidate) => candidate.format === format);
    if (shop && isMapped) {
      throw new Problem(
        'invalid',
        `"map" does not apply to the format ${format}. Leave out one of the two.`,
      );
    }
    return shop;
  }
  if (isMapped) return undefined;
  const recognised = SHOPS.find((shop) => shop.recognises(table.headers, kind));
  if (recognised || (kind ?? 'products') !== 'products') return recognised;

  for (const shop of SHOPS) {
    if (!(await isUpdateFrom(shop, table, stored))) continue;
    const remedy = `To read it as a plain table, set format=${table.sheet.format}.`;
    warn(
      null,
      null,
      `The file was read in the format ${shop.format}, as its stored products were. ${remedy}`,
    );
    return shop;
  }
  return undefined;
}

/**
 * A merchant who keeps only `SKU` and `Regular price` of an export still means the shop's columns.
 * Read as a plain table, the new prices would land under a second key. So such a file is the shop's
 * if it names the shop's stored products, has a column that the two readers would put in different
 * places, and has none that is stored in the plain table's place already.
 */
async function isUpdateFrom(
  { format, updates }: Shop,
  table: Table,
  stored: StoredProducts,
): Promise<boolean> {
  const { headers } = table;
  const isPlain = (header: string): boolean =>
    /^(properties|collections|media|category)(\.|$)/i.test(header) ||
    updates.plainHeader.test(header);
  const isRenamed = (header: string): boolean =>
    updates.pathOf(header).join('.').toLowerCase() !== header.toLowerCase();
  const telling = headers.filter((header) => updates.ownHeader.test(header) || isRenamed(header));
  const hasSkus = headers.some((header) => /^sku$/i.test(header));
  if (telling.length === 0 || (hasSkus && headers.some(isPlain))) return false;

  const products = await updates.findProducts(table, stored);
  const plain = headers.find(isPlain);
  if (plain && products[0]) {
    const doubt =
      `The file seems to name stored products of the format ${format}, ` +
      `such as "${products[0].sku}"`;
    table.warn(
      null,
      plain,
      `${doubt}, but has this column, and was read as a plain table. Give it their SKUs.`,
    );
    return false;
  }
  const isStoredPlainly = (header: string): boolean =>
    isRenamed(header) &&
    !mayLoseKey(header) &&
    products.some(({ properties }) => member(properties, header) !== undefined);
  const isStoredByShop = (header: string): boolean =>
    updates.ownHeader.test(header) ||
    products.some(({ properties }) => valueAt(properties, updates.pathOf(header)) !== undefined);
  return products.length > 0 && telling.some(isStoredByShop) && !telling.some(isStoredPlainly);
}
