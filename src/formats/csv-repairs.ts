import { LIMITS } from '../limits.js';
import { Problem } from '../problem.js';
import { csvSheet, type CsvSource } from './csv.js';
import type { Sheet } from './sheet.js';

/** A way in which some writers break the rules for quotes. */
interface Repair {
  /** It cannot be told from a sound file without one of these. */
  sign: RegExp;
  apply(lines: string): string;
  warning: string;
}

function repairsFor(delimiter: string): Repair[] {
  const mark = `\\u{${delimiter.codePointAt(0)?.toString(16)}}`;
  const inCell = `[^${mark}\\r\\n]`;
  const inQuotes = `[^"${mark}\\r\\n]`;
  const openedByQuote = `(?<!${inCell})"${inQuotes}+" +[^\\s"${mark}]${inCell}*`;
  return [
    {
      sign: new RegExp(`\\\\"${inQuotes}`, 'u'),
      apply: (lines) => lines.replaceAll('\\"', '\\""'),
      warning: 'A quote after a backslash was read as part of its cell, as PHP writes it.',
    },
    {
      sign: new RegExp(openedByQuote, 'u'),
      apply: (lines) =>
        lines.replace(new RegExp(openedByQuote, 'gu'), (cell) => `"${cell.replaceAll('"', '""')}"`),
      warning: 'A cell that goes on after its closing quote was read as it is, with its quotes.',
    },
  ];
}

/**
 * Like `csvSheet`, but it mends the quotes of a file that cannot be read as it is. A repair is used
 * only if the whole file then has fewer faults, so a sound file is never changed.
 */
export async function repairedCsvSheet(source: CsvSource): Promise<Sheet> {
  const sheet = csvSheet(source);
  const { delimiter = ',' } = sheet;
  const repairs = repairsFor(delimiter);
  const likely = new Set<Repair>();
  for await (const lines of wholeLines(source.chunks())) {
    if (!lines.includes('"')) continue;
    for (const repair of repairs) if (repair.sign.test(lines)) likely.add(repair);
  }

  const faults = likely.size > 0 ? await countFaults(sheet) : 0;
  for (const repair of faults > 0 ? likely : []) {
    const chunks = async function* (): AsyncGenerator<string> {
      for await (const lines of wholeLines(source.chunks())) yield repair.apply(lines);
    };
    const repaired = csvSheet({ ...source, delimiter, chunks });
    if ((await countFaults(repaired)) < faults) return { ...repaired, warnings: [repair.warning] };
  }
  return sheet;
}

/** The same text, in chunks that end where a line does, unless that is too long for a row. */
async function* wholeLines(chunks: AsyncIterable<string>): AsyncGenerator<string> {
  let rest = '';
  for await (const chunk of chunks) {
    const end = Math.max(chunk.lastIndexOf('\n'), chunk.lastIndexOf('\r')) + 1;
    if (end === 0 && rest.length < LIMITS.documentBytes) {
      rest += chunk;
      continue;
    }
    yield rest + chunk.slice(0, end);
    rest = chunk.slice(end);
  }
  yield rest;
}

/** The parser gives up on the quotes of such a cell, and leaves them in. */
const isHalfRead = (cell: unknown): boolean =>
  typeof cell === 'string' && cell.startsWith('"') && cell.includes('\\"');

async function countFaults(sheet: Sheet): Promise<number> {
  let faults = 0;
  let width = 0;
  try {
    for await (const rows of sheet.rows()) {
      for (const { cells } of rows) {
        if (cells.length < 2) continue;
        width ||= cells.length;
        if (cells.length !== width || cells.some(isHalfRead)) faults++;
      }
    }
  } catch (error) {
    if (error instanceof Problem) return Infinity;
    throw error;
  }
  return faults;
}
