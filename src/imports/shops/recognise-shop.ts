import { member, valueAt } from '../../json/json.js';
import { Problem } from '../../problem.js';
import { hasOwnIdentity } from '../drafts/common-names.js';
import { isMapped } from '../import-options.js';
import { recogniseLayout } from '../layouts/layouts.js';
import type { Reader, ReaderContext } from '../readers/reader.js';
import type { StoredProducts } from '../stored/stored-products.js';
import type { Table } from '../cells/table.js';
import { AKENEO } from './akeneo.js';
import { mayLoseKey, ShopColumns } from './shop-columns.js';
import { firstCells, type Shop } from './shop.js';
import { SHOPIFY } from './shopify.js';
import { translateHeaders } from './woocommerce-headers.js';
import { WOOCOMMERCE } from './woocommerce.js';

const SHOPS = [SHOPIFY, WOOCOMMERCE, AKENEO];

/** Undefined for a table that is no shop's. */
export async function recogniseShop(
  table: Table,
  context: ReaderContext,
): Promise<Reader | undefined> {
  const { options } = context;
  const named = SHOPS.find(({ format }) => format === options.format);
  const isSteered = isMapped(options) || options.variantsBy !== undefined;
  if (named && isSteered) {
    const name = isMapped(options) ? 'map' : 'variantsBy';
    throw new Problem(
      'invalid',
      `"${name}" does not apply to the format ${named.format}. Leave out one of the two.`,
    );
  }
  if (isSteered || (options.format && !named)) return undefined;

  const english = (named ?? WOOCOMMERCE) === WOOCOMMERCE ? translateHeaders(table) : undefined;
  const translated = english && table.withHeaders(english);
  if (named) return named.open(translated ?? table, context);
  const shop = SHOPS.find((candidate) => candidate.recognises(table.headers, options.kind));
  if (shop || (options.kind ?? 'products') !== 'products') return shop?.open(table, context);
  if (translated) return readTranslated(table, translated, context);
  if (recogniseLayout(table.headers)?.format === 'magento') return undefined;
  return (await updatedShop(table, context))?.open(table, context);
}

/**
 * A translated export can be read as a plain table too, and then has other SKUs and keys. So that
 * no import doubles a catalog, the way in which its products are stored decides. For new products
 * the plain table stands, unless it would refuse the file.
 */
async function readTranslated(
  plain: Table,
  translated: Table,
  context: ReaderContext,
): Promise<Reader | undefined> {
  const { stored, advice } = context;
  const columns = new ShopColumns(plain.headers);
  const plainlyStored = await stored.bySku(firstCells(plain, columns.find('sku', 'id')));
  const isStoredPlainly = [...plainlyStored.values()].some(({ properties }) =>
    plain.headers.some((header, at) => header !== translated.headers[at] && header in properties),
  );
  const isOfShop =
    !isStoredPlainly &&
    ((await WOOCOMMERCE.updates.findProducts(translated, stored)).length > 0 ||
      !hasOwnIdentity(plain.headers) ||
      (await namesUnknownParents(plain, columns)));
  if (isOfShop) return WOOCOMMERCE.open(translated, context);

  advice.suggest('format', 'woocommerce');
  const remedy = 'To get its variants, prices and categories, set format=woocommerce.';
  context.warn(
    null,
    null,
    `This WooCommerce export has translated headers, and was read as a plain table. ${remedy}`,
  );
  return undefined;
}

/** WooCommerce names a parent by its SKU or as `id:12`, and a plain table may know neither. */
async function namesUnknownParents(table: Table, columns: ShopColumns): Promise<boolean> {
  const parent = columns.find('parent');
  if (parent < 0) return false;
  const unknown = columns.count('sku') > 0 ? /^id:/ : /\S/;
  for await (const rows of table.soundRows()) {
    if (rows.some(({ cells }) => unknown.test(String(cells[parent] ?? '')))) return true;
  }
  return false;
}

async function updatedShop(
  table: Table,
  { stored, warn }: ReaderContext,
): Promise<Shop | undefined> {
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
