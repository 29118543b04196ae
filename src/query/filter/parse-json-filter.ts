import { nestsDeeperThan, pointerTo, type Json, type Scalar } from '../../json/json.js';
import { spelledNumber } from '../../json/numbers.js';
import { tooDeep } from '../../json/parse-json.js';
import { LIMITS } from '../../limits.js';
import { invalid } from '../../problem.js';
import { allOf, type Cast, type JsonCondition, type JsonFilter, type JsonTest } from './filter.js';
import type { ElementFilter, PropertiesFilter } from './json-filter.schema.js';
import { CASTABLE_OPERATORS, JSON_OPERATOR_NAMES, takes, type JsonOperator } from './operators.js';
import { parseDate } from './parse-field-filter.js';
import { parseLogic, type Place } from './parse-logic.js';

/** A `properties` filter. The list is empty for `{}`, which holds no condition. */
export function parseJsonCondition(body: PropertiesFilter, place: Place): JsonCondition[] {
  if (Object.keys(body).length === 0) return [];
  place.countCondition();
  const { path = [], cast, mode, orMissing = false } = body;
  const operators = JSON_OPERATOR_NAMES.filter((operator) => body[operator] !== undefined);
  if (operators.length === 0) throw invalid(place.pointer, 'needs an operator, such as "equals"');
  const tests = operators.map((operator) => parseTest(operator, body as GivenOperands, place));
  return [{ kind: 'json', path, tests, cast, insensitive: mode === 'insensitive', orMissing }];
}

/** `properties` filters under AND, OR and NOT, each bare or wrapped in `{"properties": …}`. */
export function parseJsonFilter(body: ElementFilter, place: Place): JsonFilter {
  const parseLeaves = ({ properties = {}, ...bare }: ElementFilter, here: Place): JsonFilter[] => [
    ...parseJsonCondition(bare, here),
    ...parseJsonCondition(properties, here.at('properties')),
  ];
  return allOf(parseLogic(body, place, parseLeaves));
}

/** Only the operators that are given get looked up. */
type GivenOperands = Required<Pick<PropertiesFilter, JsonOperator>> & { cast?: Cast };

function parseTest(op: JsonOperator, body: GivenOperands, place: Place): JsonTest {
  const { pointer } = place.at(op);
  const { cast } = body;
  if (cast && !CASTABLE_OPERATORS.includes(op)) {
    const served = CASTABLE_OPERATORS.join(', ');
    throw invalid(pointer, `cannot be used with "cast", which serves ${served}`);
  }
  const converted = <Value extends Json>(value: Value, at = pointer): Value | number =>
    cast ? CONVERT[cast](value, at) : value;

  if (takes(op, 'json')) {
    if (nestsDeeperThan(body[op], LIMITS.nesting)) throw tooDeep(pointer);
    return { op, value: converted(body[op]) };
  }
  if (takes(op, 'scalars')) {
    const toValue = (value: Scalar, index: number) => converted(value, pointerTo(pointer, index));
    return { op, values: body[op].map(toValue) };
  }
  if (takes(op, 'ordered')) return { op, value: converted(body[op]) };
  if (takes(op, 'text')) return { op, value: body[op] };
  if (takes(op, 'nullKind')) return { op, value: body[op] };
  if (takes(op, 'key')) return { op: 'has_any_key', keys: [body[op]] };
  if (takes(op, 'keys')) return { op, keys: body[op] };
  if (takes(op, 'filter')) return { op, filter: parseJsonFilter(body[op], place.nested(op)) };
  return { op, jsonPath: body[op], pointer };
}

function parseNumber(value: Json, pointer: string): number {
  const number = typeof value === 'string' ? spelledNumber(value) : value;
  if (typeof number !== 'number')
    throw invalid(pointer, 'must be a number, since "cast" is "number"');
  return number;
}

const CONVERT = { number: parseNumber, date: parseDate };
