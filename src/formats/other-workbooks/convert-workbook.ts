import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { LIMITS } from '../../limits.js';
import { Problem } from '../../problem.js';
import { ImportFile } from '../import-file.js';
import { Package } from '../xlsx/package.js';
import { countFilledCells } from './count-cells.js';

export type OtherWorkbook = 'xls' | 'ods';

const CONVERTER = fileURLToPath(new URL('./converter.js', import.meta.url));
const MAX_MESSAGE_CHARS = 200;

const tooLarge = (format: OtherWorkbook, reason: string): Problem =>
  new Problem(
    'too_large',
    `An ${format.toUpperCase()} workbook is read whole, and this one ${reason}. ` +
      'Save it as XLSX or CSV, which are read a row at a time.',
  );

/** For a ZIP file. */
export const isOpenDocument = async (file: ImportFile): Promise<boolean> =>
  (await Package.open(file.handle.fd, file.onRead)).has('content.xml');

/**
 * The same workbook as XLSX. The library needs all of it in memory and does not pause, so it runs
 * in a process of its own, with limits on its memory and its time.
 */
export async function convertWorkbook(
  file: ImportFile,
  format: OtherWorkbook,
  signal?: AbortSignal,
): Promise<ImportFile> {
  await checkSize(file, format);
  const heap = `--max-old-space-size=${LIMITS.wholeWorkbookHeapMb}`;
  const child = spawn(process.execPath, [heap, CONVERTER], {
    // A date has no zone in a workbook, and must not get the server's.
    env: { TZ: 'UTC' },
    timeout: LIMITS.wholeWorkbookMs,
    killSignal: 'SIGKILL',
    signal,
  });
  let message = '';
  child.stderr.on('data', (chunk: Buffer) => {
    message = (message + chunk.toString()).slice(0, MAX_MESSAGE_CHARS);
  });

  const [closed, converted] = await Promise.allSettled([
    once(child, 'close'),
    ImportFile.fromStream(file.name, child.stdout),
    pipeline(file.bytes(), child.stdin),
  ]);
  if (converted.status === 'rejected') throw converted.reason;
  if (closed.status === 'fulfilled' && child.exitCode === 0) return converted.value;
  await converted.value.close();
  if (closed.status === 'rejected') throw closed.reason;
  if (child.exitCode !== 1) throw tooLarge(format, 'takes too much memory or time');
  throw new Problem(
    'unsupported_media_type',
    `The file is a password-protected or damaged workbook, or none at all (${message}). ` +
      'Save the data as CSV, XLSX, JSON or JSON Lines.',
  );
}

/** The parts of a ZIP file are unpacked once here, since they may be larger than they claim. */
async function checkSize(file: ImportFile, format: OtherWorkbook): Promise<void> {
  const limit = LIMITS.wholeWorkbookBytes;
  const overLimit = tooLarge(format, `is over the limit of ${limit / 2 ** 20} MiB, unpacked`);
  if (file.size > limit) throw overLimit;
  if ((await file.head(2)).toString('latin1') !== 'PK') return;
  const zip = await Package.open(file.handle.fd, file.onRead);
  if (zip.size > limit) throw overLimit;
  await zip.verifySizes();
  const cells = zip.has('content.xml') ? await countFilledCells(zip) : 0;
  if (cells > LIMITS.wholeWorkbookCells)
    throw tooLarge(format, `is over the limit of ${LIMITS.wholeWorkbookCells} filled cells`);
}
