import { member, pointerTo, type Json, type JsonObject } from '../../json/json.js';
import { parseJson } from '../../json/parse-json.js';
import { invalid, messageOf } from '../../problem.js';
import { parseWith } from '../../validation/parse-with.js';
import { parseQueryString } from '../../validation/url-parameters.js';
import { envelopeSchema, parametersSchema, type Parameters } from './protocol.schema.js';

/** One entry of `requests`. */
export interface Request {
  indexName: string;
  parameters: Parameters;
  /** Its place in the body. */
  pointer: string;
}

const NUMBERS = ['page', 'hitsPerPage', 'maxValuesPerFacet', 'maxFacetHits'];
const LISTS = ['facets', 'facetFilters', 'numericFilters', 'attributesToSnippet'];

/** Version 5 of the client puts the parameters beside `indexName`, and older ones in `params`. */
export function readRequests(body: Json | undefined): Request[] {
  return parseWith(envelopeSchema, body).requests.map((request, index) => {
    const pointer = pointerTo('/requests', index);
    const { indexName, params = {}, ...flattened } = request;
    const nested = typeof params === 'string' ? decodeParams(params, pointer) : params;
    const given = { ...nested, ...flattened } as JsonObject;

    const known: JsonObject = {};
    for (const name of Object.keys(parametersSchema.shape)) {
      const value = member(given, name) ?? null;
      if (value !== null) known[name] = decodeValue(name, value, pointerTo(pointer, name));
    }
    return { indexName, parameters: parseWith(parametersSchema, known, pointer), pointer };
  });
}

function decodeParams(params: string, pointer: string): JsonObject {
  try {
    return Object.fromEntries(parseQueryString(params));
  } catch {
    throw invalid(pointerTo(pointer, 'params'), 'must be percent-encoded UTF-8 text; % is %25');
  }
}

/** A query string has only text, so it holds numbers and lists as JSON. */
function decodeValue(name: string, value: Json, pointer: string): Json {
  if (typeof value !== 'string') return value;
  if (NUMBERS.includes(name) && /^\d{1,10}$/.test(value)) return Number(value);
  if (!LISTS.includes(name) || !/^\s*["[]/.test(value)) return value;
  try {
    return parseJson(value);
  } catch (error) {
    throw invalid(pointer, `must be a list in JSON (${messageOf(error)})`);
  }
}

/** The `params` of a result, which repeat what was understood of the request. */
export function encodeParams(parameters: Parameters): string {
  const encoded = new URLSearchParams();
  for (const [name, value] of Object.entries(parameters))
    encoded.set(name, typeof value === 'string' ? value : JSON.stringify(value));
  return encoded.toString();
}

/** The entries of a list, which may also be given as one text with commas. */
export function entriesOf<Entry>(given: string | Entry[] = []): (string | Entry)[] {
  if (typeof given !== 'string') return given;
  return given
    .split(',')
    .map((entry) => entry.trim())
    .filter((entry) => entry !== '');
}
