import { isBarcodeColumn } from '../../formats/cell.js';
import type { Path } from '../../json/json.js';
import { invalid } from '../../problem.js';
import {
  commonKeys,
  hasOwnIdentity,
  likeliestFor,
  plainName,
  ROLES,
  type CommonKeys,
} from '../drafts/common-names.js';
import { FIELDS_OF_KIND, VERSION_KEY, type Kind } from '../drafts/drafts.js';
import { fieldName } from '../drafts/record.js';
import type { ImportOptions } from '../import-options.js';
import { columnLike, columnsLike, type Layout } from '../layouts/layout.js';

export interface FieldColumn {
  index: number;
  field: string;
  /** What the row's record calls it. */
  key: string;
}

export interface PathColumn {
  index: number;
  /** Its place in `properties`. */
  path: Path;
  isNested: boolean;
}

/** Two columns that give an option's name and its value. */
export interface OptionColumns {
  name: number;
  value: number;
  /** Their cells list several options, with `|` between them. */
  isList: boolean;
}

const STAND_INS: Record<string, string> = { sku: 'id', name: 'title' };
const OPTION_WORD = /\b(option|attribute|variation|property|feature|spec|specification)\d*\b/;
const NAME_WORD = /\bname(?=\d*\b)/;

/** What each column of a table is for. */
export class TableColumns {
  readonly fieldColumns: FieldColumn[];
  readonly pathColumns: PathColumn[];
  /** The index of each of these fields' columns, or -1. */
  readonly fields: Record<'sku' | 'name' | 'category' | 'description', number>;
  /** Where a row's SKU may be, the first choice first. */
  readonly skus: number[];
  /** The roles that common names or the layout fill. */
  readonly common: CommonKeys;
  /** The column that gives the property `price` besides its own, or -1. */
  readonly price: number;
  readonly options: OptionColumns[];
  /** Whether a column that gives something else stays a property as well. */
  readonly keepsKeys: boolean;

  constructor(headers: string[], kind: Kind, options: ImportOptions, layout: Layout | undefined) {
    this.keepsKeys = kind !== 'products' || hasOwnIdentity(headers, options.map);
    const isForcedPlain = !layout && options.format !== undefined && this.keepsKeys;
    const isPlain = kind !== 'products' || isForcedPlain;
    const common = commonColumns(headers, options, layout);
    this.common = isPlain ? { price: options.priceColumn && common.price } : common;
    this.price = this.common.price === undefined ? -1 : headers.indexOf(this.common.price);
    this.options = isPlain ? [] : findOptions(headers);

    const own = ownFields(headers, kind, options);
    const borrowed = borrowedFields(headers, this.common);
    this.fieldColumns = [...own, ...borrowed];
    const indexOf = (name: string): number =>
      this.fieldColumns.find(({ field }) => field === name)?.index ?? -1;
    this.fields = {
      sku: indexOf('sku'),
      name: indexOf('name'),
      category: indexOf('category'),
      description: indexOf('description'),
    };
    const id = headers.findIndex((header) => fieldName(header) === 'id');
    this.skus = [...new Set([this.fields.sku, id])].filter((index) => index >= 0);

    const noProperties = new Set([
      ...own.map(({ index }) => index),
      ...columnsLike(headers, layout?.claims),
      ...columnsLike(headers, layout?.amounts),
      ...(this.keepsKeys ? [] : this.storedElsewhere(headers, borrowed, layout)),
    ]);
    this.pathColumns = headers.flatMap((header, index) =>
      noProperties.has(index) ? [] : toPathColumn(layout?.keyOf?.(header) || header, index),
    );
  }

  /** The columns whose cells become a field, an option or a list. A barcode keeps its own key. */
  private storedElsewhere(headers: string[], fields: FieldColumn[], layout?: Layout): number[] {
    const { category, collections, images, tags } = layout ?? {};
    const patterns = [category?.column, collections?.columns, images?.columns, tags?.columns];
    return [
      ...fields.flatMap(({ index }) => (isBarcodeColumn(headers[index] ?? '') ? [] : index)),
      ...this.options.flatMap(({ name, value }) => [name, value]),
      ...patterns.flatMap((pattern) => columnsLike(headers, pattern)),
    ];
  }

  /** Whether a row's record has a column for the field, and under which key. */
  keyOf(name: string): string {
    return this.fieldColumns.find(({ field }) => field === name)?.key ?? name;
  }
}

/** The headers that the layout or common names give for each role. */
function commonColumns(headers: string[], options: ImportOptions, layout?: Layout): CommonKeys {
  const ofLayout: CommonKeys = {};
  for (const role of ROLES) ofLayout[role] = headers[columnLike(headers, layout?.roles?.[role])];
  const common = commonKeys(headers, options, ofLayout);
  if (options.priceColumn && !common.price)
    throw invalid('/map', `names "${options.priceColumn}", which no row has`);

  common.price ??= ofLayout.price;
  const hasSku = Boolean(options.map?.sku) || headers.some((header) => /^(sku|id)$/i.test(header));
  if (layout?.needsOption && !hasSku) common.sku ??= likeliestFor('sku', headers);
  // Where `Unit Price` would give `price`, so does `Price`.
  if (!hasOwnIdentity(headers, options.map) && !headers.includes('price'))
    common.price ??= headers.find((header) => fieldName(header) === 'price');
  return common;
}

/** The fields that come from columns of other names. */
function borrowedFields(headers: string[], common: CommonKeys): FieldColumn[] {
  return ROLES.flatMap((field) => {
    const header = common[field];
    if (field === 'price' || !header) return [];
    return { index: headers.indexOf(header), field, key: field };
  });
}

function ownFields(headers: string[], kind: Kind, { map = {} }: ImportOptions): FieldColumn[] {
  const find = (name: string): string | undefined =>
    headers.find((header) => header === name) ??
    headers.find((header) => fieldName(header) === fieldName(name));
  const isOfProducts = kind === 'products';
  const fields = new Map<string | undefined, string>();
  for (const field of [
    ...FIELDS_OF_KIND[kind],
    'propertiesNull',
    ...(isOfProducts ? [VERSION_KEY] : []),
  ]) {
    const header =
      find(map[field] ?? field) ?? (isOfProducts ? find(STAND_INS[field] ?? field) : undefined);
    if (map[field] || !fields.has(header)) fields.set(header, field);
  }
  return headers.flatMap((key, index) => {
    const field = fields.get(key);
    return field ? { index, field, key } : [];
  });
}

function toPathColumn(header: string, index: number): PathColumn {
  const unprefixed = header.replace(/^properties\.(?=.)/is, '');
  const keys = unprefixed.split('.');
  // The dots in "No.", "Weight (approx.)" and "Size 2.5mm" are no separators.
  const isProse = unprefixed === header && /\.[)\]]|(^|[\s(])\d+\.\d/.test(header);
  const path =
    !isProse && keys.every((key) => key !== '' && key === key.trim()) ? keys : [unprefixed];
  return { index, path, isNested: path.length > 1 || unprefixed !== header };
}

/** `Option1 Name` beside `Option1 Value`, in any order of words, and Vendure's two lists. */
function findOptions(headers: string[]): OptionColumns[] {
  // An export's own columns are properties, whatever they are called.
  const names = headers.map((header) => (header.includes('.') ? '' : plainName(header)));
  return names.flatMap((name, index) => {
    const value = valueHeadersFor(name)
      .map((header) => names.indexOf(header))
      .find((at) => at >= 0);
    return value === undefined ? [] : { name: index, value, isList: name === 'option groups' };
  });
}

/** What the column with an option's values may be called, if this one has its name. */
function valueHeadersFor(name: string): string[] {
  if (name === 'option groups') return ['option values'];
  if (!OPTION_WORD.test(name) || !NAME_WORD.test(name)) return [];
  // Wix has words of its own.
  const words = name.startsWith('product option') ? ['value', 'choices', 'description'] : ['value'];
  return words.map((word) => name.replace(NAME_WORD, word));
}
