import { z } from 'zod';
import { pathSchema } from '../query/filter/json-filter.schema.js';
import { component, integerBetween, listOf } from '../validation/schemas.js';

const MAX_STEPS = 100;
const MAX_PLACES = 20;

const stepSchema = component(
  'Step',
  z
    .strictObject({
      multiply: z.number(),
      add: z.number().describe('After `multiply`.'),
      round: integerBetween(0, MAX_PLACES).describe('Decimal places. Halves go away from zero.'),
      convert: z.enum(['number', 'text', 'boolean', 'list']),
      moveTo: pathSchema,
      remove: z.literal(true),
      replace: z.record(z.string(), z.string()).describe('Whole strings, in arrays too.'),
    })
    .partial()
    .extend({ path: pathSchema })
    .meta({
      description:
        'Arithmetic, `convert`, `moveTo`, `replace` or `remove`, on the value at `path`.',
      examples: [{ path: ['price'], multiply: 1.05, round: 2 }],
    }),
);

export const stepsSchema = listOf(stepSchema, MAX_STEPS).min(1, { error: 'must hold a step' });

export type Step = z.infer<typeof stepSchema>;
