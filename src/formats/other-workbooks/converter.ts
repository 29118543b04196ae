// A program of its own: it reads an XLS or ODS workbook on standard input, and writes it as XLSX.

import { createRequire } from 'node:module';
import { buffer } from 'node:stream/consumers';
import type * as SheetJs from '@e965/xlsx';

// Only the CommonJS build loads the code pages that old workbooks need.
const sheetJs = createRequire(import.meta.url)('@e965/xlsx') as typeof SheetJs;

/** The part of the library's ZIP functions that is used here. They come without types. */
interface Archives {
  read(bytes: Buffer, options: { type: 'buffer' }): unknown;
  write(archive: unknown, options: { type: 'buffer'; fileType: 'zip' }): Buffer;
  utils: { cfb_add(archive: unknown, path: string, content: Buffer): void };
}

/** OpenDocument may leave out its styles, and the library cannot do without. */
function withStyles(bytes: Buffer): Buffer {
  if (bytes.toString('latin1', 0, 2) !== 'PK' || bytes.includes('styles.xml')) return bytes;
  const archives = sheetJs.CFB as Archives;
  const archive = archives.read(bytes, { type: 'buffer' });
  archives.utils.cfb_add(archive, '/styles.xml', Buffer.from('<office:document-styles/>'));
  return archives.write(archive, { type: 'buffer', fileType: 'zip' });
}

// The library's remarks must get neither into the workbook nor in front of an error.
console.log = console.error = (): void => undefined;

try {
  // Without `raw`, a text or an HTML table that is called a workbook would lose the zeros of 0017.
  const options = { raw: true, dense: true, cellNF: true, cellText: false, cellFormula: false };
  const { SheetNames, Sheets, Workbook } = sheetJs.read(
    withStyles(await buffer(process.stdin)),
    options,
  );
  // Names, macros and the document's properties are left behind, since some cannot be written.
  const workbook = { SheetNames, Sheets, Workbook: { ...Workbook, Names: [] } };
  process.stdout.write(sheetJs.write(workbook, { type: 'buffer', bookType: 'xlsx' }) as Buffer);
} catch (error) {
  process.stderr.write((error as Error).message);
  process.exitCode = 1;
}
