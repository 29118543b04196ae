import type { Entry } from '../drafts/drafts.js';
import { catchRowFaults } from '../drafts/record-reader.js';
import type { ReaderContext } from '../readers/reader.js';
import type { StoredProduct, StoredProducts } from '../stored/stored-products.js';
import type { Table } from '../cells/table.js';
import { TypedCells } from '../cells/typed-cells.js';
import { camelCase, ShopColumns } from './shop-columns.js';
import { firstCells, type Shop } from './shop.js';
import { ShopifyCells } from './shopify-cells.js';
import { findByHandles, handleOf, StoredFamilies } from './shopify-families.js';
import { HandleGroups } from './shopify-groups.js';
import { ShopifyMapping } from './shopify-mapping.js';

export const SHOPIFY: Shop = {
  format: 'shopify',
  recognises(headers, kind = 'products') {
    const columns = new ShopColumns(headers);
    const signs = columns.count(
      'url handle',
      'variant sku',
      'variant price',
      'body (html)',
      'option1 value',
      'image src',
      'product image url',
    );
    return (
      kind === 'products' &&
      signs >= (columns.count('handle', 'url handle') > 0 ? 1 : 3) &&
      columns.count('handle', 'url handle', 'title') > 0
    );
  },
  updates: {
    findProducts,
    ownHeader: new RegExp(
      '^(handle|tags|body \\(html\\)|variant .*|option\\d+ .*|' +
        'image (src|alt text)|product image url)$',
      'i',
    ),
    plainHeader: /^(id|name|parent)$/i,
    pathOf: (header) => [camelCase(header)],
  },
  open: (table, context) => ({
    format: 'shopify',
    usesSchemas: true,
    entries: readShopify(table, context),
  }),
};

async function findProducts(table: Table, stored: StoredProducts): Promise<StoredProduct[]> {
  const columns = new ShopColumns(table.headers);
  const named = await stored.bySku(firstCells(table, columns.find('variant sku', 'sku')));
  const ofShop = [...named.values()].filter((product) => handleOf(product) !== undefined);
  return ofShop.length > 0
    ? ofShop
    : findByHandles(stored, firstCells(table, columns.find('handle')));
}

async function* readShopify(table: Table, context: ReaderContext): AsyncGenerator<Entry[]> {
  const columns = new ShopColumns(table.headers);
  const key = columns.find('handle', 'url handle', 'variant sku', 'sku');
  table.expectProducts({ sku: key, name: columns.find('title') }, { isShopExport: true });
  const typed = await TypedCells.profile(table, context.options, {
    unescape: (text) => text.replace(/^'/, ''),
  });
  const cells = new ShopifyCells(typed, context);

  const groups = await HandleGroups.create(context.session);
  for await (const rows of table.rows()) {
    const withoutHandle = rows.filter((row) => typed.peek(row, cells.at.handle) === undefined);
    const stored = await context.stored.bySku(
      withoutHandle.map((row) => typed.peek(row, cells.at.sku)),
    );
    const read = rows.map((row) => catchRowFaults(row.number, () => cells.identify(row, stored)));
    await groups.add(read.filter((row) => 'handle' in row));
    yield read.filter((row) => 'kind' in row);
  }

  const mapping = new ShopifyMapping(cells, context);
  for await (const handles of groups.groups()) {
    const families = await StoredFamilies.load(context.stored, handles, cells);
    const targets = handles.flatMap((group) => mapping.targetsOf(group, families.of(group)));
    await cells.properties.prepare(targets);
    yield handles.flatMap((group) => mapping.toEntries(group, families.of(group)));
  }
}
