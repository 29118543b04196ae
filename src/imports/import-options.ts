import type { Parameters } from '../json/parameters.js';
import { codeFault } from '../json/text.js';
import { invalid } from '../problem.js';
import { KINDS, MAPPABLE_FIELDS, type Kind } from './drafts/drafts.js';
import { isKnownEncoding } from './files/encoding.js';

export const FORMATS = ['json', 'jsonl'] as const;
export type Format = (typeof FORMATS)[number];

export const ON_ERROR = ['abort', 'skip'] as const;
export const MODES = ['merge', 'replace'] as const;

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
}

export function parseImportOptions(parameters: Parameters): ImportOptions {
  const category = parameters.text('category')?.trim();
  const fault = category === undefined ? undefined : codeFault(category);
  if (fault) throw invalid('/category', fault);
  const encoding = parameters.text('encoding');
  if (encoding !== undefined && !isKnownEncoding(encoding)) {
    throw invalid('/encoding', 'is not a known encoding; examples are utf-8, utf-16le and windows-1252');
  }
  return {
    kind: parameters.choice('kind', KINDS),
    format: parameters.choice('format', FORMATS),
    onError: parameters.choice('onError', ON_ERROR),
    mode: parameters.choice('mode', MODES),
    dryRun: parameters.flag('dryRun'),
    category,
    map: parseMap(parameters.all('map')),
    encoding,
  };
}

function parseMap(entries: string[]): Record<string, string> {
  const map: Record<string, string> = {};
  for (const entry of entries) {
    const [, name = '', source] = /^([^:]*):(.+)$/s.exec(entry) ?? [];
    const field = MAPPABLE_FIELDS.find((known) => known.toLowerCase() === name.trim().toLowerCase());
    if (!field || !source)
      throw invalid('/map', `must be FIELD:COLUMN, where FIELD is one of ${MAPPABLE_FIELDS.join(', ')}`);
    if (field in map) throw invalid('/map', `names the field ${field} twice`);
    map[field] = source.trim();
  }
  return map;
}
