export type Scalar = string | number | boolean | null;
export type Json = Scalar | Json[] | JsonObject;
export interface JsonObject {
  [key: string]: Json;
}

/** Keys from the root of a document. On an array, a key that spells an integer is an index. */
export type Path = readonly string[];

export const isJsonObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const isScalar = (value: Json): value is Scalar =>
  value === null || typeof value !== 'object';

/** Never an inherited member, so `constructor` is a key like any other. */
export const member = (object: JsonObject, key: string): Json | undefined =>
  Object.hasOwn(object, key) ? object[key] : undefined;

/** The spellings that PostgreSQL's `#>` takes as an array index. */
export const isIndexKey = (key: string): boolean => /^[ \t-\r]*[+-]?\d+$/.test(key);

/** PostgreSQL's `#>`: negative indexes count from the end, and a miss is undefined. */
export function valueAt(root: Json | undefined, path: Path): Json | undefined {
  let value = root;
  for (const key of path) {
    if (Array.isArray(value)) value = isIndexKey(key) ? value.at(Number(key)) : undefined;
    else value = isJsonObject(value) ? member(value, key) : undefined;
  }
  return value;
}

export const samePath = (left: Path, right: Path): boolean =>
  left.length === right.length && left.every((key, index) => key === right[index]);

/** A JSON Pointer (RFC 6901) below `base`. */
export const pointerTo = (base: string, ...keys: (string | number)[]): string =>
  keys.reduce<string>(
    (pointer, key) => `${pointer}/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`,
    base,
  );

export const keysOfPointer = (pointer: string): string[] =>
  pointer
    .split('/')
    .slice(1)
    .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));

export function nestsDeeperThan(value: Json, levels: number): boolean {
  if (isScalar(value)) return false;
  return levels === 0 || Object.values(value).some((child) => nestsDeeperThan(child, levels - 1));
}

/** JSON text with sorted keys: equal values have equal text. */
export function canonicalJson(value: Json): string {
  if (isScalar(value)) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join(',')}]`;
  const members = Object.entries(value).map(
    ([key, child]) => `${JSON.stringify(key)}:${canonicalJson(child)}`,
  );
  return `{${members.sort().join(',')}}`;
}
