import { z } from 'zod';
import { PageRequest } from '../query/paging.js';
import { CHANGED_BY } from '../query/product.dto.js';
import { TextField } from '../validation/fields.js';
import { code, component, integer } from '../validation/schemas.js';

export class FeedParametersDto extends PageRequest {
  @TextField({
    optional: true,
    description: 'The last `next`, or `now`. Without it, from the oldest change kept.',
  })
  override after?: string = undefined;
}

const changeSchema = component(
  'Change',
  z.object({
    productId: integer,
    sku: code,
    previousSku: code.nullable(),
    change: z.enum(['created', 'updated', 'deleted']),
    version: integer,
    at: z.string().meta({ format: 'date-time' }),
    changedBy: z.string().describe(CHANGED_BY).optional(),
  }),
);

export const feedSchema = component(
  'Feed',
  z.object({ items: z.array(changeSchema), next: z.string() }),
);

export type Change = z.infer<typeof changeSchema>;
export type Feed = z.infer<typeof feedSchema>;
