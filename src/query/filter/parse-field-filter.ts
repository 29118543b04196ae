import {
  expectInteger,
  expectList,
  expectObject,
  expectOneOf,
  expectString,
  optional,
} from '../../json/expect.js';
import type { Expect } from '../../json/expect.js';
import { parseIsoDate } from '../../json/iso-date.js';
import { isJsonObject, type Json, type JsonObject } from '../../json/json.js';
import { MAX_INT32 } from '../../limits.js';
import { invalid } from '../../problem.js';
import { COMPARISONS, FIELD_TYPES, isNullable, not, onField } from './filter.js';
import type { Comparison, Field, FieldTest, FieldValue, Filter } from './filter.js';
import type { Place } from './parse-logic.js';

const OPERATORS = ['equals', 'not', 'in', 'notIn', ...COMPARISONS];
const TEXT_OPERATORS = [...OPERATORS, 'contains', 'startsWith', 'endsWith', 'mode'];

export const expectDate: Expect<number> = (value, pointer) => {
  const time = typeof value === 'string' ? parseIsoDate(value) : undefined;
  if (time === undefined)
    throw invalid(pointer, 'must be an ISO 8601 date, such as 2026-01-31 or 2026-01-31T12:00:00Z');
  return time;
};

const expectTime: Expect<string> = (value, pointer) => {
  const time = new Date(expectDate(value, pointer)).toISOString();
  if (parseIsoDate(time) === undefined) throw invalid(pointer, 'must lie in the years 1 to 9999');
  return time;
};

const EXPECT_BY_TYPE = {
  text: expectString,
  integer: expectInteger(-MAX_INT32 - 1, MAX_INT32),
  time: expectTime,
};

export const expectFieldValue = (field: Field): Expect<FieldValue> =>
  EXPECT_BY_TYPE[FIELD_TYPES[field]];

export function isInsensitive(members: JsonObject, place: Place): boolean | undefined {
  const mode = optional(members, place.pointer, 'mode', expectOneOf(['default', 'insensitive']));
  return mode && mode === 'insensitive';
}

/** Prisma's scalar filter: a value, or an object of operators that must all hold. */
export function parseFieldFilter(
  field: Field,
  source: Json,
  place: Place,
  insensitive = false,
): Filter[] {
  const expectValue = expectFieldValue(field);
  const equality = (value: Json, pointer: string): FieldTest =>
    value === null && isNullable(field)
      ? { op: 'isNull' }
      : { op: 'equals', value: expectValue(value, pointer) };

  if (!isJsonObject(source)) {
    place.countCondition();
    return [onField(field, equality(source, place.pointer), insensitive)];
  }

  const members = expectObject(
    source,
    place.pointer,
    FIELD_TYPES[field] === 'text' ? TEXT_OPERATORS : OPERATORS,
  );
  const ignoresCase = isInsensitive(members, place) ?? insensitive;
  const { mode, not: excluded, ...operators } = members;
  const filters = Object.entries(operators).map(([op, value]): Filter => {
    const { pointer } = place.at(op);
    const condition = (test: FieldTest): Filter => onField(field, test, ignoresCase);
    switch (op) {
      case 'equals':
        return condition(equality(value, pointer));
      case 'in':
        return condition({ op, values: expectList(expectValue)(value, pointer) });
      case 'notIn':
        return not(condition({ op: 'in', values: expectList(expectValue)(value, pointer) }));
      case 'contains':
      case 'startsWith':
      case 'endsWith':
        return condition({ op, value: expectString(value, pointer) });
      default:
        return condition({ op: op as Comparison, value: expectValue(value, pointer) });
    }
  });
  if (filters.length > 0) place.countCondition();
  if (excluded === undefined) return filters;
  const inner = isJsonObject(excluded) ? place.nested('not') : place.at('not');
  return [
    ...filters,
    ...parseFieldFilter(field, excluded, inner, ignoresCase).map((filter) => not(filter)),
  ];
}
