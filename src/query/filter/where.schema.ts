import { z } from 'zod';
import { MAX_INT32 } from '../../limits.js';
import {
  code,
  component,
  integerBetween,
  listOf,
  optionalMembers,
} from '../../validation/schemas.js';
import type { FieldWith } from '../product-fields.js';
import { DIRECTIONS, FIELDS, filterTypeOf, isNullable, type Field } from './filter.js';
import {
  junctionsOf,
  modeSchema,
  propertiesFilterSchema,
  type Junctions,
} from './json-filter.schema.js';
import { COMPARISONS, TEXT_MATCHES, type Comparison } from './operators.js';

export const NOT_A_DATE = 'must be an ISO 8601 date, such as 2026-01-31 or 2026-01-31T12:00:00Z';

export const FIELD_VALUES = {
  text: z.string(),
  integer: integerBetween(-MAX_INT32 - 1, MAX_INT32),
  time: z.string({ error: NOT_A_DATE }),
};

/** Prisma's operators for a scalar field. `More` are those that only some fields have. */
export type FieldOperators<Value, More = unknown> = More & {
  [Operator in Comparison]?: Value;
} & {
  equals?: Value | null;
  not?: Value | null | FieldOperators<Value, More>;
  in?: Value[];
  notIn?: Value[];
};

function operatorsOn(value: z.ZodType, negatedOf: () => z.ZodType): z.ZodObject {
  return z.strictObject({
    equals: value.nullable().optional(),
    not: z
      .union([value, z.lazy(negatedOf)])
      .nullable()
      .optional(),
    ...optionalMembers(['in', 'notIn'], () => listOf(value)),
    ...optionalMembers(COMPARISONS, () => value),
  });
}

const textOnly = z.strictObject({
  ...optionalMembers(TEXT_MATCHES, () => z.string()),
  mode: modeSchema.optional(),
});

export type TextOperators = FieldOperators<string, z.infer<typeof textOnly>>;

const OPERATORS: Record<keyof typeof FIELD_VALUES, z.ZodObject> = {
  text: component(
    'TextFilter',
    operatorsOn(FIELD_VALUES.text, () => OPERATORS.text).extend(textOnly.shape),
  ),
  integer: component(
    'IntegerFilter',
    operatorsOn(FIELD_VALUES.integer, () => OPERATORS.integer),
  ),
  time: component(
    'TimeFilter',
    operatorsOn(FIELD_VALUES.time, () => OPERATORS.time),
  ),
};

const under = z.string().describe('That code and all below it.').optional();
const categoryOperators = component('CategoryFilter', OPERATORS.text.extend({ under }));

/** A value, or an object of operators that must all hold. */
function fieldFilterSchema(field: Field): z.ZodType {
  const type = filterTypeOf(field);
  const operators = field === 'category' ? categoryOperators : OPERATORS[type];
  const filter = z.union([FIELD_VALUES[type], operators]);
  return isNullable(field) ? filter.nullable() : filter;
}

type FieldFilter<Name extends Field> =
  | (Name extends FieldWith<{ nullable: true }> ? null : never)
  | (Name extends FieldWith<{ filter: 'integer' }> ? number | FieldOperators<number> : never)
  | (Name extends FieldWith<{ filter: 'time' }> ? string | FieldOperators<string> : never)
  | (Name extends FieldWith<{ filter: 'text' }> ? string | TextOperators : never)
  | (Name extends 'category' ? TextOperators & { under?: string } : never);

export const walkSchema = z.strictObject({
  from: code,
  types: listOf(z.string()).describe('All types by default.').optional(),
  direction: z.enum(DIRECTIONS).describe('`out` by default.').optional(),
  maxDepth: integerBetween(0, Number.MAX_SAFE_INTEGER)
    .describe('To the end by default.')
    .optional(),
});

export const COMPLETENESS_HELP = {
  filled: 'A JSON Pointer, such as `/media`, to a value that is not null, blank or an empty list.',
  complete: "Whether all that the category's `x-recommended` lists is filled.",
};

const otherConditions = z.strictObject({
  properties: propertiesFilterSchema.optional(),
  collection: z
    .union([
      z.string({ error: 'must be a code or {"under": code}' }),
      z.strictObject({ under, in: listOf(z.string()).optional() }),
    ])
    .optional(),
  related: walkSchema.optional(),
  filled: z.string().describe(COMPLETENESS_HELP.filled).optional(),
  complete: z.boolean().describe(COMPLETENESS_HELP.complete).optional(),
});

export type Conditions = { [Name in Field]?: FieldFilter<Name> } & z.infer<typeof otherConditions>;

/** docs/filters.md says what each member means. */
export interface Where extends Conditions, Junctions<Where> {}

export const whereSchema = component(
  'Where',
  z.strictObject({
    ...junctionsOf((): z.ZodType<Where> => whereSchema),
    ...optionalMembers(FIELDS, fieldFilterSchema),
    ...otherConditions.shape,
  }),
) as z.ZodType<Where>;
