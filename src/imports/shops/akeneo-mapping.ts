import {
  isJsonObject,
  samePath,
  valueAt,
  type Json,
  type JsonObject,
  type Path,
} from '../../json/json.js';
import { splitAtCommas } from '../../formats/cell.js';
import type { SheetRow } from '../../formats/sheet.js';
import { RowFault, type CollectionDraft, type Entry } from '../drafts/drafts.js';
import { checkedCode } from '../drafts/record.js';
import type { ReaderContext } from '../readers/reader.js';
import type { StoredProduct } from '../stored/stored-products.js';
import type { ValueType } from '../../formats/column-types.js';
import { PropertyCells, type PropertyColumn, type RowTarget } from '../cells/property-cells.js';
import { setPath } from '../cells/set-path.js';
import type { TypedCells } from '../cells/typed-cells.js';
import type { Identity } from './row-identity.js';
import { camelCase, ShopColumns } from './shop-columns.js';
import { linkEntries, productEntry } from './shop.js';

const ASSOCIATION = /^(\w+)-(products|product_models|product_uuids)(-quantity)?$/i;

/** `name-en_US-print` nests by its parts. */
export const pathOfHeader = (header: string): Path =>
  header.split('-').map((part, depth) => (depth > 0 && /^unit$/i.test(part) ? 'unit' : part));

const isEnglish = (path: Path): boolean => path.some((part) => /^en_US$/i.test(part));

function typeOfAttribute(code = ''): ValueType | undefined {
  if (/^enabled$/i.test(code)) return 'boolean';
  return /^(name|description|label)$/i.test(code) ? 'text' : undefined;
}

/** What the rows of an Akeneo file of products, product models or categories mean. */
export class AkeneoMapping {
  readonly at;
  readonly properties: PropertyCells;
  private readonly holdsModels: boolean;
  private readonly associations: { type: string; index: number; quantities: number }[] = [];
  /** By attribute: the columns for en_US first, then the others as they stand. */
  private readonly translations: Record<'name' | 'description' | 'label', PropertyColumn[]>;

  constructor(
    private readonly cells: TypedCells,
    private readonly context: ReaderContext,
  ) {
    const columns = new ShopColumns(cells.table.headers);
    this.holdsModels = columns.count('sku', 'uuid') === 0;
    this.at = {
      code: columns.claim(this.holdsModels ? 'code' : 'sku'),
      uuid: columns.find('uuid'),
      parent: columns.claim('parent'),
      family: columns.claim('family'),
      categories: columns.claim('categories'),
      groups: columns.claim('groups'),
    };
    for (const [index, header] of columns.headers.entries()) {
      const [, type, , isQuantity] = ASSOCIATION.exec(header) ?? [];
      if (!type) continue;
      columns.claim(header.toLowerCase());
      const quantities = columns.find(`${header.toLowerCase()}-quantity`);
      if (!isQuantity) this.associations.push({ type, index, quantities });
    }

    const attributes = columns.unclaimed().map(({ header, index }): PropertyColumn => {
      const path = camelCase(header) ? pathOfHeader(header) : [header];
      const amount = [...path, 'amount'];
      // A column with a `-unit` column beside it is the amount of a measure. Once stored as one, it
      // stays one, even if a later file lacks the unit.
      const hasUnit = columns.count(`${header.toLowerCase()}-unit`) > 0;
      return {
        index,
        path: hasUnit ? amount : path,
        alternatives: [amount],
        type: typeOfAttribute(path[0]),
      };
    });
    this.properties = new PropertyCells(cells, attributes, context);
    const columnsOf = (attribute: string): PropertyColumn[] => {
      const all = attributes.filter(({ path }) => path[0]?.toLowerCase() === attribute);
      return [
        ...all.filter(({ path }) => isEnglish(path)),
        ...all.filter(({ path }) => !isEnglish(path)),
      ];
    };
    this.translations = {
      name: columnsOf('name'),
      description: columnsOf('description'),
      label: columnsOf('label'),
    };
  }

  categoryOf(row: SheetRow): string | undefined {
    return this.cells.peek(row, this.at.family) ?? this.context.options.category;
  }

  toNode(row: SheetRow): CollectionDraft {
    const code = this.codeAt(row, this.at.code);
    if (!code) throw this.cells.fault(this.at.code, 'is required');
    const properties = this.propertiesOf(row, { category: null, stored: undefined });
    const name = this.translations.label
      .map(({ index }) => this.cells.text(row, index))
      .find(Boolean);
    return { code, name, parent: this.codeAt(row, this.at.parent), properties };
  }

  toEntries(row: SheetRow, identity: Identity | undefined): Entry[] {
    const { cells, at } = this;
    if (!identity) throw cells.fault(at.code, 'is required');
    const { draft, stored } = identity;
    const sku = checkedCode(draft.newSku ?? draft.sku, cells.table.headers[at.code]);
    const category = this.codeAt(row, at.family) ?? this.context.options.category;
    const properties = this.propertiesOf(row, { category, stored });
    if (stored) this.refuseOtherKind(stored, properties);
    if (cells.text(row, at.groups)) properties.groups = splitAtCommas(cells.text(row, at.groups));
    const collections = splitAtCommas(cells.text(row, at.categories)).map((code) =>
      checkedCode(code, 'categories'),
    );
    const links = this.linksOf(row, sku);
    const product = productEntry(row.number, {
      ...draft,
      name: this.fieldText(row, 'name', stored),
      description: this.fieldText(row, 'description', stored),
      category,
      parent: this.codeAt(row, at.parent),
      collections: collections.length > 0 ? [...new Set(collections)] : undefined,
      properties,
    });
    this.checkEmptied(row, stored, properties);
    return [product, ...links];
  }

  private codeAt(row: SheetRow, index: number): string | undefined {
    const text = this.cells.text(row, index);
    return text && checkedCode(text, this.cells.table.headers[index]);
  }

  private propertiesOf(row: SheetRow, target: RowTarget): JsonObject {
    const { headers } = this.cells.table;
    const properties: JsonObject = {};
    this.properties.read(row, target, (path, value, { index }) =>
      setPath(properties, path, value, headers[index] ?? ''),
    );
    return properties;
  }

  /**
   * Akeneo keeps products and models apart, so one of each may have the same code. Here they
   * cannot.
   */
  private refuseOtherKind(stored: StoredProduct, given: JsonObject): void {
    const has = (key: string): boolean => Object.hasOwn(stored.properties, key);
    // Variants have `family_variant` too, from their model, but only products are `enabled`.
    const isProduct =
      has('enabled') && !stored.hasVariants && !(has('family_variant') && stored.parent === null);
    const isEmptySubmodel = !has('enabled') && stored.category === null && 'enabled' in given;
    const isModel =
      has('family_variant') && (stored.parent === null || stored.hasVariants || isEmptySubmodel);
    if (this.holdsModels ? isProduct && !('enabled' in given) : isModel) {
      const other = this.holdsModels ? 'product' : 'product model';
      const detail =
        `"${stored.sku}" belongs to the stored ${other} "${stored.name}"; ` +
        'rename one of the two';
      throw new RowFault(this.cells.table.headers[this.at.code] ?? null, detail);
    }
  }

  /** The row's first translation, unless the stored field holds a better one that the row lacks. */
  private fieldText(
    row: SheetRow,
    field: 'name' | 'description',
    stored: StoredProduct | undefined,
  ): string | undefined {
    const given = this.translations[field].filter(({ index }) => this.cells.text(row, index));
    const [first] = given;
    if (!first) return undefined;
    const source =
      stored && this.context.options.mode !== 'replace' ? sourceOfField(stored, field) : undefined;
    if (!source || (isEnglish(first.path) && !isEnglish(source)))
      return this.cells.text(row, first.index);
    const same = given.find(({ path }) => samePath(path, source));
    return same && this.cells.text(row, same.index);
  }

  private linksOf(row: SheetRow, sku: string): Entry[] {
    const { cells } = this;
    return this.associations.flatMap(({ type, index, quantities }) => {
      const amounts = cells.text(row, quantities)?.split(/[|,]/).map(Number) ?? [];
      if (!amounts.every(Number.isFinite))
        throw cells.fault(quantities, 'must be numbers, separated by |');
      return splitAtCommas(cells.text(row, index)).flatMap((target, place) =>
        linkEntries(row.number, sku, checkedCode(type), target, false, amounts[place]),
      );
    });
  }

  private checkEmptied(
    row: SheetRow,
    stored: StoredProduct | undefined,
    properties: JsonObject,
  ): void {
    const { at } = this;
    const { emptied } = this.properties;
    this.properties.checkEmptied(row, stored, properties);
    emptied.check(row, at.groups, stored, ['groups']);
    emptied.checkField(row, at.family, stored, 'category');
    emptied.checkField(row, at.parent, stored, 'parent');
    emptied.checkField(row, at.categories, stored, 'collections');
  }
}

/** The path of the translation that a stored name or description was taken from, en_US first. */
function sourceOfField(stored: StoredProduct, field: 'name' | 'description'): Path | undefined {
  // Both may have been cut short.
  const start = (text: Json | undefined): string | undefined =>
    typeof text === 'string' ? text.slice(0, 100) : undefined;
  const wanted = start(stored[field]);
  const sources = leafPaths(stored.properties[field], [field]).filter(
    (path) => wanted !== undefined && start(valueAt(stored.properties, path)) === wanted,
  );
  return sources.find(isEnglish) ?? sources[0];
}

function leafPaths(value: Json | undefined, path: Path): Path[] {
  if (!isJsonObject(value)) return [path];
  return Object.entries(value).flatMap(([key, child]) => leafPaths(child, [...path, key]));
}
