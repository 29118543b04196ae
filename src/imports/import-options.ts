import type { DecimalMark } from '../formats/cell-numbers.js';
import { isKnownEncoding } from '../formats/encoding.js';
import { toJson } from '../json/parse-json.js';
import { invalid } from '../problem.js';
import { toDto } from '../validation/to-dto.js';
import { FIELDS_OF_KIND } from './drafts/drafts.js';
import { ImportParametersDto } from './import.dto.js';

const DECIMAL_MARKS = new Map<string, DecimalMark>([
  ['.', '.'],
  [',', ','],
  ['point', '.'],
  ['comma', ','],
]);
const DELIMITER_NAMES = new Map([
  ['tab', '\t'],
  ['\\t', '\t'],
  ['comma', ','],
  ['semicolon', ';'],
  ['pipe', '|'],
]);
const MAPPABLE_FIELDS = [...new Set(Object.values(FIELDS_OF_KIND).flat()), 'price'];

/** The parameters of an import, as the readers use them. */
export interface ImportOptions extends Omit<ImportParametersDto, 'map' | 'decimal'> {
  /** For a field, the column or key that it comes from. */
  map?: Record<string, string>;
  /** What `map` names for `price`, which is a property and not a field. */
  priceColumn?: string;
  decimal?: DecimalMark;
}

export const isMapped = ({ map = {}, priceColumn }: ImportOptions): boolean =>
  Object.keys(map).length > 0 || priceColumn !== undefined;

export function parseImportOptions(parameters: ImportParametersDto): ImportOptions {
  const {
    map = [],
    delimiter,
    decimal,
    columns = [],
    ...others
  } = toDto(ImportParametersDto, toJson(parameters));
  if (others.encoding !== undefined && !isKnownEncoding(others.encoding)) {
    throw invalid(
      '/encoding',
      'is not a known encoding; examples are utf-8, utf-16le and windows-1252',
    );
  }
  for (const name of ['prune', 'variantsBy'] as const) {
    if (others[name] !== undefined && (others.kind ?? 'products') !== 'products')
      throw invalid(`/${name}`, 'applies only to products; leave it out');
  }
  const { price, ...fields } = parseMap(map);
  return {
    ...others,
    map: fields,
    priceColumn: price,
    delimiter: delimiter === undefined ? undefined : parseDelimiter(delimiter),
    decimal: decimal === undefined ? undefined : parseDecimalMark(decimal),
    columns: columns.length > 0 ? columns.flatMap((names) => names.split(',')) : undefined,
  };
}

function parseDelimiter(given: string): string {
  const delimiter = DELIMITER_NAMES.get(given) ?? given;
  if (!/^[^"\r\n]$/u.test(delimiter))
    throw invalid('/delimiter', 'must be one character, or the word tab');
  return delimiter;
}

function parseDecimalMark(given: string): DecimalMark {
  const mark = DECIMAL_MARKS.get(given);
  if (!mark) throw invalid('/decimal', `must be one of ${[...DECIMAL_MARKS.keys()].join(', ')}`);
  return mark;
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
