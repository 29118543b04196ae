import { isMangledCode, splitAtCommas, unescapeText } from '../../formats/cell.js';
import type { ValueType } from '../../formats/column-types.js';
import type { SheetRow } from '../../formats/sheet.js';
import type { Json, JsonObject } from '../../json/json.js';
import { CONTENT_FIELDS, factsOf } from '../../query/product-fields.js';
import { mappingAdvice } from '../advice.js';
import { PropertyCells, type RowTarget } from '../cells/property-cells.js';
import { setPath } from '../cells/set-path.js';
import type { Table } from '../cells/table.js';
import { TypedCells } from '../cells/typed-cells.js';
import {
  VERSION_KEY,
  type DraftEntry,
  type Entry,
  type Kind,
  type ProductDraft,
} from '../drafts/drafts.js';
import { catchRowFaults, RecordReader } from '../drafts/record-reader.js';
import { slug } from '../drafts/slug.js';
import type { Layout } from '../layouts/layout.js';
import type { ReaderContext } from '../readers/reader.js';
import { isEmptiedField, type SharedRow } from '../stored/emptied-cells.js';
import type { StoredProduct } from '../stored/stored-products.js';
import { RowAdditions } from './row-additions.js';
import type { FieldColumn, TableColumns } from './table-columns.js';

/** A row, with the fields that come from its place among others and not from its cells. */
export interface ProductRow extends SharedRow {
  sku?: string | undefined;
  name?: string | undefined;
  parent?: string;
  /** For a row without a name, whose product may have been given one since. */
  nameIfNew?: string;
}

export interface ReadProduct {
  draft: ProductDraft;
  /** That of the draft, and those of all that the row names. */
  entries: Entry[];
}

const VALUE_OF_COLUMN: Record<string, ValueType> = {
  jsonb: 'json',
  'text[]': 'json',
  int: 'number',
};

/** How the cell of each field is read, where that is not as text. */
const FIELD_TYPES: Record<string, ValueType | undefined> = {
  ...Object.fromEntries(
    CONTENT_FIELDS.map((field) => [field, VALUE_OF_COLUMN[factsOf(field).column]]),
  ),
  [VERSION_KEY]: 'number',
  schema: 'json',
  acyclic: 'boolean',
};

const NO_PRODUCT: RowTarget = { category: null, stored: undefined };
const MAX_NAME_CHARS = 200;

/** `="0017"` is how some programs keep a spreadsheet from dropping the zeros. */
const unescapeCell = (text: string): string =>
  /^="\d+"$/.test(text) ? text.slice(2, -1) : unescapeText(text);

/** Reads a table's rows as records: a column is a field or a path in the properties. */
export class TableRecords {
  readonly table: Table;
  readonly additions: RowAdditions;
  private readonly records: RecordReader;
  private readonly properties: PropertyCells;
  private readonly nestedColumns: Set<number>;

  private constructor(
    readonly cells: TypedCells,
    readonly columns: TableColumns,
    kind: Kind,
    readonly layout: Layout | undefined,
    readonly context: ReaderContext,
  ) {
    this.table = cells.table;
    const options = { ...context.options, kind };
    this.records = new RecordReader({ ...context, options }, this.table.headers);
    // A column such as `weight` updates the amount of a stored `{amount, unit}`.
    const paths = columns.pathColumns.map(({ index, path }) => ({
      index,
      path,
      alternatives: [[...path, 'amount']],
    }));
    this.properties = new PropertyCells(cells, paths, context);
    this.nestedColumns = new Set(
      columns.pathColumns.flatMap(({ index, isNested }) => (isNested ? index : [])),
    );
    this.additions = new RowAdditions(cells, columns, this.properties.emptied, layout, context);
  }

  static async open(
    table: Table,
    columns: TableColumns,
    kind: Kind,
    layout: Layout | undefined,
    context: ReaderContext,
  ): Promise<TableRecords> {
    const cells = await TypedCells.profile(table, context.options, { unescape: unescapeCell });
    return new TableRecords(cells, columns, kind, layout, context);
  }

  skuOf(row: ProductRow): string | undefined {
    let { sku } = row;
    for (const index of this.columns.skus) sku ??= this.cells.peek(row, index);
    return sku;
  }

  /**
   * Reads a batch of products. `toEntries` gets each row and a function that reads it, and what it
   * throws rejects that row. It must have the table check a row that has not been checked yet.
   */
  async readAll<Row extends ProductRow>(
    rows: Row[],
    toEntries: (row: Row, read: () => ReadProduct) => Entry[],
  ): Promise<Entry[]> {
    const targets = await this.findTargets(rows);
    return rows.flatMap((row, index) =>
      catchRowFaults(row.number, () => toEntries(row, () => this.toProduct(row, targets[index]!))),
    );
  }

  /** For the other kinds. */
  toEntry(row: ProductRow, target = NO_PRODUCT): DraftEntry {
    const { columns, table } = this;
    const record: JsonObject = {};
    const nested: JsonObject = {};
    this.properties.read(row, target, (path, value, { index }) => {
      if (this.nestedColumns.has(index) || path.length > 1)
        setPath(nested, path, value, table.headers[index] ?? '');
      else record[path[0] ?? ''] = value;
    });
    for (const column of columns.fieldColumns) {
      const value = this.readField(row, column);
      if (value !== undefined) record[column.key] = value;
    }
    for (const field of ['sku', 'name', 'parent'] as const) {
      if (row[field] !== undefined) record[columns.keyOf(field)] = row[field];
    }
    return this.records.fromObject(row.number, record, Object.entries(nested));
  }

  finish(): void {
    this.records.finish();
  }

  private async findTargets(rows: ProductRow[]): Promise<RowTarget[]> {
    const { cells, context } = this;
    const { fields } = this.columns;
    const named = rows.map((row) => cells.peek(row, fields.category) ?? context.options.category);
    const skus = rows.map(
      (row, index) => this.skuOf(row) ?? slug(named[index], cells.peek(row, fields.name)),
    );
    const stored = await context.stored.bySku(skus);
    const targets = rows.map((row, index) => ({
      category: named[index] ?? this.additions.categoryOf(row),
      stored: stored.get(skus[index]!),
    }));
    await this.properties.prepare(targets);
    return targets;
  }

  private toProduct(row: ProductRow, target: RowTarget): ReadProduct {
    const entry = this.toEntry(row, target) as DraftEntry<'products'>;
    const { draft } = entry;
    // A made-up SKU may yet be numbered, and then belongs to another product.
    const isCertain = draft.skuSource === undefined;
    const stored = isCertain ? target.stored : undefined;
    if (!stored || this.context.options.mode === 'replace')
      draft.name ??= row.nameIfNew ?? this.nameFromDescription(draft);
    if (row.parent === undefined) draft.guessedParentColumn = this.columns.common.parent;
    const named = this.additions.addTo({ row, draft, stored });
    if (isCertain) this.warnOfName(row.number, draft, stored);

    this.properties.checkEmptied(row, stored, draft.properties);
    for (const { field, index } of stored ? this.columns.fieldColumns : []) {
      const isGiven = field === 'name' ? row.name : field === 'parent' && row.parent;
      if (isEmptiedField(field) && !isGiven)
        this.properties.emptied.checkField(row, index, stored, field);
    }
    return { draft, entries: [...named, entry] };
  }

  /** Lists of parts often have a number and a short description, and no name. */
  private nameFromDescription({ description }: ProductDraft): string | undefined {
    const { keepsKeys, fields } = this.columns;
    const isUsable = (!keepsKeys || this.layout?.format === 'bom') && fields.name < 0;
    if (!isUsable || !description || description.length > MAX_NAME_CHARS) return undefined;
    return description.includes('<') ? undefined : description.replace(/\s*\n\s*/g, ' ');
  }

  /** A mistyped SKU in a price update shows as a new product without a name. */
  private warnOfName(
    row: number,
    { sku, name }: ProductDraft,
    stored: StoredProduct | undefined,
  ): void {
    const { options, warn } = this.context;
    if (name === undefined && (stored ? options.mode === 'replace' : options.mode !== 'update')) {
      const what = `the ${stored ? 'replaced' : 'new'} product "${sku}"`;
      warn(
        row,
        'name',
        `is missing, so ${what} is named by its SKU. ${mappingAdvice('column', 'name', [])}`,
      );
    }
    if (!stored || name === undefined || stored.name === sku || slug(name) === slug(stored.name))
      return;
    if (sku === slug(stored.name) || sku === slug(stored.category, stored.name))
      warn(
        row,
        'sku',
        `may have been made up for "${stored.name}", which this row has turned into "${name}".`,
      );
  }

  private readField(row: SheetRow, { index, field }: FieldColumn): Json | undefined {
    const { cells, table } = this;
    const text = field === 'properties' ? cells.text(row, index) : undefined;
    const value = text?.startsWith('{')
      ? cells.json(text, index)
      : cells.value(row, index, FIELD_TYPES[field] ?? 'text');
    if (typeof value !== 'string') return value;
    const warn = (detail: string): void =>
      table.warn(row.number, table.headers[index] ?? null, detail);
    if (field === 'media')
      warn('was kept as a property. For media, write [{"kind": "image", "url": "…"}].');
    if (field === 'sku' && isMangledCode(row.cells[index] ?? ''))
      warn('looks as if a spreadsheet has turned it into a number.');
    return field === 'collections' ? splitAtCommas(value) : value;
  }
}
