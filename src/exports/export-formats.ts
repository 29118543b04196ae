import { stringify } from 'csv-stringify/sync';
import { isOutOfSpace, scratchDiskFull } from '../disk-full.js';
import { FIELDS_OF_KIND, VERSION_KEY, type Kind } from '../imports/drafts/drafts.js';
import { openScratchFile } from '../formats/import-file.js';
import { isJsonObject } from '../json/json.js';
import type { Cell } from '../formats/cell.js';
import { writeXlsx } from '../formats/xlsx/write-xlsx.js';
import type { ExportFormat } from './export.schema.js';
import { rowJson, type ExportRows } from './export-rows.js';
import { PropertyColumns, toCell } from './property-columns.js';

type Writer = (
  rows: ExportRows,
  kind: Kind,
  withVersion: boolean,
) => AsyncIterable<string | Buffer>;

/** Each writer meets what could make it fail before it gives its first chunk, as far as it can. */
export const WRITERS: Record<ExportFormat, Writer> = {
  async *jsonl(rows) {
    for await (const batch of rows()) yield batch.map((row) => `${rowJson(row)}\n`).join('');
  },

  async *json(rows) {
    let separator = '[\n';
    for await (const batch of rows()) {
      yield separator + batch.map(rowJson).join(',\n');
      separator = ',\n';
    }
    yield separator === '[\n' ? '[]\n' : '\n]\n';
  },

  async *csv(rows, kind, withVersion) {
    // Without the mark, Excel takes UTF-8 for a Windows code page.
    let mark = '\uFEFF';
    for await (const batch of tableRows(rows, kind, withVersion)) {
      // A spreadsheet that splits on semicolons or tabs must not find a formula after one. Quotes
      // also keep padding.
      yield (
        mark +
        stringify(batch, {
          record_delimiter: 'windows',
          quoted_match: /[;\t\r\n]|^\s|\s$/,
          cast: { boolean: String },
        })
      );
      mark = '';
    }
  },

  /** Finished on disk first, since any row may turn out to be one that XLSX cannot hold. */
  async *xlsx(rows, kind, withVersion) {
    const scratch = await openScratchFile();
    try {
      for await (const chunk of writeXlsx(kind, tableRows(rows, kind, withVersion)))
        await scratch.writeFile(chunk);
      yield* scratch.createReadStream({ start: 0, autoClose: false }) as AsyncIterable<Buffer>;
    } catch (error) {
      throw isOutOfSpace(error) ? scratchDiskFull() : error;
    } finally {
      await scratch.close();
    }
  },
};

/** The header, then the rows. A first pass finds the paths that get a column. */
async function* tableRows(
  rows: ExportRows,
  kind: Kind,
  withVersion: boolean,
): AsyncGenerator<Cell[][]> {
  const fields = FIELDS_OF_KIND[kind].filter((field) => field !== 'properties');
  const hasProperties = fields.length < FIELDS_OF_KIND[kind].length;
  const last = kind === 'products' ? ['propertiesNull'] : [];
  if (withVersion) last.push(VERSION_KEY);
  const columns = new PropertyColumns();
  for await (const batch of hasProperties ? rows() : []) {
    for (const { properties } of batch) if (isJsonObject(properties)) columns.survey(properties);
  }
  const headers = columns.choose();
  yield [[...fields, ...headers, ...(hasProperties ? ['properties'] : []), ...last]];

  for await (const batch of rows()) {
    yield batch.map((row) => {
      const cellOf = (field: string): Cell =>
        isEmptyList(row.fields[field]) ? '' : toCell(row.fields[field]);
      const properties =
        row.verbatim === undefined
          ? columns.cellsOf(row.properties ?? null)
          : [...headers.map(() => ''), row.verbatim];
      return [...fields.map(cellOf), ...(hasProperties ? properties : []), ...last.map(cellOf)];
    });
  }
}

const isEmptyList = (value: unknown): boolean => Array.isArray(value) && value.length === 0;
