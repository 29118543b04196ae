import { z } from 'zod';
import { outcomeMembers } from '../changesets/changesets.schema.js';
import { choiceSchema } from '../search/choice.schema.js';
import { component, integer } from '../validation/schemas.js';
import { jsonPatchSchema, mergePatchSchema } from '../products/patches/patch.schema.js';
import { stepsSchema } from './steps.schema.js';

const bulkEdit = choiceSchema.extend({
  all: z.boolean().describe('Needed when `where` holds no condition and `q` no words.').optional(),
  dryRun: z.boolean().describe('Count, check and preview without changing anything.').optional(),
});

export const bulkUpdateSchema = component(
  'BulkUpdate',
  bulkEdit
    .extend({
      merge: mergePatchSchema.optional(),
      patch: jsonPatchSchema.optional(),
      steps: stepsSchema.optional(),
    })
    .meta({
      examples: [
        { where: { category: 'books' }, merge: { properties: { onSale: true } }, dryRun: true },
      ],
    }),
);

export const bulkDeleteSchema = component(
  'BulkDelete',
  bulkEdit
    .extend({ cascade: z.boolean().optional() })
    .meta({ examples: [{ where: { category: 'books' }, dryRun: true }] }),
);

export const bulkResultSchema = component('Count', z.object({ count: integer, ...outcomeMembers }));

export type BulkEdit = z.infer<typeof bulkEdit>;
export type BulkUpdate = z.infer<typeof bulkUpdateSchema>;
export type BulkDelete = z.infer<typeof bulkDeleteSchema>;
export type BulkResult = z.infer<typeof bulkResultSchema>;
