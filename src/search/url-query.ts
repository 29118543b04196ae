import { isJsonObject, pointerTo, type Json, type JsonObject, type Scalar } from '../json/json.js';
import { isJsonNumber, numberFault } from '../json/numbers.js';
import { parseJson, toJson } from '../json/parse-json.js';
import { invalid } from '../problem.js';
import { FIELDS, filterTypeOf, isNullable, leavesOf } from '../query/filter/filter.js';
import type { Field, Filter } from '../query/filter/filter.js';
import { takes } from '../query/filter/operators.js';
import { parseWhere } from '../query/filter/parse-where.js';
import type { Where } from '../query/filter/where.schema.js';
import { parseQuery } from '../query/parse-query.js';
import type { Query } from '../query/query.js';
import { membersOf } from '../validation/to-dto.js';
import { namesIn, onlyValueOf, toParametersDto } from '../validation/url-parameters.js';
import { SearchOptionsDto } from './search-parameters.dto.js';

const OPTIONS = membersOf(SearchOptionsDto);
/** These take a parameter's text as it is, even where it spells a number. */
const TEXT_OPERANDS = ['text', 'key', 'nullKind', 'jsonPath'] as const;
const MODIFIERS = ['mode', 'cast', 'orMissing'];

/** The search that a URL's parameters spell. Each that is not an option is a condition. */
export function parseUrlQuery(
  parameters: URLSearchParams,
  parse: (body: Json | undefined) => Query = parseQuery,
): Query {
  const conditions = namesIn(parameters)
    .filter((name) => !OPTIONS.includes(name))
    .flatMap((name) => toConditions(name, parameters));
  const options = toParametersDto(SearchOptionsDto, parameters);
  const where = options.where === undefined ? {} : parseJson(options.where);
  if (!isJsonObject(where)) throw invalid('/where', 'must be a JSON object');
  if (conditions.length === 0) return parse(toSearchBody(options, where));

  const given = [where.AND ?? []].flat();
  const whole = { ...where, AND: [...given, ...conditions] };
  const query = parse(toSearchBody(options, whole));
  if (!query.facets || !conditions.some((condition) => 'OR' in condition)) return query;

  // A facet leaves out the OR that a parameter became, but not one from `where`, so the two are
  // parsed apart. Both have just passed the schema as parts of the whole.
  const fromJson = parseWhere({ ...where, AND: given } as Where);
  // The empty filters keep each condition's pointer as it was in the whole.
  const fromParameters = parseWhere({ AND: [...given.map(() => ({})), ...conditions] });
  return { ...query, where: [...fromJson, ...fromParameters.map(asOneCondition)] };
}

/** The alternatives of one parameter are all on the same path. */
function asOneCondition(filter: Filter): Filter {
  const [first] = leavesOf(filter);
  return filter.kind === 'or' && first?.kind === 'json' ? { ...filter, path: first.path } : filter;
}

function toSearchBody(options: SearchOptionsDto, where: JsonObject): Json | undefined {
  const { sort, facets, select, summarize, tree, facetQ, ...others } = options;
  const toFacet = (name: string): object => ({
    ...target(name),
    ...(pathOf(name) ? { q: facetQ } : { tree }),
  });
  return toJson({
    ...others,
    where,
    orderBy: entriesOf(sort).map((key) => ({
      ...target(key.replace(/^[-+ ]/, '')),
      direction: key.startsWith('-') ? 'desc' : 'asc',
    })),
    facets: byName(entriesOf(facets), toFacet),
    summarize: byName(entriesOf(summarize), target),
    select: byName(entriesOf(select), target),
  });
}

const entriesOf = (lists: string[] = []): string[] =>
  lists.flatMap((list) => list.split(',')).filter(Boolean);

function byName(names: string[], toEntry: (name: string) => object): object | undefined {
  if (names.length === 0) return undefined;
  return Object.fromEntries(names.map((name) => [name, toEntry(name)]));
}

const pathOf = (name: string): string[] | undefined =>
  /^properties(\.|$)/.test(name) ? name.split('.').slice(1) : undefined;

function target(name: string): JsonObject {
  const path = pathOf(name);
  return path ? { path } : { field: name };
}

function toConditions(name: string, parameters: URLSearchParams): JsonObject[] {
  const [, subject = name, operator] = /^(.*)\[(\w+)\]$/s.exec(name) ?? [];
  const values = parameters.getAll(name);
  if (name === 'complete') return [{ complete: literal(onlyValueOf(parameters, name) || 'true') }];
  if (name === 'filled' || name === 'filled[not]') {
    const conditions = values.map((filled) => ({ filled }));
    return operator ? [{ NOT: conditions }] : combine(operator, conditions);
  }
  const modifiers = modifiersOf(subject, parameters);
  const path = pathOf(subject);
  const field = FIELDS.find((known) => known === subject);
  if (!path && !field && name !== 'collection') {
    throw invalid(
      pointerTo('', name),
      'is not a parameter; use properties.KEY, collection, filled, complete, ' +
        [...FIELDS, ...OPTIONS].join(', '),
    );
  }
  if (operator && MODIFIERS.includes(operator)) {
    const others = namesIn(parameters).filter(
      (other) => other === subject || other.startsWith(`${subject}[`),
    );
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
  const nulls = field ? nullConditions(field, operator, values) : [];
  if (!field || name === 'category') {
    const subtrees = values.map((code) => ({ [name]: { under: code.trim() } }));
    return combine(operator, [...subtrees, ...nulls]);
  }
  const operands = values.map((value) => {
    if (filterTypeOf(field) === 'integer') return literal(value);
    return (field === 'sku' || field === 'parent') && !operator ? value.trim() : value;
  });
  const takesList = operator === undefined || operator === 'in' || operator === 'notIn';
  const tests = takesList ? [operands] : operands;
  return combine(operator, [
    ...tests.map((operand) => ({ [field]: { [operator ?? 'in']: operand, ...modifiers } })),
    ...nulls,
  ]);
}

/** Like a property's, a field's `null` is the null and the text. */
function nullConditions(field: Field, operator = 'in', values: string[]): JsonObject[] {
  if (!isNullable(field) || !values.includes('null')) return [];
  if (operator === 'not') return [{ [field]: { not: null } }];
  return operator === 'equals' || operator === 'in' ? [{ [field]: null }] : [];
}

/** A repeated parameter means any of its values; for a negation, none of them. */
const combine = (operator: string | undefined, conditions: JsonObject[]): JsonObject[] =>
  conditions.length === 1 || operator === 'not' || operator === 'isNot'
    ? conditions
    : [{ OR: conditions }];

function modifiersOf(subject: string, parameters: URLSearchParams): JsonObject {
  const given = MODIFIERS.flatMap((modifier): [string, Json][] => {
    const value = onlyValueOf(parameters, `${subject}[${modifier}]`);
    return value === undefined ? [] : [[modifier, literal(value)]];
  });
  return Object.fromEntries(given);
}

function jsonTests(operator: string, values: string[], isCast: boolean): JsonObject[] {
  const spellings = isCast
    ? values
    : values.flatMap((value) => [...new Set([literal(value), value])]);
  if (takes(operator, 'scalars')) return [{ [operator]: spellings }];
  if (takes(operator, 'keys')) return [{ [operator]: values }];

  let operands = spellings;
  if (TEXT_OPERANDS.some((kind) => takes(operator, kind))) operands = values;
  if (takes(operator, 'ordered')) operands = values.map(literal);
  return operands.map((operand) => ({ [operator]: operand }));
}

/** The number, boolean or null that the text spells, else the text. */
function literal(text: string): Scalar {
  const spellsOne = /^(true|false|null)$/.test(text) || (isJsonNumber(text) && !numberFault(text));
  return spellsOne ? (JSON.parse(text) as Scalar) : text;
}
