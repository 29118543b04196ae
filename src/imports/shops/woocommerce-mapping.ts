import type { Json, JsonObject } from '../../json/json.js';
import type { Media } from '../../query/product-fields.js';
import type { SheetRow } from '../../formats/sheet.js';
import { RowFault, type Entry, type NodeDraft } from '../drafts/drafts.js';
import { checkedCode } from '../drafts/record.js';
import { slug } from '../drafts/slug.js';
import { nodesAlong } from '../drafts/tree-path.js';
import type { ReaderContext } from '../readers/reader.js';
import type { StoredProduct } from '../stored/stored-products.js';
import type { ValueType } from '../../formats/column-types.js';
import { PropertyCells } from '../cells/property-cells.js';
import type { TypedCells } from '../cells/typed-cells.js';
import type { Identity } from './row-identity.js';
import { optionKey, ShopColumns } from './shop-columns.js';
import { filledOnly, linkEntries, productEntry } from './shop.js';

export const LINKS = [
  { column: 'upsells', type: 'UPSELL', acyclic: false },
  { column: 'cross-sells', type: 'CROSS_SELL', acyclic: false },
  { column: 'grouped products', type: 'CONTAINS', acyclic: true },
];
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', '#039': "'" };
const DATE_KEYS = ['dateSalePriceStarts', 'dateSalePriceEnds'];

const unescapeCommas = (text: string): string => text.replaceAll('\\,', ',').trim();

/** Commas separate values, and `\,` is a comma inside one. */
const splitList = (text = ''): string[] =>
  text
    .split(/(?<!\\),/)
    .map(unescapeCommas)
    .filter(Boolean);

/** WordPress keeps the names of terms as HTML. */
const decodeName = (name: string): string =>
  name.replace(/&(amp|lt|gt|quot|#039);/g, (_, entity: string) => ENTITIES[entity] ?? '');

/** In descriptions the exporter writes a line break as `\n`, and a literal `\n` as `\\n`. */
const decodeLines = (text: string | undefined): string | undefined =>
  text?.replace(/\\\\n|\\n/g, (escape) => (escape === '\\n' ? '\n' : '\\n'));

/** The exporter writes `2026-03-01 0:00:00`, without the hour's leading zero. */
const toIsoDate = (text: string): string =>
  text.replace(
    /^(\d{4}-\d\d-\d\d) (\d\d?)(?=:\d\d)/,
    (_, day: string, hour: string) => `${day}T${hour.padStart(2, '0')}`,
  );

/**
 * A boolean or a stock may also be a word, such as `backorder` or `parent`, which stays as it is.
 */
function typeOfColumn(header: string): ValueType | undefined {
  if (header.endsWith('?')) return 'boolean';
  if (/^(purchase note|button text|(shipping|tax) class)$/i.test(header)) return 'text';
  return /^stock$/i.test(header) ? 'number' : undefined;
}

/** What the rows of a WooCommerce product file mean. */
export class WooCommerceMapping {
  readonly properties: PropertyCells;
  private readonly at;
  /** The properties that have a column with another name, or another form. */
  private readonly ownKeys: Record<'price' | 'shortDescription' | 'tags' | 'brands', number>;
  private readonly links: ((typeof LINKS)[number] & { index: number })[];
  private readonly attributes: { number: string; label: number; values: number }[];
  private readonly downloads: { label: number; url: number }[];
  /** The keys that no attribute may have. */
  private readonly takenKeys: Set<string | undefined>;

  constructor(
    private readonly cells: TypedCells,
    private readonly context: ReaderContext,
  ) {
    const { headers } = cells.table;
    const columns = new ShopColumns(headers);
    this.at = {
      type: columns.find('type'),
      sku: columns.claim('sku'),
      name: columns.claim('name'),
      parent: columns.claim('parent'),
      description: columns.claim('description'),
      categories: columns.claim('categories'),
      images: columns.claim('images'),
    };
    this.ownKeys = {
      price: columns.claim('regular price'),
      shortDescription: columns.claim('short description'),
      tags: columns.claim('tags'),
      brands: columns.claim('brands'),
    };
    this.links = LINKS.map((link) => ({ ...link, index: columns.claim(link.column) }));
    this.attributes = columns.numbers(/^attribute (\d+) value\(s\)$/).map((number) => ({
      number,
      label: columns.claim(`attribute ${number} name`),
      values: columns.claim(`attribute ${number} value(s)`),
    }));
    this.downloads = columns.numbers(/^download (\d+) url$/).map((number) => ({
      label: columns.claim(`download ${number} name`),
      url: columns.claim(`download ${number} url`),
    }));
    // A name without its values says nothing, and must not pass for a property.
    for (const number of columns.numbers(/^attribute (\d+) name$/))
      columns.claim(`attribute ${number} name`);

    const others = columns
      .properties(Object.keys(this.ownKeys))
      .map((column) => ({ ...column, type: typeOfColumn(headers[column.index] ?? '') }));
    this.properties = new PropertyCells(cells, others, context);
    const listKeys = ['tags', 'brands'].filter((key) => columns.count(key) > 0);
    this.takenKeys = new Set(['price', ...listKeys, ...others.map(({ path }) => path[0])]);
  }

  toEntries(row: SheetRow, identity: Identity | undefined): Entry[] {
    const { cells, at } = this;
    const { category } = this.context.options;
    const name = cells.text(row, at.name);
    if (!identity && !name) throw new RowFault(null, 'has neither a SKU, an ID nor a name');
    const { draft, stored }: Identity = identity ?? {
      draft: { sku: slug(category, name) || 'product', skuSource: 'name' },
      stored: undefined,
    };
    const parent = cells.text(row, at.parent);
    const paths = this.categoryPathsOf(row);
    const properties = this.propertiesOf(row, stored);
    const product = productEntry(row.number, {
      ...draft,
      sku: checkedCode(draft.sku, 'SKU'),
      newSku: draft.newSku && checkedCode(draft.newSku, 'SKU'),
      name,
      description: decodeLines(cells.text(row, at.description)),
      category,
      parent: parent && checkedCode(parent, 'Parent'),
      collections:
        paths.length > 0
          ? [...new Set(paths.flatMap((nodes) => nodes.at(-1)?.code ?? []))]
          : undefined,
      media: this.mediaOf(row, stored),
      properties,
    });
    this.checkEmptied(row, stored, properties);

    // A SKU made from an ID may yet give way to a real one.
    const source = draft.skuSource === 'id' ? `id:${draft.sku}` : (draft.newSku ?? draft.sku);
    return [
      ...paths.flat().map((node): Entry => ({
        kind: 'collections',
        row: row.number,
        implied: true,
        draft: node,
      })),
      product,
      ...this.links.flatMap(({ index, type, acyclic }) =>
        splitList(cells.text(row, index)).flatMap((target) =>
          linkEntries(row.number, source, type, target, acyclic),
        ),
      ),
    ];
  }

  private categoryPathsOf(row: SheetRow): NodeDraft[][] {
    return splitList(this.cells.text(row, this.at.categories)).map((path) => {
      const names = path.split('>').map((step) => decodeName(step.trim()));
      return nodesAlong(names, 'Categories');
    });
  }

  private propertiesOf(row: SheetRow, stored: StoredProduct | undefined): JsonObject {
    const { cells, ownKeys } = this;
    const listAt = (index: number): Json | undefined => {
      const items = splitList(cells.text(row, index)).map(decodeName);
      return items.length > 0 ? items : undefined;
    };
    const properties = this.properties.readFlat(row, {
      category: this.context.options.category,
      stored,
    });
    for (const key of DATE_KEYS) {
      const date = properties[key];
      if (typeof date === 'string') properties[key] = toIsoDate(date);
    }
    const own = filledOnly([
      ['tags', listAt(ownKeys.tags)],
      ['brands', listAt(ownKeys.brands)],
      ['price', cells.price(row, ownKeys.price)],
      ['shortDescription', decodeLines(cells.text(row, ownKeys.shortDescription))],
    ]);
    Object.assign(properties, Object.fromEntries(own));
    this.addAttributes(properties, row, stored);
    return properties;
  }

  private addAttributes(
    properties: JsonObject,
    row: SheetRow,
    stored: StoredProduct | undefined,
  ): void {
    const { cells, at } = this;
    const type = cells.text(row, at.type);
    const isVariation = type
      ? /\bvariation\b/i.test(type)
      : Boolean(cells.text(row, at.parent) ?? stored?.parent);
    const isTaken = (key: string): boolean =>
      this.takenKeys.has(key) || Object.hasOwn(properties, key);

    for (const { number, label, values } of this.attributes) {
      const text = cells.text(row, values);
      const name = cells.text(row, label);
      if (text === undefined && name === undefined) continue;
      const key = optionKey(name ?? `attribute ${number}`, isTaken, stored ? [stored] : []);
      this.properties.emptied.check(row, values, stored, [key]);
      if (text === undefined) continue;
      if (name === undefined) {
        const header = cells.table.headers[values] ?? null;
        this.context.warn(
          row.number,
          header,
          `has no "Attribute ${number} name" beside it, and became ${key}.`,
        );
      }
      // A variation has one value, and the exporter does not escape its commas.
      const [only, ...others] = (isVariation ? [unescapeCommas(text)] : splitList(text)).map(
        decodeName,
      );
      if (only) properties[key] = others.length > 0 ? [only, ...others] : only;
    }
  }

  /** Images and downloads share one field, and a row that has only one kind keeps the other. */
  private mediaOf(row: SheetRow, stored: StoredProduct | undefined): Media[] | undefined {
    const { cells } = this;
    const images = splitList(cells.text(row, this.at.images)).map((url): Media => ({
      kind: 'image',
      url,
    }));
    const downloads = this.downloads.flatMap((download): Media[] => {
      const url = cells.text(row, download.url);
      const title = cells.text(row, download.label);
      return url ? [{ kind: 'attachment', url, ...(title && { title }) }] : [];
    });
    if (images.length === 0 && downloads.length === 0) return undefined;
    const kept = this.context.options.mode === 'replace' ? [] : (stored?.media ?? []);
    const orKept = (given: Media[], kind: Media['kind']): Media[] =>
      given.length > 0 ? given : kept.filter((entry) => entry.kind === kind);
    return [...orKept(images, 'image'), ...orKept(downloads, 'attachment')];
  }

  private checkEmptied(
    row: SheetRow,
    stored: StoredProduct | undefined,
    properties: JsonObject,
  ): void {
    if (!stored) return;
    const { at } = this;
    const { emptied } = this.properties;
    this.properties.checkEmptied(row, stored, properties);
    for (const [key, index] of Object.entries(this.ownKeys)) {
      emptied.check(row, index, stored, [key]);
    }
    emptied.checkField(row, at.name, stored, 'name');
    emptied.checkField(row, at.description, stored, 'description');
    emptied.checkField(row, at.parent, stored, 'parent');
    emptied.checkField(row, at.categories, stored, 'collections');
    emptied.checkField(row, at.images, stored, 'images');
  }
}
