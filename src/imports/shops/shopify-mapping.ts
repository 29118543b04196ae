import type { JsonObject } from '../../json/json.js';
import type { Media } from '../../products/product.js';
import { splitAtCommas } from '../../tables/cell.js';
import type { SheetRow } from '../../tables/sheet.js';
import { RowFault, warning, type Entry, type NodeDraft, type ProductDraft } from '../drafts/drafts.js';
import { catchRowFaults } from '../drafts/record-reader.js';
import { checkedCode } from '../drafts/record.js';
import { slug } from '../drafts/slug.js';
import { nodesAlong } from '../drafts/tree-path.js';
import type { ReaderContext } from '../readers/reader.js';
import type { ValueType } from '../tables/column-types.js';
import type { TypedCells } from '../tables/typed-cells.js';
import { filledOnly, optionKey, priceAt, productEntry, ShopColumns } from './shop.js';
import type { GroupedRow, HandleRow } from './shopify-groups.js';

/** The columns that describe one variant, under the old headers and the new. All others describe the product. */
const VARIANT_COLUMN =
  /^(variant |barcode|(compare.at )?price( \/|$)|cost per item|charge tax|tax code|inventory |continue selling|weight |requires shipping|fulfillment service|unit price |packed )|\bmpn\b|variant\.metafields/i;

const RESERVED = ['price', 'tags', 'sourceSku'];

/** What the rows of a Shopify product file mean. */
export class ShopifyMapping {
  private readonly at;
  private readonly options: { name: number; value: number }[];
  private readonly keys: (string | undefined)[];
  private readonly isOfVariant: boolean[];
  private readonly typesIn;

  constructor(
    private readonly cells: TypedCells,
    private readonly context: ReaderContext,
  ) {
    const columns = new ShopColumns(cells.table.headers);
    this.at = {
      handle: columns.find('handle', 'url handle'),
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
    this.options = columns
      .numbers(/^option(\d+) value$/)
      .map((n) => ({ name: columns.claim(`option${n} name`), value: columns.claim(`option${n} value`) }));
    this.keys = columns.keys(RESERVED);
    this.isOfVariant = columns.headers.map((header) => VARIANT_COLUMN.test(header));
    this.typesIn = context.schemas.forPaths(this.keys.map((key) => (key ? [key] : undefined)));
  }

  identify(row: SheetRow): HandleRow {
    const { cells, at } = this;
    cells.table.check(row);
    const handle = cells.text(row, at.handle) ?? slug(cells.text(row, at.title));
    if (!handle) throw new RowFault(null, 'has neither a handle nor a title');
    const sku = cells.text(row, at.sku)?.trim() || undefined;
    const isVariant = [at.sku, at.price, ...this.options.map(({ value }) => value)].some(
      (index) => cells.text(row, index) !== undefined,
    );
    return { handle: checkedCode(handle.normalize(), 'Handle'), row, isVariant, sku };
  }

  /** One product for a handle with one variant; else a parent and its variants. */
  toEntries(rows: GroupedRow[]): Entry[] {
    const main = rows.find(({ row }) => this.cells.text(row, this.at.title)) ?? rows[0];
    if (!main) return [];
    const variants = rows.filter(({ isVariant }) => isVariant);
    const attempt = ({ row }: GroupedRow, read: () => Entry[]): Entry[] => [catchRowFaults(row.number, read)].flat();

    return attempt(main, () => {
      const [product, named] = this.toProduct(main, rows);
      if (!product.name && this.at.title >= 0)
        named.push(
          warning(
            main.row.number,
            'Title',
            `is empty in every row of the handle "${main.handle}". Check its spelling.`,
          ),
        );
      const isOneOfSeveral = (variant: GroupedRow): boolean =>
        variant.hasStoredVariants && Object.keys(this.optionsOf(variant.row, main.row)).length > 0;
      if (variants.length > 1 || variants.some(isOneOfSeveral)) {
        const entries = variants.flatMap((variant) =>
          attempt(variant, () => this.toVariant(variant, main, product, false)),
        );
        return [...named, productEntry(main.row.number, product), ...entries];
      }
      const only = variants[0] ?? main;
      return [...named, ...attempt(only, () => this.toVariant(only, main, product, true))];
    });
  }

  private toProduct({ handle, row }: GroupedRow, rows: GroupedRow[]): [ProductDraft, named: Entry[]] {
    const { cells, at } = this;
    const nodeAt = (index: number): NodeDraft | undefined => {
      const name = cells.text(row, index)?.trim();
      return name ? nodesAlong([name], cells.table.headers[index] ?? null)[0] : undefined;
    };
    const [type, collection] = [nodeAt(at.type), nodeAt(at.collection)];
    const category = type?.code ?? this.context.options.category;
    const tags = cells.text(row, at.tags);
    const position = (image: SheetRow): number => Number(cells.text(image, at.position)) || Number.MAX_SAFE_INTEGER;
    const images = rows
      .map((other) => other.row)
      .sort((a, b) => position(a) - position(b))
      .flatMap((image) => this.imageAt(image, at.image, at.alt));

    const product = {
      sku: handle,
      name: cells.text(row, at.title) || undefined,
      description: cells.text(row, at.description),
      category,
      collections: collection && [collection.code],
      media: images.length > 0 ? images : undefined,
      properties: {
        ...this.valuesOf(row, category, (index) => !this.isOfVariant[index]),
        ...(tags !== undefined && { tags: splitAtCommas(tags) }),
      },
    };
    const implied = (kind: 'categories' | 'collections', draft: NodeDraft | undefined): Entry[] =>
      draft ? [{ kind, row: row.number, implied: true, draft }] : [];
    return [product, [...implied('categories', type), ...implied('collections', collection)]];
  }

  private toVariant(variant: GroupedRow, main: GroupedRow, product: ProductDraft, isOnly: boolean): Entry[] {
    const { handle, row, sku, skuIsTaken, storedSku } = variant;
    const options = this.optionsOf(row, main.row);
    const chosen = Object.values(options);
    const isDerived = skuIsTaken || (!sku && !isOnly);
    const identity = {
      sku: isDerived ? slug(handle, ...chosen) || handle : checkedCode(sku ?? storedSku ?? handle, 'SKU'),
      skuIsDerived: isDerived || !sku,
    };
    const properties = {
      ...this.valuesOf(row, product.category, (index) => variant !== main || this.isOfVariant[index] === true),
      ...Object.fromEntries(
        filledOnly([
          ['price', priceAt(this.cells, row, this.at.price)],
          ['sourceSku', skuIsTaken ? sku : undefined],
        ]),
      ),
      ...options,
    };
    const images = this.imageAt(row, this.at.variantImage);
    const media = isOnly
      ? [...(product.media ?? []), ...images.filter(({ url }) => !product.media?.some((known) => known.url === url))]
      : images;
    const draft: ProductDraft = isOnly
      ? { ...product, ...identity, properties: { ...product.properties, ...properties } }
      : {
          ...identity,
          name: product.name && [product.name, chosen.join(' / ')].filter(Boolean).join(' - '),
          parent: handle,
          properties,
        };

    const entry = productEntry(row.number, { ...draft, media: media.length > 0 ? media : undefined });
    if (!isDerived) return [entry];
    const reason = sku ? `repeats the SKU "${sku}", which is kept in properties.sourceSku` : 'has no SKU';
    return [
      entry,
      warning(
        row.number,
        this.cells.table.headers[this.at.sku] ?? null,
        `${reason}. It got "${identity.sku}", from its handle and options.`,
      ),
    ];
  }

  /** Only a product's first row names the options. */
  private optionsOf(row: SheetRow, main: SheetRow): Record<string, string> {
    const options: Record<string, string> = {};
    for (const [index, { name, value }] of this.options.entries()) {
      const text = this.cells.text(row, value);
      if (text === undefined || text === 'Default Title') continue;
      const label = this.cells.text(row, name) ?? this.cells.text(main, name) ?? `option${index + 1}`;
      options[
        optionKey(label, (key) => RESERVED.includes(key) || this.keys.includes(key) || Object.hasOwn(options, key))
      ] = text;
    }
    return options;
  }

  private valuesOf(
    row: SheetRow,
    category: string | null | undefined,
    isWanted: (index: number) => boolean,
  ): JsonObject {
    const types = this.typesIn(category);
    const typeAt = (index: number): ValueType | undefined => (index === this.at.handle ? 'text' : types[index]);
    return Object.fromEntries(
      filledOnly(
        this.keys.map((key, index) => [
          key ?? '',
          key && isWanted(index) ? this.cells.value(row, index, typeAt(index)) : undefined,
        ]),
      ),
    );
  }

  private imageAt(row: SheetRow, index: number, altIndex = -1): Media[] {
    const [url, title] = [this.cells.text(row, index)?.trim(), this.cells.text(row, altIndex)];
    return url ? [{ kind: 'image', url, ...(title && { title }) }] : [];
  }
}
