import type { Type } from '@nestjs/common';
import { pointerTo, type JsonObject } from '../json/json.js';
import { textFault } from '../json/text.js';
import { invalid, invalidFields, Problem } from '../problem.js';
import { membersOf, toDto } from './to-dto.js';

/** Stricter than URLSearchParams' own parser, which turns bad bytes into U+FFFD without a word. */
export function parseQueryString(query: string): URLSearchParams {
  const parameters = new URLSearchParams();
  for (const pair of query.split('&')) {
    if (pair === '') continue;
    const [name = '', ...rest] = pair.split('=').map(decode);
    const value = rest.join('=');
    const fault = textFault(name + value);
    if (fault) throw invalid(pointerTo('', name), fault);
    parameters.append(name, value);
  }
  return parameters;
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text.replaceAll('+', ' '));
  } catch {
    throw new Problem(
      'unreadable',
      `The URL holds "${text}", which is not percent-encoded UTF-8. Write % as %25.`,
    );
  }
}

export const namesIn = (parameters: URLSearchParams): string[] => [...new Set(parameters.keys())];

export function onlyValueOf(parameters: URLSearchParams, name: string): string | undefined {
  const [value, ...others] = parameters.getAll(name);
  if (others.length > 0) throw invalid(pointerTo('', name), 'must be given only once');
  return value;
}

/** So that a misspelt `dryRun` cannot write. */
export function refuseUnknownParameters(
  parameters: URLSearchParams,
  known: readonly string[],
): void {
  const unknown = namesIn(parameters).filter((name) => !known.includes(name));
  if (unknown.length === 0) return;
  const detail = `is not a parameter of this route, which takes ${known.join(', ') || 'none'}`;
  throw invalidFields(unknown.map((name) => ({ pointer: pointerTo('', name), detail })));
}

/** Validates those parameters that the class declares. Only an array member may be repeated. */
export function toParametersDto<Dto extends object>(
  type: Type<Dto>,
  parameters: URLSearchParams,
): Dto {
  const given: JsonObject = {};
  for (const name of membersOf(type)) {
    if (!parameters.has(name)) continue;
    const isList = Reflect.getMetadata('design:type', type.prototype as object, name) === Array;
    given[name] = isList ? parameters.getAll(name) : (onlyValueOf(parameters, name) ?? '');
  }
  return toDto(type, given);
}
