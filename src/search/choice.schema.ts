import type { z } from 'zod';
import { searchSchema } from '../query/search.schema.js';

/** The members of a search that say which products it matches. */
export const choiceSchema = searchSchema
  .pick({ where: true, q: true, match: true, inherit: true, locale: true })
  .extend({
    groupVariants: searchSchema.shape.groupVariants.describe(
      'Chooses only offers, the products without variants. Implies `inherit`.',
    ),
  });

export type Choice = z.infer<typeof choiceSchema>;
