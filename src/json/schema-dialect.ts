import { isJsonObject, type Json, type JsonObject } from './json.js';

/** Keywords of older drafts, which Ajv obeys or refuses. JSON Schema 2020-12 ignores them. */
export const FOREIGN_KEYWORDS = ['id', 'dependencies', '$recursiveRef', '$recursiveAnchor'];

/** Their values are data, in which any key is just a key. */
const DATA_KEYWORDS = new Set(['const', 'enum', 'default', 'examples', 'dependentRequired']);

/** Their values map names of the author's choice to schemas. */
const MAP_KEYWORDS = new Set([
  'properties',
  'patternProperties',
  'dependentSchemas',
  'dependencies',
  '$defs',
  'definitions',
]);

/**
 * A copy of a schema without some keywords, at any depth. Ajv reads `nullable` and `$async`
 * straight from a schema, so they cannot be switched off as its other keywords can. The value of an
 * unknown keyword is taken for a schema, since a `$ref` may point there.
 */
export function withoutKeywords(schema: Json, keywords: readonly string[]): Json {
  const strip = (part: Json): Json => withoutKeywords(part, keywords);
  if (Array.isArray(schema)) return schema.map(strip);
  if (!isJsonObject(schema)) return schema;
  const kept = Object.entries(schema).filter(([keyword]) => !keywords.includes(keyword));
  return mapValues(Object.fromEntries(kept), (value, keyword) => {
    if (DATA_KEYWORDS.has(keyword)) return value;
    return MAP_KEYWORDS.has(keyword) && isJsonObject(value)
      ? mapValues(value, strip)
      : strip(value);
  });
}

const mapValues = (object: JsonObject, map: (value: Json, key: string) => Json): JsonObject =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value, key)]));
