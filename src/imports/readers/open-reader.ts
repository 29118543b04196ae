import { invalid, Problem } from '../../problem.js';
import { repairedCsvSheet } from '../../formats/csv-repairs.js';
import { detectEncoding } from '../../formats/encoding.js';
import { feedSheet, isFeed } from '../../formats/feed.js';
import { openScratchFile, type ImportFile } from '../../formats/import-file.js';
import {
  convertWorkbook,
  isOpenDocument,
  type OtherWorkbook,
} from '../../formats/other-workbooks/convert-workbook.js';
import type { Sheet } from '../../formats/sheet.js';
import { TextFile } from '../../formats/text-file.js';
import { xlsxSheet } from '../../formats/xlsx/read-xlsx.js';
import { isLikelyHeader, knownHeaderTest } from '../cells/header.js';
import { Table } from '../cells/table.js';
import { GOOGLE } from '../layouts/layouts.js';
import { recogniseShop } from '../shops/recognise-shop.js';
import { shopifyJsonSheet } from '../shops/shopify-json.js';
import { isJsonLines, jsonLines } from './json-lines.js';
import { openJsonDocument } from './json-records.js';
import { readJson } from './json.reader.js';
import type { Reader, ReaderContext } from './reader.js';
import { tableReader } from './table.reader.js';
import { isTaxonomy, readTaxonomy } from './taxonomy.reader.js';

/** The binary format, and the XML that Excel 2003 wrote under the same extension. */
const XLS_SIGNATURE = /^\xd0\xcf\x11\xe0|^.{0,3}<\?xml.{0,100}?progid=.Excel\.Sheet/s;

const UNSUPPORTED: [signature: RegExp, what: string][] = [
  [
    /^PK.{28}mimetypeapplication\/vnd\.oasis\.opendocument\.(?!spreadsheet)/s,
    'an OpenDocument file, but no spreadsheet',
  ],
  [/^(%PDF|\x89PNG|\xff\xd8\xff|GIF8|7z\xbc|BZh\d|Rar!)/, 'not a text file'],
];

/** Recognises a file by its content, unless `format` says what it is. */
export async function openReader(file: ImportFile, context: ReaderContext): Promise<Reader> {
  const { format } = context.options;
  const magic = (await file.head(200)).toString('latin1');
  const unsupported = UNSUPPORTED.find(([signature]) => signature.test(magic));
  if (unsupported) throw unsupportedFile(unsupported[1]);
  if (/^--\S+\r\ncontent-disposition: form-data/i.test(magic))
    throw new Problem(
      'unsupported_media_type',
      "This is a form. Send the file's bytes as the body, as curl --data-binary @FILE does.",
    );
  const isZip = magic.startsWith('PK\x03\x04');
  if (XLS_SIGNATURE.test(magic) || format === 'xls') return openOtherWorkbook(file, 'xls', context);
  if (format === 'ods' || (isZip && (await isOpenDocument(file))))
    return openOtherWorkbook(file, 'ods', context);
  if (isZip || format === 'xlsx') return openSheet(await workbookSheet(file, context), context);

  const encoding = await detectEncoding(file, context.options.encoding);
  if (encoding.warning) context.warn(null, null, encoding.warning);
  return openText(new TextFile(file, encoding.name), context);
}

const unsupportedFile = (what: string): Problem =>
  new Problem(
    'unsupported_media_type',
    `The file is ${what}. Save the data as CSV, XLSX, JSON or JSON Lines.`,
  );

async function workbookSheet(file: ImportFile, { options }: ReaderContext): Promise<Sheet> {
  const scratch = await openScratchFile();
  try {
    return await xlsxSheet({
      fd: file.handle.fd,
      sheet: options.sheet,
      scratch,
      onRead: (done) => file.onRead(done),
      isKnownHeader: knownHeaderTest(options),
      isLikelyHeader,
    });
  } catch (error) {
    await scratch.close();
    throw error;
  }
}

async function openOtherWorkbook(
  file: ImportFile,
  format: OtherWorkbook,
  context: ReaderContext,
): Promise<Reader> {
  const converted = await convertWorkbook(file, format, context.signal);
  converted.onRead = file.onRead;
  const sheet = await workbookSheet(converted, context).catch(async (error: unknown) => {
    await converted.close();
    throw error;
  });
  const close = (): Promise<void> => sheet.close().finally(() => converted.close());
  return openSheet({ ...sheet, format, close }, context);
}

async function openText(text: TextFile, context: ReaderContext): Promise<Reader> {
  const { options, warn } = context;
  const head = await text.head();
  const syntax = await syntaxOf(text, head, context);
  if (syntax !== 'csv' && syntax !== 'xml') refuseVariantsBy(context);
  if (syntax === 'taxonomy') return { format: syntax, entries: readTaxonomy(text, context) };
  if (syntax === 'xml') return openSheet(await feedSheet(text), context);
  if (syntax === 'csv') {
    const { delimiter } = options;
    const source = {
      head,
      chunks: () => text.chunks(),
      delimiter,
      isKnownHeader: knownHeaderTest(options),
    };
    return openSheet(await repairedCsvSheet(source), context);
  }

  const records =
    syntax === 'jsonl' ? () => jsonLines(text) : await openJsonDocument(text, options, warn);
  if (options.format === 'shopify') return openSheet(await shopifyJsonSheet(records), context);
  return { format: syntax, entries: readJson(records(), context) };
}

function refuseVariantsBy({ options, advice }: ReaderContext): void {
  advice.ruleOut('variantsBy');
  if (options.variantsBy === undefined) return;
  const remedy = 'In JSON, give each variant a "parent", or use map=parent:KEY';
  throw invalid('/variantsBy', `applies only to tables and feeds. ${remedy}`);
}

async function syntaxOf(
  text: TextFile,
  head: string,
  { options }: ReaderContext,
): Promise<'json' | 'jsonl' | 'taxonomy' | 'csv' | 'xml'> {
  const { format } = options;
  const start = head.trimStart();
  const ofJson = async (): Promise<'json' | 'jsonl'> =>
    (await isJsonLines(text)) ? 'jsonl' : 'json';
  if (format === 'json' || format === 'jsonl' || format === 'taxonomy') return format;
  if (format === 'shopify' && /^[[{]/.test(start)) return ofJson();
  if (format === 'google' && start.startsWith('<')) return 'xml';
  if (format ?? options.columns ?? options.delimiter) return 'csv';

  if (/^(```|\/\/|\/\*)/.test(start))
    throw new Problem(
      'unreadable',
      'The file starts with a comment or a Markdown code fence. Remove it.',
    );
  if (isFeed(start)) return 'xml';
  if (/^<.*<table[\s>]/is.test(start))
    throw unsupportedFile('HTML, whose table is read only with format=xls');
  if (/^<[?!\w]/.test(start)) throw unsupportedFile('XML or HTML, and no RSS or Atom feed');
  if (/^([[{]|$)/.test(start)) return ofJson();
  return isTaxonomy(head, options) ? 'taxonomy' : 'csv';
}

async function openSheet(sheet: Sheet, context: ReaderContext): Promise<Reader> {
  try {
    const table = await Table.open(sheet, context.options, context.warn);
    const firstRows = table.firstRows.map(({ cells }) => cells);
    context.sample.add(table.headers, firstRows);
    const isOfFeed = sheet.format === 'xml';
    const ofShop = isOfFeed ? undefined : await recogniseShop(table, context);
    const reader = ofShop ?? tableReader(table, context, isOfFeed ? GOOGLE : undefined);
    return { ...reader, close: () => sheet.close() };
  } catch (error) {
    await sheet.close();
    throw error;
  }
}
