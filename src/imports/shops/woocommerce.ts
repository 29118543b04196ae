import type { Entry } from '../drafts/drafts.js';
import { catchRowFaults } from '../drafts/record-reader.js';
import type { ReaderContext } from '../readers/reader.js';
import type { StoredProduct, StoredProducts } from '../stored/stored-products.js';
import type { Table } from '../cells/table.js';
import { TypedCells } from '../cells/typed-cells.js';
import { RowIdentities, type IdScheme } from './row-identity.js';
import { camelCase, ShopColumns } from './shop-columns.js';
import { firstCells, type Shop } from './shop.js';
import { PRODUCT_TYPE } from './woocommerce-headers.js';
import { LINKS, WooCommerceMapping } from './woocommerce-mapping.js';

const OWN_KEYS = ['published', 'visibilityInCatalog', 'isFeatured', 'taxStatus', 'salePrice'];

const IDS: IdScheme = {
  key: 'id',
  label: 'ID',
  isUniversal: false,
  isFromShop: ({ properties }) =>
    OWN_KEYS.some((key) => Object.hasOwn(properties, key)) ||
    (typeof properties.type === 'string' && PRODUCT_TYPE.test(properties.type)),
};

export const WOOCOMMERCE: Shop = {
  format: 'woocommerce',
  recognises(headers, kind = 'products') {
    const columns = new ShopColumns(headers);
    const strong = columns.count(
      'regular price',
      'visibility in catalog',
      'is featured?',
      'in stock?',
      'tax status',
      'attribute 1 value(s)',
      ...LINKS.map(({ column }) => column),
    );
    const weak = columns.count(
      'type',
      'categories',
      'parent',
      'images',
      'published',
      'sale price',
      'short description',
    );
    return (
      kind === 'products' &&
      strong > 0 &&
      (strong + weak >= 3 || columns.count('type') > 0) &&
      columns.count('sku', 'name', 'id') > 0
    );
  },
  updates: {
    findProducts,
    ownHeader: new RegExp(
      '^(id|(regular|sale) price|short description|categories|tags|brands|images|' +
        'upsells|cross-sells|grouped products|(attribute|download) \\d+ .*)$',
      'i',
    ),
    plainHeader: /^(price|title)$/i,
    pathOf: (header) => [camelCase(header)],
  },
  open: (table, context) => ({
    format: 'woocommerce',
    usesSchemas: true,
    entries: readWooCommerce(table, context),
  }),
};

async function findProducts(table: Table, stored: StoredProducts): Promise<StoredProduct[]> {
  const columns = new ShopColumns(table.headers);
  const hasRegularPrice = columns.count('regular price') > 0;
  if (columns.count('sku') > 0) {
    const named = await stored.bySku(firstCells(table, columns.find('sku')));
    const isPriced = (product: StoredProduct): boolean =>
      hasRegularPrice && Object.hasOwn(product.properties, 'price');
    return [...named.values()].filter((product) => IDS.isFromShop(product) || isPriced(product));
  }

  // Any table may number its rows from 1, so a few ids that fit prove nothing where the names
  // differ.
  const ids = firstCells(table, columns.find('id'));
  const withId = (await stored.byProperty(IDS.key, ids)).filter((product) =>
    IDS.isFromShop(product),
  );
  const allFit = withId.length === new Set(ids).size && table.headers.includes('ID');
  const names = firstCells(table, columns.find('name'));
  const isSame = ({ name }: StoredProduct): boolean => names.length === 0 || names.includes(name);
  return allFit || hasRegularPrice ? withId : withId.filter(isSame);
}

async function* readWooCommerce(table: Table, context: ReaderContext): AsyncGenerator<Entry[]> {
  const columns = new ShopColumns(table.headers);
  const at = { sku: columns.find('sku'), id: columns.find('id'), name: columns.find('name') };
  table.expectProducts({ sku: at.id >= 0 ? at.id : at.sku, name: at.name }, { isShopExport: true });
  const isExport =
    context.options.format === 'woocommerce' || WOOCOMMERCE.recognises(table.headers, 'products');
  const cells = await TypedCells.profile(table, context.options, {
    unescape: (text) => text.replace(/^'(?=[=+\-@\t\r])/, ''),
    // A list that somebody has typed may well separate thousands.
    localisesPrices: table.sheet.delimiter === ',' && isExport,
    isMeasure: (header) => /^(weight|length|width|height)\b/i.test(header),
  });
  const mapping = new WooCommerceMapping(cells, context);

  for await (const rows of table.rows()) {
    const keyed = rows.map((row) => ({
      row,
      sku: cells.peek(row, at.sku),
      id: cells.peek(row, at.id),
    }));
    const identities = await RowIdentities.load(IDS, at.sku >= 0, keyed, context);
    const { category } = context.options;
    await mapping.properties.prepare(
      keyed.map((keys) => ({ category, stored: identities.guess(keys) })),
    );
    yield keyed.flatMap(({ row, ...keys }) =>
      catchRowFaults(row.number, () => {
        table.check(row);
        return mapping.toEntries(
          row,
          identities.identify(row.number, keys, cells.text(row, at.name)),
        );
      }),
    );
  }
}
