import type { JsonObject, Path } from '../../json/json.js';
import { isMangledCode, splitAtCommas, unescapeText } from '../../tables/cell.js';
import type { SheetRow } from '../../tables/sheet.js';
import { FIELDS_OF_KIND, warning, type Entry, type Kind } from '../drafts/drafts.js';
import { detectKind } from '../drafts/other-drafts.js';
import { catchRowFaults, RecordReader } from '../drafts/record-reader.js';
import { fieldName, SourceRecord } from '../drafts/record.js';
import type { ImportOptions } from '../import-options.js';
import type { ValueType } from '../tables/column-types.js';
import { setPath } from '../tables/set-path.js';
import type { Table } from '../tables/table.js';
import { TypedCells } from '../tables/typed-cells.js';
import type { Reader, ReaderContext } from './reader.js';

const FIELD_TYPES: Record<string, ValueType> = {
  collections: 'json',
  media: 'json',
  properties: 'json',
  schema: 'json',
  acyclic: 'boolean',
};

/** `="0017"` is how some programs keep a spreadsheet from dropping the zeros. */
const unescapeCell = (text: string): string => (/^="\d+"$/.test(text) ? text.slice(2, -1) : unescapeText(text));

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
    detectKind(new SourceRecord(Object.fromEntries(plain.map((header) => [header, null])), context.options.map));
  return { format: table.sheet.format, usesSchemas: kind === 'products', entries: readRows(table, kind, context) };
}

async function* readRows(table: Table, kind: Kind, { options, schemas }: ReaderContext): AsyncGenerator<Entry[]> {
  const columns = toColumns(table.headers, kind, options);
  const cells = await TypedCells.profile(table, options, unescapeCell);
  const records = new RecordReader({ ...options, kind }, table.headers);
  const indexOf = (field: string): number => columns.findIndex((column) => column.field === field);
  const [skuAt, categoryAt] = [indexOf('sku'), indexOf('category')];
  const typesIn = schemas.forPaths(columns.map((column) => column.path));

  const toEntry = (row: SheetRow): Entry => {
    table.check(row);
    const types = kind === 'products' ? typesIn(cells.text(row, categoryAt)?.trim() ?? options.category) : [];
    const [record, nested]: [JsonObject, JsonObject] = [{}, {}];
    columns.forEach(({ header, field, path, isNested }, index) => {
      const text = field === 'properties' ? cells.text(row, index) : undefined;
      const value = text?.startsWith('{')
        ? cells.json(text, index)
        : cells.value(row, index, field ? (FIELD_TYPES[field] ?? 'text') : types[index]);
      if (value === undefined) return;
      if (path && isNested) setPath(nested, path, value, header);
      else record[header] = field === 'collections' && typeof value === 'string' ? splitAtCommas(value) : value;
      if (field === 'media' && typeof value === 'string')
        table.remark(row.number, 'was kept as a property. For media, write [{"kind": "image", "url": "…"}].', header);
    });
    if (isMangledCode(row.cells[skuAt] ?? ''))
      table.remark(row.number, 'looks as if a spreadsheet has turned it into a number.', 'sku');
    return records.fromObject(row.number, record, Object.entries(nested));
  };

  if (kind === 'products' && columns.length > 0) yield mappingAdvice(columns);
  for await (const rows of table.rows()) yield rows.map((row) => catchRowFaults(row.number, () => toEntry(row)));
  yield [...cells.warnings(), ...records.finish()];
}

function toColumns(headers: string[], kind: Kind, { map = {} }: ImportOptions): Column[] {
  const find = (name: string): string | undefined =>
    headers.find((header) => header === name) ?? headers.find((header) => fieldName(header) === fieldName(name));
  const standIns: Record<string, string> = { sku: 'id', name: 'title' };
  const fields = new Map<string | undefined, string>();
  for (const field of [...FIELDS_OF_KIND[kind], 'propertiesNull']) {
    const header = find(map[field] ?? field) ?? (kind === 'products' ? find(standIns[field] ?? field) : undefined);
    if (map[field] || !fields.has(header)) fields.set(header, field);
  }
  return headers.map((header) => {
    const field = fields.get(header);
    if (field) return { header, field, isNested: false };
    const unprefixed = header.replace(/^properties\.(?=.)/is, '');
    const keys = unprefixed.split('.');
    // The dots in "No.", "Weight (approx.)" and "Size 2.5mm" are no separators.
    const isProse = unprefixed === header && /\.[)\]]|(^|[\s(])\d+\.\d/.test(header);
    const path = !isProse && keys.every((key) => key !== '' && key === key.trim()) ? keys : [unprefixed];
    return { header, path, isNested: path.length > 1 || unprefixed !== header };
  });
}

/** A shop's export with translated headers ends up here. */
function mappingAdvice(columns: Column[]): Entry[] {
  const source = (field: string): string | undefined =>
    columns.find((column) => column.field === field)?.header.toLowerCase();
  const looksTranslated =
    columns.length >= 20 && columns.filter(({ header }) => /\?$|\D ?1 \D/.test(header)).length >= 3;
  const missing = ['sku', 'name'].filter((field) => !source(field));
  if (missing.length === 0 && !looksTranslated) return [];
  const remark = looksTranslated
    ? "This looks like a shop's export with translated headers, and was read as a plain table"
    : missing.includes('sku')
      ? `No column is called ${missing.join(' or ')}`
      : 'No column is called name, so new products are named by their SKU';
  return [
    warning(
      null,
      null,
      `${remark}. To take a field from a column, use "map", as in map=${missing[0] ?? 'sku'}:COLUMN.`,
    ),
  ];
}
