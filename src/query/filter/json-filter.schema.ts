import { z } from 'zod';
import { LIMITS } from '../../limits.js';
import { anyJson, component, listOf, optionalMembers } from '../../validation/schemas.js';
import { CASTS, NULL_KINDS } from './filter.js';
import { JSON_OPERATOR_NAMES, JSON_OPERATORS, type JsonOperator } from './operators.js';

export const pathSchema = component(
  'Path',
  z
    .array(z.string(), { error: 'must be an array of keys, such as ["engine", "fuel"]' })
    .max(LIMITS.nesting, { error: `has more than the limit of ${LIMITS.nesting} keys` })
    .describe('Keys from the root of `properties`. "0" and "-1" index arrays.'),
);

export const castSchema = z
  .enum(CASTS)
  .describe('Also compare strings that spell a number or an ISO 8601 date.');

export const modeSchema = z.enum(['default', 'insensitive']);

/** AND, OR and NOT, each with one filter or a list of them. */
export type Junctions<Filter> = { [Key in 'AND' | 'OR' | 'NOT']?: Filter | Filter[] };

export function junctionsOf<Filter>(
  schemaOf: () => z.ZodType<Filter>,
): Record<keyof Junctions<Filter>, z.ZodOptional<z.ZodType<Filter | Filter[]>>> {
  const filter = z.lazy(schemaOf);
  return optionalMembers(['AND', 'OR', 'NOT'], () => z.union([filter, z.array(filter)]));
}

const scalar = z.union([z.string(), z.number(), z.boolean(), z.null()], {
  error: 'must be a string, a number, a boolean or null',
});

const OPERANDS = {
  json: anyJson,
  ordered: z.union([z.number(), z.string()], { error: 'must be a number or a string' }),
  text: z.string(),
  nullKind: z.enum(NULL_KINDS),
  scalars: listOf(scalar),
  key: z.string(),
  keys: listOf(z.string()),
  jsonPath: z.string(),
};

const modifiers = z.strictObject({
  path: pathSchema.optional(),
  mode: modeSchema.optional(),
  cast: castSchema.optional(),
  orMissing: z.boolean().describe('Also match where the path is missing.').optional(),
});

/** Each use gets a lazy schema of its own, or zod would give the shared one a name in OpenAPI. */
function conditionMembers(): z.ZodRawShape {
  const operandOf = (operator: JsonOperator): z.ZodType => {
    const operand = JSON_OPERATORS[operator];
    return operand === 'filter' ? z.lazy(() => elementFilterSchema) : OPERANDS[operand];
  };
  return { ...modifiers.shape, ...optionalMembers(JSON_OPERATOR_NAMES, operandOf) };
}

type Operands = { [Kind in keyof typeof OPERANDS]: z.infer<(typeof OPERANDS)[Kind]> } & {
  filter: ElementFilter;
};

/** Operators that must all hold for the value at one path. */
export type PropertiesFilter = z.infer<typeof modifiers> & {
  [Operator in JsonOperator]?: Operands[(typeof JSON_OPERATORS)[Operator]];
};

export const propertiesFilterSchema = component(
  'PropertiesFilter',
  z.strictObject(conditionMembers()) as z.ZodType<PropertiesFilter>,
);

/** A filter on one JSON value, such as an array's element or an edge's properties. */
export interface ElementFilter extends PropertiesFilter, Junctions<ElementFilter> {
  properties?: PropertiesFilter;
}

export const elementFilterSchema = component(
  'JsonFilter',
  z.strictObject({
    ...conditionMembers(),
    properties: propertiesFilterSchema.optional(),
    ...junctionsOf((): z.ZodType<ElementFilter> => elementFilterSchema),
  }),
) as z.ZodType<ElementFilter>;
