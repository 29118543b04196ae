import { z } from 'zod';
import { PRODUCT_FIELDS } from '../../query/product-fields.js';
import { anyJson, component, optionalMembers } from '../../validation/schemas.js';

/** An object whose keys are fields. The values are checked once the patch has been applied. */
export const productMembersSchema = z.strictObject(optionalMembers(PRODUCT_FIELDS, () => anyJson));

export const mergePatchSchema = component(
  'MergePatch',
  productMembersSchema.meta({
    description: 'RFC 7396, on the whole product. Null removes a key.',
    examples: [{ properties: { engine: { fuel: 'diesel' }, discontinued: null } }],
  }),
);

export type MergePatch = z.infer<typeof mergePatchSchema>;

const operationSchema = z.looseObject({
  op: z.enum(['add', 'remove', 'replace', 'move', 'copy', 'test']),
  path: z.string(),
  value: anyJson.optional(),
  // Checked only for the operations that use it.
  from: z.unknown().meta({ type: 'string' }).optional(),
});

export const jsonPatchSchema = component(
  'JsonPatch',
  z.array(operationSchema).meta({
    description: 'RFC 6902, on the whole product.',
    examples: [[{ op: 'add', path: '/properties/engine/fuel', value: 'diesel' }]],
  }),
);

export type JsonPatch = z.infer<typeof jsonPatchSchema>;
