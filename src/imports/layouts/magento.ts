import { meansMoney } from '../../formats/header-meanings.js';
import { isFilled, type SheetRow } from '../../formats/sheet.js';
import { isJsonObject, type Json, type JsonObject } from '../../json/json.js';
import { spelledNumber } from '../../json/numbers.js';
import { setPath } from '../cells/set-path.js';
import type { Entry, ProductDraft } from '../drafts/drafts.js';
import { catchRowFaults } from '../drafts/record-reader.js';
import { checkedCode } from '../drafts/record.js';
import { linkEntries } from '../shops/shop.js';
import { RowGroups, type KeyedRow, type RowGroup } from '../tables/row-groups.js';
import type { TableRecords } from '../tables/table-records.js';
import { columnLike, type Layout } from './layout.js';
import {
  localeOfStoreView,
  parseAttributes,
  parseBundle,
  parseGroup,
  parseParts,
  parseSkus,
} from './magento-cells.js';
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

/** A store view's row repeats these, and they are no translations. */
const NOT_TRANSLATED =
  /^(sku|store_view_code|attribute_set_code|product_type|categories|product_websites|additional_attributes|.*_(at|skus|values|variations))$/i;

/** A product has one row of its own, and one more for each store view that overrides something. */
class MagentoRows {
  private readonly at;
  private readonly links;
  private readonly locales = new Map<string, string>();

  constructor(private readonly records: TableRecords) {
    const { headers } = records.table;
    this.at = {
      storeView: columnLike(headers, /^store view code$/),
      attributes: columnLike(headers, /^additional attributes$/),
      variations: columnLike(headers, /^configurable variations$/),
    };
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
    const isOfView = (row: SheetRow): boolean => isFilled(row.cells[this.at.storeView]);
    const rows = groups.flatMap(({ key, rows }) => {
      const own = rows.filter((row) => !isOfView(row));
      const views = rows.filter(isOfView);
      // A file with only one row for a product has its values there, whatever store view it names.
      const isOnlyTranslated = own.length === 0 && this.localeOf(views[0]!) !== undefined;
      if (own.length === 0 && !isOnlyTranslated) own.push(views.shift()!);
      const [main = { ...views[0]!, cells: [], sku: key, differing: this.allColumns }, ...repeats] =
        own;
      return [{ ...main, views }, ...repeats.map((row) => ({ ...row, views: [] }))];
    });

    return this.records.readAll(rows, (row, read) => {
      const { draft, entries } = read();
      const variation = parents.get(draft.sku);
      const attributes = this.attributesOf(row, variation?.options);
      draft.parent = variation?.parent ?? draft.parent;
      draft.properties = { ...attributes, ...draft.properties };
      for (const view of row.views) this.addTranslation(draft, view, row, attributes);
      return [...entries, ...this.linksOf(row, draft.sku)];
    });
  }

  private get allColumns(): Set<number> {
    return new Set(this.records.table.headers.keys());
  }

  /** Values stay text, since a size may be `32` in one product and `XS` in the next. */
  private attributesOf(row: SheetRow, options: Variation['options'] = []): JsonObject {
    const given = new Map<string, Json>(options);
    for (const [code, values] of parseAttributes(
      this.records.cells.peek(row, this.at.attributes),
    )) {
      const [only] = values;
      if (only === undefined) continue;
      const amount = meansMoney(code) ? spelledNumber(only) : undefined;
      given.set(code, values.length > 1 ? values : (amount ?? only));
    }
    const attributes: JsonObject = {};
    for (const [code, value] of given) setPath(attributes, [code], value, 'additional_attributes');
    return attributes;
  }

  private localeOf(view: SheetRow): string | undefined {
    const code = this.records.cells.peek(view, this.at.storeView) ?? '';
    if (!this.locales.has(code)) this.locales.set(code, localeOfStoreView(code) ?? '');
    return this.locales.get(code) || undefined;
  }

  private addTranslation(
    draft: ProductDraft,
    view: SheetRow,
    main: SheetRow,
    attributes: JsonObject,
  ): void {
    const { table, cells } = this.records;
    const locale = this.localeOf(view);
    const key = locale ?? cells.peek(view, this.at.storeView) ?? '';
    if (!locale)
      table.warn(
        null,
        'store_view_code',
        `"${key}" names no language, and is kept under that key in "translations".`,
      );

    const overrides = Object.entries(this.attributesOf(view)).filter(
      ([code, value]) => JSON.stringify(value) !== JSON.stringify(attributes[code]),
    );
    table.headers.forEach((header, index) => {
      const isOwn = isFilled(view.cells[index]) && view.cells[index] !== main.cells[index];
      const type = /^(name|description)$/i.test(header) ? 'text' : undefined;
      if (isOwn && !NOT_TRANSLATED.test(header))
        overrides.push([
          type ? header.toLowerCase() : header,
          cells.value(view, index, type) ?? null,
        ]);
    });
    const { translations } = draft.properties ?? {};
    const earlier = isJsonObject(translations) ? translations : {};
    if (overrides.length === 0) return;
    if (Object.hasOwn(earlier, key) || key === '__proto__')
      throw cells.fault(
        this.at.storeView,
        `gives "${key}" a second time, in row ${view.number}; keep one`,
      );
    draft.properties = {
      ...draft.properties,
      translations: { ...earlier, [key]: Object.fromEntries(overrides) },
    };
  }

  private linksOf(row: SheetRow, source: string): Entry[] {
    return this.links.flatMap(({ index, type, parse }) =>
      parse(this.records.cells.peek(row, index) ?? '').flatMap(({ sku, quantity }) =>
        linkEntries(row.number, source, type, sku, type === 'CONTAINS', quantity),
      ),
    );
  }
}
