import { FIELD_TYPES, FIELDS, isNullable, leavesOf, type Filter } from '../query/filter/filter.js';
import { parseWhere } from '../query/filter/parse-where.js';
import { expectObject } from '../json/expect.js';
import { pointerTo, type Json, type JsonObject, type Scalar } from '../json/json.js';
import { isJsonNumber, numberFault } from '../json/numbers.js';
import type { Parameters } from '../http/parameters.js';
import { parseJson, toJson } from '../json/parse-json.js';
import { LIMITS } from '../limits.js';
import { invalid } from '../problem.js';
import { parseQuery } from '../query/parse-query.js';
import type { Query } from '../query/query.js';

const OPTIONS = [
  'q',
  'where',
  'sort',
  'facets',
  'select',
  'take',
  'skip',
  'after',
  'total',
  'explain',
];
const MODIFIERS = ['mode', 'cast', 'orMissing'];
const TEXT_OPERANDS = /^(string_|path_|has_key$|is$|isNot$)/;
const LIST_OPERANDS = ['in', 'notIn', 'has_any_key', 'has_all_keys'];

/** The search that a URL's parameters spell. */
export function parseUrlQuery(parameters: Parameters): Query {
  const conditions = parameters
    .names()
    .filter((name) => !OPTIONS.includes(name))
    .flatMap((name) => toConditions(name, parameters));
  const text = parameters.text('where');
  const where = text === undefined ? {} : expectObject(parseJson(text), '/where');
  if (conditions.length === 0) return parseQuery(toSearchBody(parameters, where));

  const given = [where.AND ?? []].flat();
  const query = parseQuery(toSearchBody(parameters, { ...where, AND: [...given, ...conditions] }));
  if (!query.facets || !conditions.some((condition) => 'OR' in condition)) return query;

  // A facet leaves out the OR that a parameter became, but not one from `where`, so the two are
  // parsed apart. The empty filters keep each condition's pointer as it was in the whole.
  const fromJson = parseWhere({ ...where, AND: given }, '/where');
  const fromParameters = parseWhere({ AND: [...given.map(() => ({})), ...conditions] }, '/where');
  return { ...query, where: [...fromJson, ...fromParameters.map(asOneCondition)] };
}

/** The alternatives of one parameter are all on the same path. */
function asOneCondition(filter: Filter): Filter {
  const [first] = leavesOf(filter);
  return filter.kind === 'or' && first?.kind === 'json' ? { ...filter, path: first.path } : filter;
}

function toSearchBody(parameters: Parameters, where: JsonObject): Json | undefined {
  const list = (name: string): string[] =>
    parameters
      .all(name)
      .flatMap((value) => value.split(','))
      .filter(Boolean);
  const named = (name: string): JsonObject | undefined =>
    list(name).length === 0
      ? undefined
      : Object.fromEntries(list(name).map((entry) => [entry, target(entry)]));
  const body = {
    q: parameters.text('q'),
    where,
    orderBy: list('sort').map((key) => ({
      ...target(key.replace(/^[-+ ]/, '')),
      direction: key.startsWith('-') ? 'desc' : 'asc',
    })),
    facets: named('facets'),
    select: named('select'),
    take: parameters.integer('take', 0, LIMITS.take),
    skip: parameters.integer('skip', 0, LIMITS.skip),
    after: parameters.text('after'),
    total: parameters.flag('total'),
    explain: parameters.flag('explain'),
  };
  return toJson(body);
}

const pathOf = (name: string): string[] | undefined =>
  /^properties(\.|$)/.test(name) ? name.split('.').slice(1) : undefined;

function target(name: string): JsonObject {
  const path = pathOf(name);
  return path ? { path } : { field: name };
}

function toConditions(name: string, parameters: Parameters): JsonObject[] {
  const [, subject = name, operator] = /^(.*)\[(\w+)\]$/s.exec(name) ?? [];
  const values = parameters.all(name);
  const modifiers = modifiersOf(subject, parameters);
  const path = pathOf(subject);
  const field = FIELDS.find((known) => known === subject);
  if (!path && !field && name !== 'collection') {
    throw invalid(
      pointerTo('', name),
      `is not a parameter; use properties.KEY, collection, ${[...FIELDS, ...OPTIONS].join(', ')}`,
    );
  }
  if (operator && MODIFIERS.includes(operator)) {
    const others = parameters
      .names()
      .filter((other) => other === subject || other.startsWith(`${subject}[`));
    if (others.length > Object.keys(modifiers).length) return [];
    throw invalid(pointerTo('', name), `needs a condition beside it, such as ${subject}=…`);
  }

  if (path) {
    const tests = jsonTests(operator ?? 'in', values, 'cast' in modifiers);
    return combine(
      operator,
      tests.map((test) => ({ properties: { path, ...test, ...modifiers } })),
    );
  }
  // Like a property's, a field's `null` is the null and the text.
  const isNullAsked =
    field &&
    isNullable(field) &&
    values.includes('null') &&
    /^(equals|not|in)$/.test(operator ?? 'in');
  const nulls = isNullAsked ? [{ [field]: operator === 'not' ? { not: null } : null }] : [];
  if (!field || name === 'category')
    return combine(operator, [
      ...values.map((code) => ({ [name]: { under: code.trim() } })),
      ...nulls,
    ]);
  const operands = values.map((value) => {
    if (FIELD_TYPES[field] === 'integer') return literal(value);
    return (field === 'sku' || field === 'parent') && !operator ? value.trim() : value;
  });
  const tests = LIST_OPERANDS.includes(operator ?? 'in') ? [operands] : operands;
  return combine(operator, [
    ...tests.map((operand) => ({ [field]: { [operator ?? 'in']: operand, ...modifiers } })),
    ...nulls,
  ]);
}

/** A repeated parameter means any of its values; for a negation, none of them. */
const combine = (operator: string | undefined, conditions: JsonObject[]): JsonObject[] =>
  conditions.length === 1 || operator === 'not' || operator === 'isNot'
    ? conditions
    : [{ OR: conditions }];

function modifiersOf(subject: string, parameters: Parameters): JsonObject {
  const given = MODIFIERS.flatMap((modifier): [string, Json][] => {
    const value = parameters.text(`${subject}[${modifier}]`);
    return value === undefined ? [] : [[modifier, literal(value)]];
  });
  return Object.fromEntries(given);
}

function jsonTests(operator: string, values: string[], isCast: boolean): JsonObject[] {
  const spellings = isCast
    ? values
    : values.flatMap((value) => [...new Set([literal(value), value])]);
  if (LIST_OPERANDS.includes(operator))
    return [{ [operator]: operator === 'in' ? spellings : values }];
  if (TEXT_OPERANDS.test(operator)) return values.map((value) => ({ [operator]: value }));
  const operands = /^[lg]te?$/.test(operator) ? values.map(literal) : spellings;
  return operands.map((operand) => ({ [operator]: operand }));
}

/** The number, boolean or null that the text spells, else the text. */
function literal(text: string): Scalar {
  const spellsOne = /^(true|false|null)$/.test(text) || (isJsonNumber(text) && !numberFault(text));
  return spellsOne ? (JSON.parse(text) as Scalar) : text;
}
