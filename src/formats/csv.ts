import { CsvError, parse, type Options } from 'csv-parse';
import { parse as parseAll } from 'csv-parse/sync';
import { LIMITS } from '../limits.js';
import { Problem } from '../problem.js';
import type { Sheet, SheetRow } from './sheet.js';

const DELIMITERS = [',', ';', '\t', '|'];
const DOS_END_OF_FILE = '\x1a';
const SEPARATOR_LINE = /^"?sep=(.)"?[^\S\r\n]*(\r\n?|\n)/i;

/**
 * A quote inside an unquoted cell is an inch mark. Text after a closing quote is still an error,
 * since it hides an unclosed one.
 */
const DIALECT: Options = {
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  trim: true,
  max_record_size: 4 * LIMITS.documentBytes,
};

export interface CsvSource {
  head: string;
  chunks(): AsyncIterable<string>;
  delimiter: string | undefined;
  /** Tells a header from other text, to choose between delimiters. */
  isKnownHeader: (cell: string) => boolean;
}

export function csvSheet(source: CsvSource): Sheet {
  const [separatorLine = '', announced] = SEPARATOR_LINE.exec(source.head) ?? [];
  const delimiter = source.delimiter ?? announced ?? detectDelimiter(source);
  return {
    format: 'csv',
    delimiter,
    warnings: [],
    rows: () => csvRows(source.chunks(), delimiter, separatorLine.length),
    close: () => Promise.resolve(),
  };
}

function detectDelimiter({ head, isKnownHeader }: CsvSource): string {
  const scored = DELIMITERS.map((delimiter) => {
    const rows = parseAll(head, {
      ...DIALECT,
      delimiter,
      trim: false,
      skip_empty_lines: true,
      skip_records_with_error: true,
      to: 30,
    });
    const known = Math.max(
      0,
      ...rows.slice(0, 15).map((cells) => cells.filter(isKnownHeader).length),
    );
    const width = rows.map((cells) => cells.length).sort((a, b) => a - b)[rows.length >> 1] ?? 1;
    const agreeing =
      width > 1 ? rows.filter((cells) => cells.length === width).length / rows.length : 0;
    return { delimiter, known, agreeing, width };
  });
  return (
    scored.sort((a, b) => b.known - a.known || b.agreeing - a.agreeing || b.width - a.width)[0]
      ?.delimiter ?? ','
  );
}

async function* csvRows(
  chunks: AsyncIterable<string>,
  delimiter: string,
  skipChars: number,
): AsyncGenerator<SheetRow[]> {
  let number = 0;
  let rows: SheetRow[] = [];
  const parser = parse({ ...DIALECT, delimiter });
  // Taking records as they are pushed keeps their count right when a later one in the same chunk
  // fails.
  parser.push = (cells: string[] | null): boolean => {
    if (cells)
      rows.push({
        number: ++number,
        cells: cells.length === 1 && cells[0] === DOS_END_OF_FILE ? [] : cells,
      });
    return true;
  };
  parser.on('error', () => undefined);
  const feed = (text?: string): Promise<SheetRow[]> =>
    new Promise((resolve, reject) => {
      const done = (error?: Error | null): void => {
        if (error) reject(csvProblem(error, number + 1));
        else resolve(rows);
        rows = [];
      };
      if (text === undefined) parser.end(done);
      else parser.write(text, done);
    });

  let skip = skipChars;
  for await (const chunk of chunks) {
    yield await feed(chunk.slice(skip));
    skip = 0;
  }
  yield await feed();
}

function csvProblem(error: Error, row: number): Error {
  if (!(error instanceof CsvError)) return error;
  if (error.code === 'CSV_MAX_RECORD_SIZE') {
    return new Problem(
      'too_large',
      `Row ${row} is over the limit of 2 MiB, or opens a quote that is never closed.`,
    );
  }
  const fault =
    error.code === 'CSV_QUOTE_NOT_CLOSED'
      ? 'opens a quote that is never closed'
      : 'has text after a closing quote';
  return new Problem(
    'unreadable',
    `Row ${row} ${fault}. ` +
      'Quote the whole cell and double the quotes inside it, or check "delimiter".',
  );
}
