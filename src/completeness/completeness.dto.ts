import { z } from 'zod';
import { TextField } from '../validation/fields.js';
import { component, integer } from '../validation/schemas.js';

export class CompletenessRequest {
  @TextField({ optional: true, description: 'Only in or below this one.' })
  category?: string;

  @TextField({ optional: true, description: 'Name and description count only if translated.' })
  locale?: string;
}

export const completenessSchema = component(
  'Completeness',
  z.object({
    total: integer.describe('The offers: the products that have no variants.'),
    complete: integer.describe('Those that have all that their categories recommend.'),
    missing: z
      .array(z.object({ pointer: z.string(), count: integer }))
      .describe('How many offers lack each pointer, the highest count first.'),
  }),
);

export type Completeness = z.infer<typeof completenessSchema>;
