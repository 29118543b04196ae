import type { SearchRequest } from '../api/search.js';
import type { Path, Scalar } from '../api/types.js';
import { parseJson } from '../common/json.js';

// Turns the URL's parameters into the members of a search.

/** The values of the parameter `missing`. */
export const GAPS = new Map([
  ['recommended', { label: 'Incomplete', where: { complete: false } }],
  ['picture', { label: 'No picture', where: { NOT: { filled: '/media' } } }],
  ['description', { label: 'No description', where: { NOT: { filled: '/description' } } }],
]);

export const isChoice = (name: string): boolean =>
  /^((category|collection|missing|where)$|properties\.|range\.)/.test(name);

/** Of a parameter such as `properties.engine.fuel`. */
export const pathOf = (name: string): Path => name.split('.').slice(1);

/** A URL does not say whether 42 is a number or text. */
function spellings(text: string): Scalar[] {
  if (text === 'true' || text === 'false') return [text, text === 'true'];
  const number = Number(text);
  return String(number) === text && Number.isFinite(number) ? [text, number] : [text];
}

function conditionsOf(name: string, values: string[]): unknown[] {
  if (name === 'missing') return values.flatMap((gap) => GAPS.get(gap)?.where ?? []);
  // What is no JSON goes as it is, and the server says what is wrong with it.
  if (name === 'where') return values.map((text) => parseJson(text) ?? text);
  if (name === 'category' || name === 'collection')
    return [{ OR: values.map((under) => ({ [name]: { under } })) }];

  const path = pathOf(name);
  if (name.startsWith('properties.'))
    return [{ properties: { path, in: values.flatMap(spellings) } }];
  const [from, to] = (values[0] ?? '').split('..');
  return [
    { properties: { path, ...(from && { gte: Number(from) }), ...(to && { lt: Number(to) }) } },
  ];
}

export function whereOf(parameters: URLSearchParams, isWanted = isChoice): { where?: object } {
  const names = [...new Set(parameters.keys())].filter(isWanted);
  const conditions = names.flatMap((name) => conditionsOf(name, parameters.getAll(name)));
  return conditions.length > 0 ? { where: { AND: conditions } } : {};
}

/** Which products are meant. Pages, facets, bulk edits and exports all start from this. */
export function selectionOf(parameters: URLSearchParams): SearchRequest {
  const q = parameters.get('q')?.trim();
  const locale = parameters.get('locale');
  return {
    storefront: parameters.get('storefront') ?? undefined,
    body: {
      ...(q && { q, match: 'best' }),
      ...whereOf(parameters),
      ...(locale && { locale }),
      groupVariants: true,
    },
  };
}

export function orderOf(parameters: URLSearchParams): { orderBy?: object[] } {
  const [, minus, sort] = /^(-?)(.+)$/.exec(parameters.get('sort') ?? '') ?? [];
  if (!sort) return {};
  const key = sort.startsWith('properties.') ? { path: pathOf(sort) } : { field: sort };
  return { orderBy: [{ ...key, direction: minus ? 'desc' : 'asc' }] };
}

export const isNarrowed = (parameters: URLSearchParams): boolean =>
  Boolean(parameters.get('q')?.trim()) || [...parameters.keys()].some(isChoice);

/** The changes to the URL that take back every filter. */
export const withoutChoices = (parameters: URLSearchParams): Record<string, string> =>
  Object.fromEntries([...parameters.keys()].filter(isChoice).map((name) => [name, '']));
