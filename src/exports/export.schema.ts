import { z } from 'zod';
import { KINDS } from '../imports/drafts/drafts.js';
import { choiceSchema } from '../search/choice.schema.js';
import { component } from '../validation/schemas.js';

export const MEDIA_TYPES = {
  jsonl: 'application/x-ndjson',
  json: 'application/json',
  csv: 'text/csv',
  xlsx: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
};
export type ExportFormat = keyof typeof MEDIA_TYPES;
export const EXPORT_FORMATS = Object.keys(MEDIA_TYPES) as ExportFormat[];

export const exportSchema = component(
  'Export',
  z
    .strictObject({
      kind: z.enum(KINDS),
      format: z.enum(EXPORT_FORMATS),
      ...choiceSchema.shape,
      withVersion: z.boolean().describe('Adds `_version`, for an import with `ifUnchanged`.'),
    })
    .partial()
    .meta({ examples: [{ format: 'csv', where: { category: 'books' } }] }),
);

export type ExportBody = z.infer<typeof exportSchema>;
