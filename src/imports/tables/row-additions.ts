import { splitAmount } from '../../formats/amounts.js';
import { readNumber } from '../../formats/cell-numbers.js';
import { splitList } from '../../formats/cell.js';
import { quoted } from '../../formats/column-types.js';
import { isFilled, type SheetRow } from '../../formats/sheet.js';
import { member, type Json } from '../../json/json.js';
import { codeFault } from '../../json/text.js';
import type { Media } from '../../query/product-fields.js';
import type { TypedCells } from '../cells/typed-cells.js';
import { plainName } from '../drafts/common-names.js';
import type { Entry, NodeDraft, ProductDraft } from '../drafts/drafts.js';
import { slug } from '../drafts/slug.js';
import { nodesAlong } from '../drafts/tree-path.js';
import { columnLike, columnsLike, type Layout, type ListColumns } from '../layouts/layout.js';
import type { ReaderContext } from '../readers/reader.js';
import { optionKey } from '../shops/shop-columns.js';
import type { EmptiedCells } from '../stored/emptied-cells.js';
import type { StoredProduct } from '../stored/stored-products.js';
import type { TableColumns } from './table-columns.js';

const WITH_CURRENCY = /^([A-Z]{3})?\s*(.*?)\s*([A-Z]{3})?$/s;

/** A row that has been read as a plain table's. */
interface Reading {
  row: SheetRow;
  draft: ProductDraft;
  stored: StoredProduct | undefined;
}

const has = ({ properties }: ProductDraft, key: string): boolean =>
  member(properties ?? {}, key) !== undefined;

/** A value that the row has under that key already comes first. */
function addProperty(draft: ProductDraft, key: string, value: Json | undefined): void {
  if (value !== undefined && !has(draft, key))
    draft.properties = { ...draft.properties, [key]: value };
}

/** What a row gives beyond a plain table: its price and options, and all that its layout names. */
export class RowAdditions {
  private readonly at;
  private readonly takenKeys: Set<string | undefined>;

  constructor(
    private readonly cells: TypedCells,
    private readonly columns: TableColumns,
    private readonly emptied: EmptiedCells,
    private readonly layout: Layout | undefined,
    private readonly context: ReaderContext,
  ) {
    const { headers } = cells.table;
    this.at = {
      ownPrice: headers.findIndex((header) => header !== 'price' && /^price$/i.test(header)),
      prices: this.context.options.priceColumn ? [] : columnsLike(headers, layout?.roles?.price),
      category: columnLike(headers, layout?.category?.column),
      collections: columnsLike(headers, layout?.collections?.columns),
      images: columnsLike(headers, layout?.images?.columns),
      tags: columnsLike(headers, layout?.tags?.columns),
      amounts: columnsLike(headers, layout?.amounts),
    };
    this.takenKeys = new Set(['price', 'tags', ...columns.pathColumns.map(({ path }) => path[0])]);
  }

  /** Changes the draft, and gives the categories and collections that the row names. */
  addTo(reading: Reading): Entry[] {
    this.addAmounts(reading);
    this.addPrice(reading);
    this.addOptions(reading);
    if (!this.layout) return [];
    this.addTags(reading);
    this.addImages(reading);
    return [...this.addCategory(reading), ...this.addCollections(reading)];
  }

  optionsOf(row: SheetRow): [label: string, value: string][] {
    return this.columns.options.flatMap(({ name, value, isList }) => {
      const itemsAt = (index: number): string[] => {
        const text = this.cells.peek(row, index) ?? '';
        return isList ? text.split('|').map((item) => item.trim()) : [text];
      };
      const labels = itemsAt(name);
      const pairs = itemsAt(value).map((text, at): [string, string] => [labels[at] ?? '', text]);
      return pairs.filter(([label, text]) => label !== '' && text !== '');
    });
  }

  /** The code of the category that the layout gives a row. */
  categoryOf(row: SheetRow): string | undefined {
    const { isPath, none } = this.layout?.category ?? {};
    const name = this.cells.peek(row, this.at.category);
    if (name === undefined || none?.test(name)) return undefined;
    const code = isPath ? name : slug(name);
    return codeFault(code) ? undefined : code;
  }

  /** A column that is a property too has had its warning. */
  private get checksEmptied(): boolean {
    return !this.columns.keepsKeys || this.context.options.empty === 'clear';
  }

  private addPrice({ row, draft, stored }: Reading): void {
    const index = this.priceColumnOf(row, stored);
    if (index < 0) return;
    const price = this.at.amounts.includes(index)
      ? this.amountAt(row, index)?.value
      : this.cells.quietPrice(row, index);
    const [currency] = this.layout ? (/\b[A-Z]{3}$/.exec(this.headerAt(index)) ?? []) : [];
    addProperty(draft, 'price', price);
    if (price !== undefined) addProperty(draft, 'currency', currency);
    if (this.context.options.empty === 'clear') this.emptied.check(row, index, stored, ['price']);
  }

  /** -1 if no column gives `price` besides its own key. */
  private priceColumnOf(row: SheetRow, stored: StoredProduct | undefined): number {
    // A layout may have a column for each currency, of which a shop fills only some.
    const filled = this.at.prices.find((index) => isFilled(row.cells[index]));
    if (this.columns.price >= 0) return filled ?? this.columns.price;
    // A short update of products that have both `Price` and `price` must keep the two in step.
    const keys = ['price', this.headerAt(this.at.ownPrice)];
    return stored && keys.every((key) => key in stored.properties) ? this.at.ownPrice : -1;
  }

  private addAmounts({ row, draft, stored }: Reading): void {
    for (const index of this.at.amounts) {
      const header = this.headerAt(index);
      const { value, currency } = this.amountAt(row, index) ?? {};
      if (typeof value === 'string')
        this.cells.table.warn(
          row.number,
          header,
          `${quoted(value)} was kept as text, because it is no amount such as 9.50 EUR.`,
        );
      addProperty(draft, header, value);
      if (plainName(header) === 'price') addProperty(draft, 'currency', currency);
      this.emptied.check(row, index, stored, [header]);
    }
  }

  /** The specification has a decimal point, but many feeds write a comma. */
  private amountAt(row: SheetRow, index: number): { value: Json; currency?: string } | undefined {
    const text = this.cells.peek(row, index);
    if (text === undefined) return undefined;
    const [, before, rest = '', after] = WITH_CURRENCY.exec(text) ?? [];
    const number = splitAmount(rest)?.numberText ?? rest;
    const value =
      readNumber(number, this.context.options.decimal ?? '.') ?? readNumber(number, ',');
    return value === undefined ? { value: text } : { value, currency: before ?? after };
  }

  private addOptions({ row, draft, stored }: Reading): void {
    if (this.columns.options.length === 0) return;
    const keyOf = (label: string): string =>
      optionKey(label, (key) => this.takenKeys.has(key) || has(draft, key), stored ? [stored] : []);
    for (const { name, value, isList } of this.checksEmptied ? this.columns.options : []) {
      const label = this.cells.peek(row, name);
      if (label !== undefined && !isList) this.emptied.check(row, value, stored, [keyOf(label)]);
    }
    for (const [label, value] of this.optionsOf(row)) addProperty(draft, keyOf(label), value);
  }

  private addTags({ row, draft, stored }: Reading): void {
    const tags = this.itemsOf(row, this.at.tags, this.layout?.tags);
    if (tags.length > 0) addProperty(draft, 'tags', tags);
    else if (this.checksEmptied) this.emptied.check(row, this.at.tags[0] ?? -1, stored, ['tags']);
  }

  private addImages({ row, draft, stored }: Reading): void {
    const { images } = this.layout ?? {};
    const urls = this.itemsOf(row, this.at.images, images).filter(
      (url) => !images?.none?.test(url),
    );
    if (urls.length === 0) {
      if (this.checksEmptied)
        this.emptied.checkField(row, this.at.images[0] ?? -1, stored, 'images');
      return;
    }
    const kept = this.context.options.mode === 'replace' ? [] : (stored?.media ?? []);
    const toImage = (url: string): Media =>
      kept.find((one) => one.url === url) ?? { kind: 'image', url };
    draft.media ??= [
      ...urls.map(toImage),
      ...kept.filter(({ kind, url }) => kind !== 'image' && !urls.includes(url)),
    ];
  }

  private addCategory({ row, draft, stored }: Reading): Entry[] {
    if (this.checksEmptied) this.emptied.checkField(row, this.at.category, stored, 'category');
    const code = this.categoryOf(row);
    if (code === undefined || draft.category !== undefined) return [];
    draft.category = code;
    if (this.layout?.category?.isPath) return [];
    const name = this.cells.peek(row, this.at.category);
    return [{ kind: 'categories', row: row.number, implied: true, draft: { code, name } }];
  }

  private addCollections({ row, draft, stored }: Reading): Entry[] {
    const { collections } = this.layout ?? {};
    const [index = -1] = this.at.collections;
    const paths = this.itemsOf(row, this.at.collections, collections).map((path): NodeDraft[] => {
      const steps = collections?.step ? splitList(path, collections.step) : [path];
      const names = steps.map((step) => step.replaceAll('\\/', '/')).filter((name) => slug(name));
      return nodesAlong(names, this.headerAt(index));
    });
    const codes = paths.flatMap((nodes) => nodes.at(-1)?.code ?? []);
    if (codes.length > 0) draft.collections ??= [...new Set(codes)];
    else if (this.checksEmptied) this.emptied.checkField(row, index, stored, 'collections');
    return paths
      .flat()
      .map((node) => ({ kind: 'collections', row: row.number, implied: true, draft: node }));
  }

  private itemsOf(row: SheetRow, indexes: number[], list: ListColumns | undefined): string[] {
    const cells = indexes.flatMap((index) => this.cells.peek(row, index) ?? []);
    return [...new Set(list ? cells.flatMap((text) => splitList(text, list.separator)) : [])];
  }

  private headerAt(index: number): string {
    return this.cells.table.headers[index] ?? '';
  }
}
