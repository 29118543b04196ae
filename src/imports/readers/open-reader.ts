import { warning, type Entry } from '../drafts/drafts.js';
import { detectEncoding } from '../files/encoding.js';
import type { ImportFile } from '../files/import-file.js';
import { TextFile } from '../files/text-file.js';
import type { ImportOptions } from '../import-options.js';
import { isJsonLines, readJsonLines } from './json-lines.reader.js';
import { readJsonDocument } from './json.reader.js';
import type { Reader } from './reader.js';

/** Recognises a file by its content, unless `format` says what it is. */
export async function openReader(file: ImportFile, options: ImportOptions): Promise<Reader> {
  const encoding = await detectEncoding(file, options.encoding);
  const text = new TextFile(file, encoding.name);
  const { format, entries } = await openText(text, options);
  return { format, entries: withWarning(encoding.warning, entries) };
}

async function openText(text: TextFile, options: ImportOptions): Promise<Reader> {
  const format = options.format ?? ((await isJsonLines(text)) ? 'jsonl' : 'json');
  return { format, entries: format === 'jsonl' ? readJsonLines(text, options) : readJsonDocument(text, options) };
}

async function* withWarning(detail: string | undefined, entries: AsyncIterable<Entry[]>): AsyncGenerator<Entry[]> {
  if (detail) yield [warning(null, null, detail)];
  yield* entries;
}
