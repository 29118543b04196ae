import { parseIsoDate } from '../../json/iso-date.js';
import { pointerTo, type Json } from '../../json/json.js';
import { invalid } from '../../problem.js';
import { parseWith } from '../../validation/parse-with.js';
import { filterTypeOf, isNullable, not, onField } from './filter.js';
import type { Field, FieldTest, FieldValue, Filter } from './filter.js';
import type { Place } from './parse-logic.js';
import {
  FIELD_VALUES,
  NOT_A_DATE,
  type FieldOperators,
  type TextOperators,
} from './where.schema.js';

type Operators = FieldOperators<FieldValue, Pick<TextOperators, 'mode'>>;
export type FieldFilterBody = FieldValue | null | Operators;

/** Milliseconds since 1970. */
export function parseDate(value: Json, pointer: string): number {
  const time = typeof value === 'string' ? parseIsoDate(value) : undefined;
  if (time === undefined) throw invalid(pointer, NOT_A_DATE);
  return time;
}

export function parseFieldValue(field: Field, value: Json, pointer: string): FieldValue {
  const type = filterTypeOf(field);
  if (type !== 'time') return parseWith<FieldValue>(FIELD_VALUES[type], value, pointer);
  const time = new Date(parseDate(value, pointer)).toISOString();
  if (parseIsoDate(time) === undefined) throw invalid(pointer, 'must lie in the years 1 to 9999');
  return time;
}

const hasOperators = (body: FieldFilterBody): body is Operators =>
  typeof body === 'object' && body !== null;

/** Prisma's scalar filter: a value, or an object of operators that must all hold. */
export function parseFieldFilter(
  field: Field,
  body: FieldFilterBody,
  place: Place,
  insensitive = false,
): Filter[] {
  if (!hasOperators(body)) {
    place.countCondition();
    return [onField(field, parseTest(field, 'equals', body, place.pointer), insensitive)];
  }

  const { mode, not: excluded, ...operators } = body;
  const ignoresCase = mode ? mode === 'insensitive' : insensitive;
  const filters = Object.entries(operators).map(([operator, operand]): Filter => {
    const test = parseTest(field, operator, operand, place.at(operator).pointer);
    const condition = onField(field, test, ignoresCase);
    return operator === 'notIn' ? not(condition) : condition;
  });
  if (filters.length > 0) place.countCondition();
  if (excluded === undefined) return filters;

  const inner = hasOperators(excluded) ? place.nested('not') : place.at('not');
  const negated = parseFieldFilter(field, excluded, inner, ignoresCase);
  return [...filters, ...negated.map((filter) => not(filter))];
}

function parseTest(field: Field, op: string, operand: Json, pointer: string): FieldTest {
  if (Array.isArray(operand)) {
    const values = operand.map((value, at) =>
      parseFieldValue(field, value, pointerTo(pointer, at)),
    );
    return { op: 'in', values };
  }
  if (operand === null && isNullable(field)) return { op: 'isNull' };
  // The schema has let only this field's operators through.
  return { op, value: parseFieldValue(field, operand, pointer) } as FieldTest;
}
