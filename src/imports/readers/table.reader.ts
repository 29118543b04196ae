import { invalid } from '../../problem.js';
import type { Table } from '../cells/table.js';
import type { Entry, Kind } from '../drafts/drafts.js';
import { detectKind } from '../drafts/other-drafts.js';
import { catchRowFaults } from '../drafts/record-reader.js';
import { SourceRecord } from '../drafts/record.js';
import { isMapped, type ImportOptions } from '../import-options.js';
import type { Layout } from '../layouts/layout.js';
import { LAYOUTS, recogniseLayout } from '../layouts/layouts.js';
import { adviseOnTable } from '../tables/table-advice.js';
import { TableColumns } from '../tables/table-columns.js';
import { TableRecords } from '../tables/table-records.js';
import { VariantRows } from '../tables/variant-rows.js';
import type { Reader, ReaderContext } from './reader.js';

/** Any table that is no shop's export. `given` is the layout that its file's type implies. */
export function tableReader(table: Table, context: ReaderContext, given?: Layout): Reader {
  const kind = kindOf(table, context.options);
  const layout = kind === 'products' ? (given ?? layoutOf(table, context)) : undefined;
  const { variantsBy, format } = context.options;
  if (variantsBy !== undefined && kind !== 'products')
    throw invalid('/variantsBy', `applies only to products, and the file holds ${kind}`);
  if (variantsBy !== undefined && format !== undefined && layout?.read)
    throw invalid(
      '/variantsBy',
      `does not apply to the format ${format}; leave out one of the two`,
    );
  return {
    format: layout?.format ?? table.sheet.format,
    usesSchemas: kind === 'products',
    entries: readRows(table, kind, layout, context),
  };
}

function kindOf({ headers }: Table, { kind, map }: ImportOptions): Kind {
  const plain = headers.filter((header) => !/^properties\./i.test(header));
  return (
    kind ??
    detectKind(new SourceRecord(Object.fromEntries(plain.map((header) => [header, null])), map))
  );
}

function layoutOf({ headers }: Table, { options, advice }: ReaderContext): Layout | undefined {
  if (options.format) return LAYOUTS.find(({ format }) => format === options.format);
  const layout = isMapped(options) ? undefined : recogniseLayout(headers);
  if (!layout?.needsOption) return layout;
  advice.suggest('format', layout.format);
  return undefined;
}

async function* readRows(
  table: Table,
  kind: Kind,
  layout: Layout | undefined,
  context: ReaderContext,
): AsyncGenerator<Entry[]> {
  if (table.headers.length === 0) return;
  const columns = new TableColumns(table.headers, kind, context.options, layout);
  if (kind === 'products') table.expectProducts(columns.fields);
  if (kind === 'products' && !layout) adviseOnTable(table, columns, context);
  const records = await TableRecords.open(table, columns, kind, layout, context);
  yield* kind === 'products' ? readProducts(records) : readOthers(records);
  records.finish();
}

async function* readProducts(records: TableRecords): AsyncGenerator<Entry[]> {
  const { layout } = records;
  const variants = new VariantRows(records);
  if (variants.applies) yield* variants.read();
  else if (layout?.read) yield* layout.read(records);
  else yield* readEachRow(records);
}

async function* readEachRow(records: TableRecords): AsyncGenerator<Entry[]> {
  const { table } = records;
  for await (const rows of table.rows()) {
    yield await records.readAll(rows, (row, read) => {
      table.check(row);
      return read().entries;
    });
  }
}

async function* readOthers(records: TableRecords): AsyncGenerator<Entry[]> {
  for await (const rows of records.table.rows()) {
    yield rows.map((row) =>
      catchRowFaults(row.number, () => {
        records.table.check(row);
        return records.toEntry(row);
      }),
    );
  }
}
