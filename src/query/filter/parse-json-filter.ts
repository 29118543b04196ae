import {
  expectBoolean,
  expectList,
  expectObject,
  expectOneOf,
  expectPath,
  expectString,
} from '../../json/expect.js';
import { optional, type Expect } from '../../json/expect.js';
import {
  isScalar,
  nestsDeeperThan,
  type Json,
  type JsonObject,
  type Scalar,
} from '../../json/json.js';
import { spelledNumber } from '../../json/numbers.js';
import { tooDeep } from '../../json/parse-json.js';
import { LIMITS } from '../../limits.js';
import { invalid } from '../../problem.js';
import { allOf, CASTS, COMPARISONS, NULL_KINDS } from './filter.js';
import type { Cast, JsonCondition, JsonFilter, JsonTest } from './filter.js';
import { expectDate, isInsensitive } from './parse-field-filter.js';
import { parseLogic, type Place } from './parse-logic.js';

const CASTABLE = ['equals', 'not', ...COMPARISONS, 'in', 'is', 'isNot'] as const;
const JSON_OPERATORS = [
  ...CASTABLE,
  ...(['string_contains', 'string_starts_with', 'string_ends_with'] as const),
  ...(['array_contains', 'array_starts_with', 'array_ends_with', 'some', 'every', 'none'] as const),
  ...([
    'has_key',
    'has_any_key',
    'has_all_keys',
    'contains',
    'contained_by',
    'path_exists',
    'path_match',
  ] as const),
] as const;
type Operator = (typeof JSON_OPERATORS)[number];

const KEYS = ['path', ...JSON_OPERATORS, 'mode', 'cast', 'orMissing'];

/** A `properties` filter. The list is empty for `{}`, which holds no condition. */
export function parseJsonCondition(source: Json, place: Place): JsonCondition[] {
  const members = expectObject(source, place.pointer, KEYS);
  if (Object.keys(members).length === 0) return [];
  place.countCondition();
  const cast = optional(members, place.pointer, 'cast', expectOneOf(CASTS));
  const tests = JSON_OPERATORS.flatMap((op) => {
    const operand = members[op];
    return operand === undefined ? [] : [parseTest(op, operand, place, cast)];
  });
  if (tests.length === 0) throw invalid(place.pointer, 'needs an operator, such as "equals"');
  return [
    {
      kind: 'json',
      path: optional(members, place.pointer, 'path', expectPath) ?? [],
      tests,
      cast,
      insensitive: isInsensitive(members, place) ?? false,
      orMissing: optional(members, place.pointer, 'orMissing', expectBoolean) ?? false,
    },
  ];
}

/** `properties` filters under AND, OR and NOT, each bare or wrapped in `{"properties": …}`. */
export function parseJsonFilter(source: Json | undefined, place: Place): JsonFilter {
  const parseLeaves = ({ properties, ...bare }: JsonObject, here: Place): JsonFilter[] => [
    ...parseJsonCondition(bare, here),
    ...(properties === undefined ? [] : parseJsonCondition(properties, here.at('properties'))),
  ];
  return allOf(parseLogic(source, place, parseLeaves));
}

function parseTest(op: Operator, operand: Json, place: Place, cast: Cast | undefined): JsonTest {
  const { pointer } = place.at(op);
  if (cast && !CASTABLE.some((castable) => castable === op)) {
    throw invalid(pointer, `cannot be used with "cast", which serves ${CASTABLE.join(', ')}`);
  }
  const expectCast = cast && EXPECT_BY_CAST[cast];
  switch (op) {
    case 'equals':
    case 'not':
    case 'array_contains':
    case 'array_starts_with':
    case 'array_ends_with':
    case 'contains':
    case 'contained_by':
      if (nestsDeeperThan(operand, LIMITS.nesting)) throw tooDeep(pointer);
      return { op, value: expectCast ? expectCast(operand, pointer) : operand };
    case 'lt':
    case 'lte':
    case 'gt':
    case 'gte':
      return { op, value: (expectCast ?? expectOrdered)(operand, pointer) };
    case 'string_contains':
    case 'string_starts_with':
    case 'string_ends_with':
      return { op, value: expectString(operand, pointer) };
    case 'is':
    case 'isNot':
      return { op, value: expectOneOf(NULL_KINDS)(operand, pointer) };
    case 'in':
      return { op, values: expectList(expectCast ?? expectScalar)(operand, pointer) };
    case 'has_key':
      return { op: 'has_any_key', keys: [expectString(operand, pointer)] };
    case 'has_any_key':
    case 'has_all_keys':
      return { op, keys: expectList(expectString)(operand, pointer) };
    case 'some':
    case 'every':
    case 'none':
      return { op, filter: parseJsonFilter(operand, place.nested(op)) };
    case 'path_exists':
    case 'path_match':
      return { op, jsonPath: expectString(operand, pointer), pointer };
  }
}

const expectOrdered: Expect<string | number> = (value, pointer) => {
  if (typeof value !== 'string' && typeof value !== 'number')
    throw invalid(pointer, 'must be a number or a string');
  return value;
};

const expectScalar: Expect<Scalar> = (value, pointer) => {
  if (value === undefined || !isScalar(value))
    throw invalid(pointer, 'must be a string, a number, a boolean or null');
  return value;
};

const expectNumeric: Expect<number> = (value, pointer) => {
  const number = typeof value === 'string' ? spelledNumber(value) : value;
  if (typeof number !== 'number')
    throw invalid(pointer, 'must be a number, since "cast" is "number"');
  return number;
};

const EXPECT_BY_CAST = { number: expectNumeric, date: expectDate };
