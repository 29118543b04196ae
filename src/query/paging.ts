import { z } from 'zod';
import { LIMITS } from '../limits.js';
import { IntegerParameter, TextField } from '../validation/fields.js';
import { integerBetween } from '../validation/schemas.js';

export const DEFAULT_LIST_TAKE = 100;

export const AFTER = 'The `next` of the previous page.';

/** Which page of a list. */
export class PageRequest {
  @IntegerParameter(0, LIMITS.take, `${DEFAULT_LIST_TAKE} by default.`)
  take: number = DEFAULT_LIST_TAKE;

  @TextField({ optional: true, description: AFTER })
  after?: string;
}

export const takeSchema = integerBetween(0, LIMITS.take);
export const afterSchema = z.string().nullable().describe(AFTER);

export const NEXT = 'Pass it as `after` for the next page. Null on the last page.';
export const nextSchema = z.string().nullable().describe(NEXT);
