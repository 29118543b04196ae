import { z } from 'zod';
import { PROBLEM_STATUS, type FieldError } from '../problem.js';
import { component, integer } from './schemas.js';

export const fieldErrorSchema: z.ZodType<FieldError> = component(
  'FieldError',
  z.object({ pointer: z.string(), detail: z.string() }),
);

/** What every error has. */
export const problemMembers = z.object({
  type: z.string(),
  title: z.string(),
  status: integer,
  code: z.enum(Object.keys(PROBLEM_STATUS)),
  detail: z.string(),
});

export const problemSchema = component(
  'Problem',
  problemMembers.extend({
    message: z.string().describe("`detail` again, for Algolia's clients.").optional(),
    errors: z.array(fieldErrorSchema).optional(),
    cycle: z.array(z.string()).describe('The loop, from one code round to itself.').optional(),
    count: integer.describe('How many products are in the way.').optional(),
    skus: z.array(z.string()).describe('Some of them.').optional(),
    columns: z.array(z.string()).describe('Those of a file that was refused.').optional(),
    firstRows: z.array(z.record(z.string(), z.string())).describe('Its first rows.').optional(),
    suggested: z.array(z.string()).describe('Parameters that may read it better.').optional(),
  }),
);
