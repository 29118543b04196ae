import type { Filter } from '../query/filter/filter.js';
import { parseWhere } from '../query/filter/parse-where.js';
import { KINDS, type Kind } from '../imports/drafts/drafts.js';
import { expectObject, expectOneOf, optional } from '../json/expect.js';
import type { Json } from '../json/json.js';
import { invalid } from '../problem.js';

export const MEDIA_TYPES = {
  jsonl: 'application/x-ndjson',
  json: 'application/json',
  csv: 'text/csv',
  xlsx: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
};
export type ExportFormat = keyof typeof MEDIA_TYPES;
export const EXPORT_FORMATS = Object.keys(MEDIA_TYPES) as ExportFormat[];

export interface ExportRequest {
  kind: Kind;
  format: ExportFormat;
  where: Filter[];
}

export function parseExportRequest(body: Json | undefined = {}): ExportRequest {
  const members = expectObject(body, '', ['kind', 'format', 'where']);
  const kind = optional(members, '', 'kind', expectOneOf(KINDS)) ?? 'products';
  const where = optional(members, '', 'where', parseWhere) ?? [];
  if (where.length > 0 && kind !== 'products' && kind !== 'relationships')
    throw invalid('/where', 'applies only to products and relationships');
  return {
    kind,
    where,
    format: optional(members, '', 'format', expectOneOf(EXPORT_FORMATS)) ?? 'jsonl',
  };
}
