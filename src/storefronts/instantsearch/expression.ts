// What the three kinds of filter have in common, and the two that come as lists.

import { pointerTo } from '../../json/json.js';
import { spelledNumber } from '../../json/numbers.js';
import { invalid } from '../../problem.js';
import { quoted, type Attribute, type Attributes } from './attributes.js';
import { entriesOf } from './parameters.js';
import type { Parameters } from './protocol.schema.js';

type Bounds = Partial<Record<'lt' | 'lte' | 'gt' | 'gte', number>>;

/** A test of one attribute. A negated one holds where the attribute is missing, too. */
export type Test = { isNegated: boolean } & (
  | { kind: 'values'; attribute: Attribute; values: string[] }
  | { kind: 'range'; path: string[]; bounds: Bounds }
  | { kind: 'equal' | 'unequal'; path: string[]; number: number }
);

export type Expression = Test | { kind: 'AND' | 'OR'; parts: Expression[] };

export const COMPARISON = /<=|>=|!=|=|<|>/;
const BOUNDS = { '<': 'lt', '<=': 'lte', '>': 'gt', '>=': 'gte' } as const;
const ENDS_IN_COMPARISON = new RegExp(`(${COMPARISON.source})([^<>=]*)$`);

export const hasValue = (attribute: Attribute, value: string): Test => ({
  kind: 'values',
  attribute,
  values: [value],
  isNegated: false,
});

export const countTests = (expression: Expression): number =>
  'parts' in expression ? expression.parts.reduce((sum, part) => sum + countTests(part), 0) : 1;

/** Moves the NOT down to the tests. */
export function negate(expression: Expression): Expression {
  if (!('parts' in expression)) return { ...expression, isNegated: !expression.isNegated };
  return { kind: expression.kind === 'AND' ? 'OR' : 'AND', parts: expression.parts.map(negate) };
}

/**
 * Joins expressions into as few conditions as can be, since each is a pass over the products. The
 * values of one attribute become one test: "a OR b" is "one of a, b", and "NOT a AND NOT b" is
 * "none of a, b".
 */
export function join(kind: 'AND' | 'OR', given: Expression[]): Expression {
  const parts: Expression[] = [];
  const valuesByAttribute = new Map<string, string[]>();
  for (const part of given.flatMap((one) => (one.kind === kind ? one.parts : [one]))) {
    if (part.kind !== 'values' || part.isNegated !== (kind === 'AND')) {
      parts.push(part);
      continue;
    }
    const values = valuesByAttribute.get(part.attribute.name) ?? [];
    if (values.length === 0) parts.push({ ...part, values });
    for (const value of part.values) values.push(value);
    valuesByAttribute.set(part.attribute.name, values);
  }
  return parts.length === 1 ? parts[0]! : { kind, parts };
}

export function comparison(
  attribute: Attribute,
  operator: string,
  operand: string,
  pointer: string,
): Test {
  const path = pathOfNumbers(attribute, pointer);
  const number = toNumber(operand, pointer);
  if (operator === '=' || operator === '!=')
    return { kind: operator === '=' ? 'equal' : 'unequal', path, number, isNegated: false };
  const bounds = { [BOUNDS[operator as keyof typeof BOUNDS]]: number };
  return { kind: 'range', path, bounds, isNegated: false };
}

export function range(attribute: Attribute, from: string, to: string, pointer: string): Test {
  const path = pathOfNumbers(attribute, pointer);
  const bounds = { gte: toNumber(from, pointer), lte: toNumber(to, pointer) };
  return { kind: 'range', path, bounds, isNegated: false };
}

function pathOfNumbers(attribute: Attribute, pointer: string): string[] {
  if (attribute.kind === 'property') return attribute.path;
  throw invalid(
    pointer,
    `compares ${attribute.name}, which is text; write ${attribute.name}:VALUE`,
  );
}

function toNumber(text: string, pointer: string): number {
  const number = spelledNumber(text.trim());
  if (number === undefined) throw invalid(pointer, `has ${quoted(text)} where a number must be`);
  return number;
}

/** A value that begins with `-` is excluded, and `\-` stands for a hyphen of the value's own. */
function parseFacetFilter(filter: string, attributes: Attributes, pointer: string): Expression {
  const colon = attributes.colonIn(filter);
  if (colon < 0) throw invalid(pointer, 'must be ATTRIBUTE:VALUE, such as "color:red"');
  const attribute = attributes.find(filter.slice(0, colon), pointer);
  const isNegated = filter[colon + 1] === '-';
  const value = filter.slice(colon + (isNegated ? 2 : 1)).replace(/^\\-/, '-');
  return { ...hasValue(attribute, value), isNegated };
}

function parseNumericFilter(filter: string, attributes: Attributes, pointer: string): Expression {
  const attributeBefore = (end: number) => attributes.find(filter.slice(0, end).trim(), pointer);
  const compared = ENDS_IN_COMPARISON.exec(filter);
  if (compared)
    return comparison(attributeBefore(compared.index), compared[1]!, compared[2]!, pointer);

  const colon = filter.lastIndexOf(':');
  const bounds = filter.slice(colon + 1).split(' TO ');
  if (colon < 0 || bounds.length !== 2)
    throw invalid(pointer, 'must be like "price<=20" or "price:10 TO 20"');
  return range(attributeBefore(colon), bounds[0]!, bounds[1]!, pointer);
}

/** `facetFilters` and `numericFilters`. All entries must hold, and of an inner list one member. */
export function parseFilterLists(
  { facetFilters = [], numericFilters }: Parameters,
  attributes: Attributes,
  requestPointer: string,
): Expression[] {
  const parseList = (name: string, list: (string | string[])[], parse: typeof parseFacetFilter) =>
    list.flatMap((entry, index) => {
      const pointer = pointerTo(requestPointer, name, index);
      if (entry.length === 0) return [];
      if (typeof entry === 'string') return [parse(entry, attributes, pointer)];
      const members = entry.map((one, at) => parse(one, attributes, pointerTo(pointer, at)));
      return [join('OR', members)];
    });
  return [
    // A facet's value may hold commas, so one text is one filter.
    ...parseList('facetFilters', [facetFilters].flat(), parseFacetFilter),
    ...parseList('numericFilters', entriesOf(numericFilters), parseNumericFilter),
  ];
}
