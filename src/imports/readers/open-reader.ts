import { Problem } from '../../problem.js';
import { csvSheet } from '../../formats/csv.js';
import type { Sheet } from '../../formats/sheet.js';
import { xlsxSheet } from '../../formats/xlsx/read-xlsx.js';
import { detectEncoding } from '../../formats/encoding.js';
import { openScratchFile, type ImportFile } from '../../formats/import-file.js';
import { TextFile } from '../../formats/text-file.js';
import { recogniseShop } from '../shops/recognise-shop.js';
import { knownHeaderTest } from '../cells/header.js';
import { Table } from '../cells/table.js';
import { isJsonLines, readJsonLines } from './json-lines.reader.js';
import { readJsonDocument } from './json.reader.js';
import type { Reader, ReaderContext } from './reader.js';
import { tableReader } from './table.reader.js';
import { isTaxonomy, readTaxonomy } from './taxonomy.reader.js';

const UNSUPPORTED: [signature: RegExp, what: string][] = [
  [/^\xd0\xcf\x11\xe0/, 'an old or password-protected Excel workbook'],
  [/^PK.{28}mimetypeapplication\/vnd\.oasis/s, 'an OpenDocument file'],
  [/^(%PDF|\x89PNG|\xff\xd8\xff|GIF8|7z\xbc|BZh\d|Rar!)/, 'not a text file'],
];

/** Recognises a file by its content, unless `format` says what it is. */
export async function openReader(file: ImportFile, context: ReaderContext): Promise<Reader> {
  const magic = (await file.head(200)).toString('latin1');
  const unsupported = UNSUPPORTED.find(([signature]) => signature.test(magic));
  if (unsupported) throw unsupportedFile(unsupported[1]);
  if (/^--\S+\r\ncontent-disposition: form-data/i.test(magic))
    throw new Problem(
      'unsupported_media_type',
      "This is a form. Send the file's bytes as the body, as curl --data-binary @FILE does.",
    );
  if (magic.startsWith('PK\x03\x04') || context.options.format === 'xlsx')
    return openWorkbook(file, context);

  const encoding = await detectEncoding(file, context.options.encoding);
  if (encoding.warning) context.warn(null, null, encoding.warning);
  return openText(new TextFile(file, encoding.name), context);
}

const unsupportedFile = (what: string): Problem =>
  new Problem(
    'unsupported_media_type',
    `The file is ${what}. Save the data as CSV, XLSX, JSON or JSON Lines.`,
  );

async function openWorkbook(file: ImportFile, context: ReaderContext): Promise<Reader> {
  const scratch = await openScratchFile();
  try {
    const onRead = (done: number): void => file.onRead(done);
    const isKnownHeader = knownHeaderTest(context.options);
    const sheet = await xlsxSheet({
      fd: file.handle.fd,
      sheet: context.options.sheet,
      scratch,
      onRead,
      isKnownHeader,
    });
    return await openSheet(sheet, context);
  } catch (error) {
    await scratch.close();
    throw error;
  }
}

async function openText(text: TextFile, context: ReaderContext): Promise<Reader> {
  const { options } = context;
  const head = await text.head();
  const format = options.format ?? (await detectTextFormat(text, head, context));
  if (format === 'json') return { format, entries: readJsonDocument(text, context) };
  if (format === 'jsonl') return { format, entries: readJsonLines(text, context) };
  if (format === 'taxonomy') return { format, entries: readTaxonomy(text, context) };
  return openSheet(
    csvSheet({
      head,
      chunks: () => text.chunks(),
      delimiter: options.delimiter,
      isKnownHeader: knownHeaderTest(options),
    }),
    context,
  );
}

async function detectTextFormat(
  text: TextFile,
  head: string,
  { options }: ReaderContext,
): Promise<'json' | 'jsonl' | 'taxonomy' | 'csv'> {
  const start = head.trimStart();
  if (options.columns ?? options.delimiter) return 'csv';
  if (/^(```|\/\/|\/\*)/.test(start))
    throw new Problem(
      'unreadable',
      'The file starts with a comment or a Markdown code fence. Remove it.',
    );
  if (/^<[?!\w]/.test(start)) throw unsupportedFile('XML or HTML');
  if (/^([[{]|$)/.test(start)) return (await isJsonLines(text)) ? 'jsonl' : 'json';
  return isTaxonomy(head, options) ? 'taxonomy' : 'csv';
}

async function openSheet(sheet: Sheet, context: ReaderContext): Promise<Reader> {
  const table = await Table.open(sheet, context.options, context.warn);
  const shop = await recogniseShop(table, context);
  const reader = shop ? shop.open(table, context) : tableReader(table, context);
  return { ...reader, close: () => sheet.close() };
}
