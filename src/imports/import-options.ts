import type { Parameters } from '../http/parameters.js';
import { codeFault } from '../json/text.js';
import { invalid } from '../problem.js';
import type { DecimalMark } from '../formats/cell-numbers.js';
import { FIELDS_OF_KIND, KINDS, type Kind } from './drafts/drafts.js';
import { isKnownEncoding } from '../formats/encoding.js';

export const FORMATS = [
  'json',
  'jsonl',
  'csv',
  'xlsx',
  'shopify',
  'woocommerce',
  'akeneo',
  'taxonomy',
] as const;
export type Format = (typeof FORMATS)[number];

export const ON_ERROR = ['abort', 'skip'] as const;
export const DATE_ORDERS = ['dmy', 'mdy'] as const;
export const MODES = ['merge', 'replace'] as const;

const DECIMAL_MARKS = { '.': '.', ',': ',', point: '.', comma: ',' } as const;
const MAPPABLE_FIELDS = [...new Set(Object.values(FIELDS_OF_KIND).flat())];

export interface ImportOptions {
  kind?: Kind;
  format?: Format;
  onError?: (typeof ON_ERROR)[number];
  mode?: (typeof MODES)[number];
  dryRun?: boolean;
  category?: string;
  /** For a field, the column or key that it comes from. */
  map?: Record<string, string>;
  encoding?: string;
  delimiter?: string;
  decimal?: DecimalMark;
  dates?: (typeof DATE_ORDERS)[number];
  sheet?: string;
  /** The names of the columns, for a file without a header. */
  columns?: string[];
}

export function parseImportOptions(parameters: Parameters): ImportOptions {
  const category = parameters.text('category')?.trim();
  const fault = category === undefined ? undefined : codeFault(category);
  if (fault) throw invalid('/category', fault);
  const encoding = parameters.text('encoding');
  if (encoding !== undefined && !isKnownEncoding(encoding)) {
    throw invalid(
      '/encoding',
      'is not a known encoding; examples are utf-8, utf-16le and windows-1252',
    );
  }
  const decimal = parameters.choice('decimal', ['.', ',', 'point', 'comma']);
  const columns = parameters.all('columns').flatMap((names) => names.split(','));
  return {
    kind: parameters.choice('kind', KINDS),
    format: parameters.choice('format', FORMATS),
    onError: parameters.choice('onError', ON_ERROR),
    mode: parameters.choice('mode', MODES),
    dryRun: parameters.flag('dryRun'),
    category,
    map: parseMap(parameters.all('map')),
    encoding,
    delimiter: parseDelimiter(parameters.text('delimiter')),
    decimal: decimal && DECIMAL_MARKS[decimal],
    dates: parameters.choice('dates', DATE_ORDERS),
    sheet: parameters.text('sheet'),
    columns: columns.length > 0 ? columns : undefined,
  };
}

function parseDelimiter(given: string | undefined): string | undefined {
  const delimiter =
    new Map([
      ['tab', '\t'],
      ['\\t', '\t'],
      ['comma', ','],
      ['semicolon', ';'],
      ['pipe', '|'],
    ]).get(given ?? '') ?? given;
  if (delimiter !== undefined && !/^[^"\r\n]$/u.test(delimiter))
    throw invalid('/delimiter', 'must be one character, or the word tab');
  return delimiter;
}

function parseMap(entries: string[]): Record<string, string> {
  const map: Record<string, string> = {};
  for (const entry of entries) {
    const [, name = '', source] = /^([^:]*):(.+)$/s.exec(entry) ?? [];
    const field = MAPPABLE_FIELDS.find(
      (known) => known.toLowerCase() === name.trim().toLowerCase(),
    );
    if (!field || !source)
      throw invalid(
        '/map',
        `must be FIELD:COLUMN, where FIELD is one of ${MAPPABLE_FIELDS.join(', ')}`,
      );
    if (field in map) throw invalid('/map', `names the field ${field} twice`);
    map[field] = source.trim();
  }
  return map;
}
