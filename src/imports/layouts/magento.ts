import { meansMoney } from '../../formats/header-meanings.js';
import type { SheetRow } from '../../formats/sheet.js';
import type { Json, JsonObject } from '../../json/json.js';
import { spelledNumber } from '../../json/numbers.js';
import { setPath } from '../cells/set-path.js';
import type { Entry } from '../drafts/drafts.js';
import { catchRowFaults } from '../drafts/record-reader.js';
import { checkedCode } from '../drafts/record.js';
import { linkEntries } from '../shops/shop.js';
import { RowGroups, type KeyedRow, type RowGroup } from '../tables/row-groups.js';
import type { ProductRow, TableRecords } from '../tables/table-records.js';
import { columnLike, type Layout } from './layout.js';
import {
  parseAttributes,
  parseBundle,
  parseGroup,
  parseParts,
  parseSkus,
} from './magento-cells.js';
import { StoreViews } from './magento-store-views.js';
import { Variations, type Variation } from './magento-variants.js';

/** The product export of Magento 2 and Adobe Commerce. */
export const MAGENTO: Layout = {
  format: 'magento',
  recognises(count) {
    const strong = count(
      'attribute set code',
      'store view code',
      'configurable variations',
      'additional attributes',
      'product websites',
    );
    return count('sku') > 0 && strong + count('product type') >= 2;
  },
  category: { column: /^attribute set code$/, none: /^default$/i },
  // A comma before a space is in a name, and so is an escaped slash.
  collections: { columns: /^categories$/, separator: /,(?! )/, step: /(?<!\\)\// },
  images: { columns: /^(base image|additional images)$/, separator: /,/, none: /^no_selection$/ },
  read: (records) => new MagentoRows(records).read(),
};

const LINKS = [
  { column: /^related skus$/, type: 'RELATED', parse: parseSkus },
  { column: /^crosssell skus$/, type: 'CROSS_SELL', parse: parseSkus },
  { column: /^upsell skus$/, type: 'UPSELL', parse: parseSkus },
  { column: /^associated skus$/, type: 'CONTAINS', parse: parseGroup },
  { column: /^bundle values$/, type: 'CONTAINS', parse: parseBundle },
];

/** A product has one row of its own, and one more for each store view that overrides something. */
class MagentoRows {
  private readonly at;
  private readonly links;
  private readonly storeViews: StoreViews;

  constructor(private readonly records: TableRecords) {
    const { headers } = records.table;
    this.at = {
      attributes: columnLike(headers, /^additional attributes$/),
      variations: columnLike(headers, /^configurable variations$/),
    };
    this.storeViews = new StoreViews(records.cells);
    this.links = LINKS.map((link) => ({ ...link, index: columnLike(headers, link.column) }));
  }

  async *read(): AsyncGenerator<Entry[]> {
    const { table, context } = this.records;
    const groups = await RowGroups.create(context.session);
    const variations = await Variations.create(context.session);
    for await (const rows of table.rows()) {
      const named: Variation[] = [];
      const keyed = rows.map((row) => catchRowFaults(row.number, () => this.keyRow(row, named)));
      await groups.add(keyed.filter((row) => 'key' in row));
      await variations.add(named);
      yield keyed.filter((row) => 'kind' in row);
    }
    await variations.settle(context.warn);

    for await (const batch of groups.groups()) yield await this.toEntries(batch, variations);
    for await (const batch of variations.withoutRows(context.warn)) {
      // A row that gives only a parent would replace all the rest with nothing.
      if (context.options.mode === 'replace') continue;
      yield batch.map(({ sku, parent, row }) => ({
        kind: 'products',
        row,
        draft: { sku, parent },
      }));
    }
  }

  private keyRow(row: SheetRow, variations: Variation[]): KeyedRow {
    const { table, cells } = this.records;
    table.check(row);
    const sku = this.records.skuOf(row);
    const key = sku && checkedCode(sku, 'sku');
    for (const part of parseParts(cells.peek(row, this.at.variations))) {
      const options = [...part].filter(([code]) => !['sku', 'default', 'price'].includes(code));
      const variant = checkedCode(part.get('sku') ?? '', 'configurable_variations');
      if (key && variant !== key)
        variations.push({ sku: variant, parent: key, row: row.number, options });
    }
    return { row, key };
  }

  private async toEntries(groups: RowGroup[], variations: Variations): Promise<Entry[]> {
    const parents = await variations.of(groups.flatMap(({ key }) => key ?? []));
    const rows = groups.flatMap((group) => this.toRows(group));
    return this.records.readAll(rows, (row, read) => {
      const { draft, entries } = read();
      const variation = parents.get(draft.sku);
      const attributes = this.attributesOf(row, variation?.options);
      draft.parent = variation?.parent ?? draft.parent;
      draft.properties = { ...attributes, ...draft.properties };
      for (const view of row.views) {
        const ofProduct = { row, attributes };
        this.storeViews.translate(draft, ofProduct, {
          row: view,
          attributes: this.attributesOf(view),
        });
      }
      return [...entries, ...this.linksOf(row, draft.sku)];
    });
  }

  /** The product's own row with those of its store views, and any row that repeats it. */
  private toRows({ key, rows }: RowGroup): (ProductRow & { views: SheetRow[] })[] {
    const [main, ...repeats] = rows.filter((row) => !this.storeViews.isOfView(row));
    const views = rows.filter((row) => this.storeViews.isOfView(row));
    if (main) return [{ ...main, views }, ...repeats.map((row) => ({ ...row, views: [] }))];

    // Without a row of its own, a product has its values in a store view that names no language.
    const [first, ...others] = views as [SheetRow, ...SheetRow[]];
    if (!this.storeViews.localeOf(first)) return [{ ...first, views: others }];
    // The file only translates the product, so none of its cells counts as emptied.
    const differing = new Set(this.records.table.headers.keys());
    return [{ ...first, cells: [], sku: key, differing, views }];
  }

  /** Values stay text, since a size may be `32` in one product and `XS` in the next. */
  private attributesOf(row: SheetRow, options: Variation['options'] = []): JsonObject {
    const given = new Map<string, Json>(options);
    const text = this.records.cells.peek(row, this.at.attributes);
    for (const [code, values] of parseAttributes(text)) {
      const [only] = values;
      if (only === undefined) continue;
      const amount = meansMoney(code) ? spelledNumber(only) : undefined;
      given.set(code, values.length > 1 ? values : (amount ?? only));
    }
    const attributes: JsonObject = {};
    for (const [code, value] of given) setPath(attributes, [code], value, 'additional_attributes');
    return attributes;
  }

  private linksOf(row: SheetRow, source: string): Entry[] {
    return this.links.flatMap(({ index, type, parse }) =>
      parse(this.records.cells.peek(row, index) ?? '').flatMap(({ sku, quantity }) =>
        linkEntries(row.number, source, type, sku, type === 'CONTAINS', quantity),
      ),
    );
  }
}
