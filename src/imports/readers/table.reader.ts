import type { Json, JsonObject, Path } from '../../json/json.js';
import { isMangledCode, splitAtCommas, unescapeText } from '../../formats/cell.js';
import type { SheetRow } from '../../formats/sheet.js';
import { CONTENT_FIELDS, factsOf } from '../../query/product-fields.js';
import { FIELDS_OF_KIND, type Entry, type Kind, type ProductDraft } from '../drafts/drafts.js';
import { detectKind } from '../drafts/other-drafts.js';
import { catchRowFaults, mappingAdvice, RecordReader } from '../drafts/record-reader.js';
import { fieldName, SourceRecord } from '../drafts/record.js';
import { slug } from '../drafts/slug.js';
import type { ImportOptions } from '../import-options.js';
import type { Warn } from '../notes.js';
import { isEmptiedField } from '../stored/emptied-cells.js';
import type { StoredProduct } from '../stored/stored-products.js';
import type { ValueType } from '../../formats/column-types.js';
import { PropertyCells, type RowTarget } from '../cells/property-cells.js';
import { setPath } from '../cells/set-path.js';
import type { Table } from '../cells/table.js';
import { TypedCells } from '../cells/typed-cells.js';
import type { Reader, ReaderContext } from './reader.js';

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
  schema: 'json',
  acyclic: 'boolean',
};

const NO_PRODUCT: RowTarget = { category: null, stored: undefined };

/** `="0017"` is how some programs keep a spreadsheet from dropping the zeros. */
const unescapeCell = (text: string): string =>
  /^="\d+"$/.test(text) ? text.slice(2, -1) : unescapeText(text);

interface Column {
  header: string;
  /** The field that it fills. */
  field?: string;
  /** Otherwise, its place in `properties`. */
  path?: Path;
  isNested: boolean;
}

/** Any table: a row is a record, and a column is one of its fields or a path in its properties. */
export function tableReader(table: Table, context: ReaderContext): Reader {
  const plain = table.headers.filter((header) => !/^properties\./i.test(header));
  const kind =
    context.options.kind ??
    detectKind(
      new SourceRecord(
        Object.fromEntries(plain.map((header) => [header, null])),
        context.options.map,
      ),
    );
  return {
    format: table.sheet.format,
    usesSchemas: kind === 'products',
    entries: readRows(table, kind, context),
  };
}

async function* readRows(
  table: Table,
  kind: Kind,
  context: ReaderContext,
): AsyncGenerator<Entry[]> {
  const { options } = context;
  const columns = toColumns(table.headers, kind, options);
  const indexOf = (field: string): number => columns.findIndex((column) => column.field === field);
  const at = { sku: indexOf('sku'), name: indexOf('name'), category: indexOf('category') };
  const isOfProducts = kind === 'products';
  if (isOfProducts) table.expectProducts(at);
  if (isOfProducts && columns.length > 0) adviseOnMapping(columns, context.warn);

  const cells = await TypedCells.profile(table, options, { unescape: unescapeCell });
  const records = new RecordReader({ ...options, kind }, context.warn, table.headers);
  const fields = columns.flatMap(({ field }, index) => (field ? [{ field, index }] : []));
  // A column such as `weight` updates the amount of a stored `{amount, unit}`.
  const properties = new PropertyCells(
    cells,
    columns.flatMap(({ path }, index) =>
      path ? [{ index, path, alternatives: [[...path, 'amount']] }] : [],
    ),
    context,
  );

  const findTargets = async (rows: SheetRow[]): Promise<RowTarget[]> => {
    const categories = rows.map((row) => cells.peek(row, at.category) ?? options.category);
    const skus = rows.map(
      (row, index) => cells.peek(row, at.sku) ?? slug(categories[index], cells.peek(row, at.name)),
    );
    const stored = await context.stored.bySku(skus);
    const targets = skus.map((sku, index) => ({
      category: categories[index],
      stored: stored.get(sku),
    }));
    await properties.prepare(targets);
    return targets;
  };

  const toEntry = (row: SheetRow, target: RowTarget): Entry => {
    table.check(row);
    const record: JsonObject = {};
    const nested: JsonObject = {};
    for (const { field, index } of fields) {
      const value = readField(cells, row, index, field);
      if (value !== undefined) record[table.headers[index] ?? ''] = value;
    }
    properties.read(row, target, (path, value, { index }) => {
      if (columns[index]?.isNested || path.length > 1)
        setPath(nested, path, value, table.headers[index] ?? '');
      else record[path[0] ?? ''] = value;
    });
    const entry = records.fromObject(row.number, record, Object.entries(nested));
    // A made-up SKU may yet be numbered, and then belongs to another product.
    if (entry.kind === 'products' && entry.draft.skuSource === undefined) {
      warnOfName(row.number, entry.draft, target.stored, context);
      properties.checkEmptied(row, target.stored, entry.draft.properties);
      for (const { field, index } of fields) {
        if (isEmptiedField(field)) properties.emptied.checkField(row, index, target.stored, field);
      }
    }
    return entry;
  };

  for await (const rows of table.rows()) {
    const targets = isOfProducts ? await findTargets(rows) : [];
    yield rows.map((row, index) =>
      catchRowFaults(row.number, () => toEntry(row, targets[index] ?? NO_PRODUCT)),
    );
  }
  records.finish();
}

/** A mistyped SKU in a price update shows as a new product without a name. */
function warnOfName(
  row: number,
  { sku, name }: ProductDraft,
  stored: StoredProduct | undefined,
  { options, warn }: ReaderContext,
): void {
  if (name === undefined && (!stored || options.mode === 'replace')) {
    const advice = mappingAdvice('column', 'name', []);
    warn(
      row,
      'name',
      `is missing, so the ${stored ? 'replaced' : 'new'} product "${sku}" is named by its SKU. ` +
        advice,
    );
  }
  if (!stored || name === undefined || stored.name === sku || slug(name) === slug(stored.name))
    return;
  if (sku === slug(stored.name) || sku === slug(stored.category, stored.name)) {
    warn(
      row,
      'sku',
      `may have been made up for "${stored.name}", which this row has turned into "${name}".`,
    );
  }
}

function readField(
  cells: TypedCells,
  row: SheetRow,
  index: number,
  field: string,
): Json | undefined {
  const text = field === 'properties' ? cells.text(row, index) : undefined;
  const value = text?.startsWith('{')
    ? cells.json(text, index)
    : cells.value(row, index, FIELD_TYPES[field] ?? 'text');
  if (typeof value !== 'string') return value;
  const warn = (detail: string): void =>
    cells.table.warn(row.number, cells.table.headers[index] ?? null, detail);
  if (field === 'media')
    warn('was kept as a property. For media, write [{"kind": "image", "url": "…"}].');
  if (field === 'sku' && isMangledCode(row.cells[index] ?? '')) {
    warn('looks as if a spreadsheet has turned it into a number.');
  }
  return field === 'collections' ? splitAtCommas(value) : value;
}

function toColumns(headers: string[], kind: Kind, { map = {} }: ImportOptions): Column[] {
  const find = (name: string): string | undefined =>
    headers.find((header) => header === name) ??
    headers.find((header) => fieldName(header) === fieldName(name));
  const standIns: Record<string, string> = { sku: 'id', name: 'title' };
  const fields = new Map<string | undefined, string>();
  for (const field of [...FIELDS_OF_KIND[kind], 'propertiesNull']) {
    const header =
      find(map[field] ?? field) ??
      (kind === 'products' ? find(standIns[field] ?? field) : undefined);
    if (map[field] || !fields.has(header)) fields.set(header, field);
  }
  return headers.map((header) => {
    const field = fields.get(header);
    if (field) return { header, field, isNested: false };
    const unprefixed = header.replace(/^properties\.(?=.)/is, '');
    const keys = unprefixed.split('.');
    // The dots in "No.", "Weight (approx.)" and "Size 2.5mm" are no separators.
    const isProse = unprefixed === header && /\.[)\]]|(^|[\s(])\d+\.\d/.test(header);
    const path =
      !isProse && keys.every((key) => key !== '' && key === key.trim()) ? keys : [unprefixed];
    return { header, path, isNested: path.length > 1 || unprefixed !== header };
  });
}

function adviseOnMapping(columns: Column[], warn: Warn): void {
  const headers = columns.map(({ header }) => header);
  const missing = ['sku', 'name'].filter(
    (field) => !columns.some((column) => column.field === field),
  );
  // A shop's export with translated headers ends up here.
  const looksTranslated =
    headers.length >= 20 && headers.filter((header) => /\?$|\D ?1 \D/.test(header)).length >= 3;
  const advice = mappingAdvice('column', 'sku', headers);
  if (looksTranslated) {
    warn(
      null,
      null,
      "This looks like a shop's export with translated headers, " +
        `and was read as a plain table. ${advice}`,
    );
  } else if (missing.includes('sku')) {
    warn(null, null, `No column is called ${missing.join(' or ')}. ${advice}`);
  }
}
