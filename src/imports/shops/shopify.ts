import type { Entry } from '../drafts/drafts.js';
import { catchRowFaults } from '../drafts/record-reader.js';
import type { ReaderContext } from '../readers/reader.js';
import type { Table } from '../tables/table.js';
import { TypedCells } from '../tables/typed-cells.js';
import { ShopColumns, type Shop } from './shop.js';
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
  open: (table, context) => ({ format: 'shopify', usesSchemas: true, entries: readShopify(table, context) }),
};

async function* readShopify(table: Table, context: ReaderContext): AsyncGenerator<Entry[]> {
  const cells = await TypedCells.profile(table, context.options, (text) => text.replace(/^'/, ''));
  const mapping = new ShopifyMapping(cells, context);
  const groups = await HandleGroups.create(context.session);
  for await (const rows of table.rows()) {
    const read = rows.map((row) => catchRowFaults(row.number, () => mapping.identify(row)));
    await groups.add(read.filter((row) => 'handle' in row));
    yield read.filter((row) => 'kind' in row);
  }
  for await (const handles of groups.groups()) yield handles.flatMap((rows) => mapping.toEntries(rows));
  yield cells.warnings();
}
