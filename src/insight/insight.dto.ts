import { z } from 'zod';
import { MAX_INT32 } from '../limits.js';
import { castSchema, pathSchema } from '../query/filter/json-filter.schema.js';
import { PageRequest } from '../query/paging.js';
import type { PathIndex } from '../query/sql/path-index.js';
import { IntegerParameter, TextField } from '../validation/fields.js';
import { code, component, integer } from '../validation/schemas.js';

export class PathsRequest extends PageRequest {
  @TextField({ optional: true, description: 'Only in or below this one.' })
  category?: string;

  @IntegerParameter(1, MAX_INT32, 'Look at only this many products, for a quick answer.')
  sample?: number;
}

export const pathInUseSchema = component(
  'PathInUse',
  z.object({ path: pathSchema, count: integer, types: z.record(z.string(), integer) }),
);

export type PathInUse = z.infer<typeof pathInUseSchema>;

export const indexSchema = component(
  'Index',
  z.strictObject({
    name: code,
    path: pathSchema,
    cast: castSchema.nullable(),
    unique: z.boolean(),
  }),
) satisfies z.ZodType<PathIndex>;

/** It may hold the `name`, so that what GET returns can be PUT back. */
export const indexInputSchema = component(
  'IndexInput',
  indexSchema
    .extend({ name: code.nullable() })
    .partial({ name: true, cast: true, unique: true })
    .meta({ examples: [{ path: ['price'] }] }),
);

export type IndexInput = z.infer<typeof indexInputSchema>;
