import type { SheetRow } from '../../formats/sheet.js';
import { RowFault } from '../drafts/drafts.js';
import { checkedCode } from '../drafts/record.js';
import { slug } from '../drafts/slug.js';
import type { ReaderContext } from '../readers/reader.js';
import type { StoredProduct } from '../stored/stored-products.js';
import { PropertyCells, type PropertyColumn } from '../cells/property-cells.js';
import type { TypedCells } from '../cells/typed-cells.js';
import { optionKey, ShopColumns } from './shop-columns.js';
import { handleOf, type Family } from './shopify-families.js';
import type { HandleRow } from './shopify-groups.js';

/**
 * The columns that describe one variant, under the old headers and the new. All others describe the
 * product.
 */
const VARIANT_COLUMN = new RegExp(
  '^(variant |barcode|(compare.at )?price( /|$)|cost per item|charge tax|tax code|inventory |' +
    'continue selling|weight |requires shipping|fulfillment service|unit price |packed )|' +
    '\\bmpn\\b|variant\\.metafields',
  'i',
);
const TEXT_COLUMN = /^((url )?handle|vendor|seo (title|description))$/i;
/** The metafields that Shopify itself defines for a category all hold lists. */
const LIST_COLUMN = /\bproduct\.metafields\.shopify\./i;

const RESERVED = ['price', 'tags', 'sourceSku'];
const NO_OPTION = 'Default Title';

/** One option of a variant. `position` counts from 0. */
export interface OptionValue {
  position: number;
  key: string;
  value: string;
}

/** Where things are in the rows of a Shopify file. */
export class ShopifyCells {
  readonly at;
  readonly properties: PropertyCells;
  readonly productColumns: PropertyColumn[];
  readonly variantColumns: PropertyColumn[];
  /** An export of stock levels, which has a row for each variant at each location. */
  readonly isInventory: boolean;
  private readonly options: { position: number; name: number; value: number }[];
  private readonly takenKeys: Set<string | undefined>;

  constructor(
    readonly typed: TypedCells,
    private readonly context: ReaderContext,
  ) {
    const { headers } = typed.table;
    const columns = new ShopColumns(headers);
    this.at = {
      handle: columns.find('handle', 'url handle'),
      location: columns.find('location'),
      title: columns.claim('title'),
      description: columns.claim('body (html)', 'description'),
      type: columns.claim('type', 'custom product type'),
      collection: columns.claim('collection'),
      tags: columns.claim('tags'),
      sku: columns.claim('variant sku', 'sku'),
      price: columns.claim('variant price', 'price'),
      image: columns.claim('image src', 'product image url'),
      position: columns.claim('image position'),
      alt: columns.claim('image alt text'),
      variantImage: columns.claim('variant image', 'variant image url'),
    };
    this.options = columns.numbers(/^option(\d+) value$/).map((number) => ({
      position: Number(number) - 1,
      name: columns.claim(`option${number} name`),
      value: columns.claim(`option${number} value`),
    }));
    // A name without its values says nothing, and must not pass for a property.
    for (const number of columns.numbers(/^option(\d+) name$/))
      columns.claim(`option${number} name`);

    const others = columns.properties(RESERVED);
    for (const column of others) {
      const header = headers[column.index] ?? '';
      if (TEXT_COLUMN.test(header)) column.type = 'text';
      if (LIST_COLUMN.test(header)) column.separator = /[;\n]/;
    }
    this.properties = new PropertyCells(typed, others, context);
    this.takenKeys = new Set([...RESERVED, ...others.map(({ path }) => path[0])]);

    const hasStock = headers.some((header) => /^(on hand|available)\b/i.test(header));
    const isByLocation = this.at.location >= 0 && hasStock;
    this.isInventory = this.at.price < 0 && (isByLocation || columns.count('hs code', 'coo') === 2);
    const isOfVariant = ({ index }: PropertyColumn): boolean =>
      this.isInventory ? index !== this.at.handle : VARIANT_COLUMN.test(headers[index] ?? '');
    this.variantColumns = others.filter(isOfVariant);
    this.productColumns = others.filter((column) => !isOfVariant(column));
  }

  /** `stored` has the products of the rows that have a SKU and no handle. */
  identify(row: SheetRow, stored: Map<string, StoredProduct>): HandleRow {
    const { typed, at } = this;
    typed.table.check(row);
    const sku = typed.text(row, at.sku)?.trim() || undefined;
    const product = stored.get(sku ?? '');
    const handle =
      typed.text(row, at.handle) ??
      (product && (handleOf(product) ?? product.parent)) ??
      (slug(typed.text(row, at.title)) || product?.sku);
    if (!handle)
      throw new RowFault(null, 'has neither a handle, a title nor the SKU of a stored product');
    const variantCells = [at.sku, at.price, ...this.options.map(({ value }) => value)];
    const isVariant = variantCells.some((index) => typed.text(row, index) !== undefined);
    return { handle: checkedCode(handle.normalize(), 'Handle'), row, isVariant, sku };
  }

  /**
   * Only a product's first row names the options, and a file may lack that row or those columns.
   */
  optionsOf(row: SheetRow, main: SheetRow, family: Family): OptionValue[] {
    const { typed } = this;
    const options: OptionValue[] = [];
    const isTaken = (key: string): boolean =>
      this.takenKeys.has(key) || options.some((other) => other.key === key);
    for (const { position, name, value: index } of this.options) {
      const value = typed.text(row, index);
      if (value === undefined || value === NO_OPTION) continue;
      const label = typed.text(row, name) ?? typed.text(main, name);
      const storedKey = label === undefined ? family.optionKey(position, value) : undefined;
      const key =
        storedKey ??
        optionKey(label ?? `option${position + 1}`, isTaken, family.variants.slice(0, 1));
      if (label === undefined && storedKey === undefined) {
        const header = typed.table.headers[index] ?? null;
        this.context.warn(
          row.number,
          header,
          `has no "Option${position + 1} Name" beside it, and became ${key}.`,
        );
      }
      options.push({ position, key, value });
    }
    return options;
  }

  /** Whether the row says that its product has no options, rather than leaving them out. */
  deniesOptions(row: SheetRow): boolean {
    return this.options.some(({ value }) => this.typed.text(row, value) === NO_OPTION);
  }
}
