import { z } from 'zod';
import { PageRequest } from '../query/paging.js';
import { CodeField } from '../validation/fields.js';
import { anyJson, code, component, integer, listOf } from '../validation/schemas.js';

export class ChangesetParametersDto extends PageRequest {
  @CodeField({
    optional: true,
    description: 'Only those that changed this product, even a deleted one.',
  })
  sku?: string;
}

const relationships = integer.describe('How many edges changed. Absent if none did.').optional();

const changedProductSchema = component(
  'ChangedProduct',
  z.object({
    sku: code,
    change: z.enum(['created', 'updated', 'deleted']),
    diff: z.array(
      z.object({ pointer: z.string(), from: anyJson.optional(), to: anyJson.optional() }),
    ),
  }),
);

export const previewSchema = component(
  'Preview',
  z.object({
    products: z.array(changedProductSchema).describe('The first 100.'),
    pointers: z
      .array(z.object({ pointer: z.string(), count: integer }))
      .describe('Over all products.'),
    relationships,
  }),
);

/** What the answer of an import, a bulk edit or an undo says of its changes. */
export const outcomeMembers = {
  changeset: z.string().describe('Absent in a dry run, and if nothing changed.').optional(),
  preview: previewSchema.describe('Only in a dry run.').optional(),
};

const summary = z.object({
  id: z.string(),
  at: z.string().meta({ format: 'date-time' }),
  changedBy: z.string().nullable(),
  created: integer,
  updated: integer,
  deleted: integer,
  relationships,
});

export const changesetSchema = component('Changeset', summary);

export const changesetDetailSchema = component(
  'ChangesetDetail',
  summary.extend({ items: z.array(changedProductSchema), next: z.string().nullable() }),
);

export const undoSchema = component(
  'Undo',
  z
    .strictObject({
      skus: listOf(code).min(1).describe('Only these products, and their edges.'),
      onConflict: z.enum(['abort', 'skip']),
      dryRun: z.boolean(),
    })
    .partial()
    .meta({ examples: [{ dryRun: true }] }),
);

export const undoResultSchema = component(
  'UndoResult',
  z.object({
    count: integer.describe('The products that were put back.'),
    skipped: integer.describe('The products and edges that were left alone.'),
    skus: z.array(code).describe('The first 100 of those that were left alone.').optional(),
    ...outcomeMembers,
  }),
);

export type ChangedProduct = z.infer<typeof changedProductSchema>;
export type Preview = z.infer<typeof previewSchema>;
export type Changeset = z.infer<typeof changesetSchema>;
export type ChangesetDetail = z.infer<typeof changesetDetailSchema>;
export type UndoBody = z.infer<typeof undoSchema>;
export type UndoResult = z.infer<typeof undoResultSchema>;
