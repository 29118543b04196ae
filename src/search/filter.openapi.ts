import {
  CASTS,
  COMPARISONS,
  DIRECTIONS,
  FIELD_TYPES,
  FIELDS,
  isNullable,
  NULL_KINDS,
  type Field,
} from '../query/filter/filter.js';
import * as api from '../http/api-schema.js';
import type { ApiSchema } from '../http/api-schema.js';

const each = (keys: readonly string[], schema: ApiSchema): Record<string, ApiSchema> =>
  Object.fromEntries(keys.map((key) => [key, schema]));

const logic = (name: string): Record<string, ApiSchema> =>
  each(['AND', 'OR', 'NOT'], api.either(api.reference(name), api.listOf(api.reference(name))));

export const PATH = api.component(
  'Path',
  api.described(
    api.listOf(api.STRING),
    'Keys from the root of `properties`. "0" and "-1" index arrays.',
  ),
);
export const CAST = api.described(
  api.oneOfTexts(CASTS),
  'Also compare strings that spell a number or an ISO 8601 date.',
);
const MODE = api.oneOfTexts(['default', 'insensitive']);

const JSON_OPERATORS = {
  path: PATH,
  ...each(
    [
      'equals',
      'not',
      'array_contains',
      'array_starts_with',
      'array_ends_with',
      'contains',
      'contained_by',
    ],
    api.ANY_JSON,
  ),
  ...each(COMPARISONS, api.either(api.NUMBER, api.STRING)),
  ...each(
    [
      'string_contains',
      'string_starts_with',
      'string_ends_with',
      'has_key',
      'path_exists',
      'path_match',
    ],
    api.STRING,
  ),
  ...each(['is', 'isNot'], api.oneOfTexts(NULL_KINDS)),
  in: api.listOf({ type: ['string', 'number', 'boolean', 'null'] }),
  ...each(['has_any_key', 'has_all_keys'], api.listOf(api.STRING)),
  ...each(['some', 'every', 'none'], api.reference('JsonFilter')),
  mode: MODE,
  cast: CAST,
  orMissing: api.described(api.BOOLEAN, 'Also match where the path is missing.'),
};

const PROPERTIES_FILTER = api.component('PropertiesFilter', api.objectOf({}, JSON_OPERATORS));

export const JSON_FILTER = api.component(
  'JsonFilter',
  api.objectOf({}, { ...JSON_OPERATORS, properties: PROPERTIES_FILTER, ...logic('JsonFilter') }),
);

function scalarFilter(
  name: string,
  value: ApiSchema,
  extra: Record<string, ApiSchema> = {},
): ApiSchema {
  const operators = {
    equals: api.nullable(value),
    not: api.nullable(api.either(value, api.reference(name))),
    ...each(['in', 'notIn'], api.listOf(value)),
    ...each(COMPARISONS, value),
  };
  return api.either(value, api.component(name, api.objectOf({}, { ...operators, ...extra })));
}

const TEXT_OPERATORS = { ...each(['contains', 'startsWith', 'endsWith'], api.STRING), mode: MODE };
const UNDER = api.described(api.STRING, 'That code and all below it.');
const SCALAR_FILTERS = {
  text: scalarFilter('TextFilter', api.STRING, TEXT_OPERATORS),
  integer: scalarFilter('IntegerFilter', api.INTEGER),
  time: scalarFilter('TimeFilter', api.STRING),
};
const fieldFilter = (field: Field): ApiSchema =>
  isNullable(field)
    ? api.nullable(SCALAR_FILTERS[FIELD_TYPES[field]])
    : SCALAR_FILTERS[FIELD_TYPES[field]];

export const WALK = {
  types: api.described(api.listOf(api.STRING), 'All types by default.'),
  direction: api.described(api.oneOfTexts(DIRECTIONS), '`out` by default.'),
  maxDepth: api.described({ ...api.INTEGER, minimum: 0 }, 'To the end by default.'),
};

export const WHERE = api.component(
  'Where',
  api.objectOf(
    {},
    {
      ...logic('Where'),
      ...Object.fromEntries(FIELDS.map((field) => [field, fieldFilter(field)])),
      category: api.nullable(
        scalarFilter('CategoryFilter', api.STRING, { ...TEXT_OPERATORS, under: UNDER }),
      ),
      collection: api.either(
        api.STRING,
        api.objectOf({}, { under: UNDER, in: api.listOf(api.STRING) }),
      ),
      related: api.objectOf({ from: api.CODE }, WALK),
      properties: PROPERTIES_FILTER,
    },
  ),
);
