import { LIMITS } from '../limits.js';
import { DEFAULT_LIST_TAKE } from './parameters.js';
import { PROBLEM_STATUS } from '../problem.js';

/** JSON Schema 2020-12, as OpenAPI 3.1 uses it. */
export type ApiSchema = Record<string, unknown>;

/** The named schemas of the OpenAPI document. */
export const COMPONENTS: Record<string, ApiSchema> = {};

export const reference = (name: string): ApiSchema => ({ $ref: `#/components/schemas/${name}` });

export function component(name: string, schema: ApiSchema): ApiSchema {
  COMPONENTS[name] = schema;
  return reference(name);
}

export const STRING = { type: 'string' };
export const NUMBER = { type: 'number' };
export const INTEGER = { type: 'integer' };
export const BOOLEAN = { type: 'boolean' };
export const TIME = { type: 'string', format: 'date-time' };
export const FILE = { type: 'string', format: 'binary' };
export const ANY_JSON = {};
export const ANY_OBJECT = { type: 'object', additionalProperties: true };
export const CODE = { type: 'string', minLength: 1, maxLength: LIMITS.codeLength };

export const described = (schema: ApiSchema, description: string): ApiSchema => ({
  ...schema,
  description,
});
export const oneOfTexts = (values: readonly string[]): ApiSchema => ({
  type: 'string',
  enum: values,
});
export const either = (...schemas: ApiSchema[]): ApiSchema => ({ anyOf: schemas });
export const nullable = (schema: ApiSchema): ApiSchema => either(schema, { type: 'null' });
export const listOf = (items: ApiSchema): ApiSchema => ({ type: 'array', items });
export const mapOf = (values: ApiSchema): ApiSchema => ({
  type: 'object',
  additionalProperties: values,
});

export const objectOf = (
  required: Record<string, ApiSchema>,
  optional: Record<string, ApiSchema> = {},
): ApiSchema => ({
  type: 'object',
  properties: { ...required, ...optional },
  ...(Object.keys(required).length > 0 && { required: Object.keys(required) }),
  additionalProperties: false,
});

export const NEXT = described(
  nullable(STRING),
  'Pass it as `after` for the next page. Null on the last page.',
);
export const pageOf = (item: ApiSchema): ApiSchema => objectOf({ items: listOf(item), next: NEXT });

export const PAGING = {
  take: described(
    { ...INTEGER, minimum: 0, maximum: LIMITS.take },
    `${DEFAULT_LIST_TAKE} by default.`,
  ),
  after: described(STRING, 'The `next` of the previous page.'),
};

export const FIELD_ERROR = component('FieldError', objectOf({ pointer: STRING, detail: STRING }));

export const PROBLEM_MEMBERS = {
  type: STRING,
  title: STRING,
  status: INTEGER,
  code: oneOfTexts(Object.keys(PROBLEM_STATUS)),
  detail: STRING,
};

export const PROBLEM = component(
  'Problem',
  objectOf(PROBLEM_MEMBERS, {
    errors: listOf(FIELD_ERROR),
    cycle: described(listOf(STRING), 'The loop, from one code round to itself.'),
    count: described(INTEGER, 'How many products are in the way.'),
    skus: described(listOf(STRING), 'Some of them.'),
  }),
);
