import type { Json, JsonObject, Path, Scalar } from '../api/types.js';

export interface Difference {
  path: Path;
  from?: Json;
  to?: Json;
}

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const isScalar = (value: unknown): value is Scalar =>
  ['string', 'number', 'boolean'].includes(typeof value);

/** A product may have a key such as `constructor`, so only own members count. */
export const member = (value: Json | undefined, key: string): Json | undefined =>
  isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;

export const valueAt = (value: Json | undefined, path: Path): Json | undefined =>
  path.reduce(member, value);

export const keysOf = (...objects: JsonObject[]): string[] => [
  ...new Set(objects.flatMap((object) => Object.keys(object))),
];

/** A copy with that value at the path. Without a value, the key goes, and so do emptied objects. */
export function withValue(object: JsonObject, path: Path, value: Json | undefined): JsonObject {
  const [key = '', ...rest] = path;
  const inner = member(object, key);
  const next = rest.length > 0 ? withValue(isObject(inner) ? inner : {}, rest, value) : value;
  const isEmptied = rest.length > 0 && isObject(next) && Object.keys(next).length === 0;
  if (next !== undefined && !isEmptied) return { ...object, [key]: next };
  return Object.fromEntries(Object.entries(object).filter(([name]) => name !== key));
}

/** Every value that is not an object with members, under its path. */
export const leavesOf = (object: JsonObject, above: Path = []): [Path, Json][] =>
  Object.entries(object).flatMap(([key, value]): [Path, Json][] =>
    isObject(value) && Object.keys(value).length > 0
      ? leavesOf(value, [...above, key])
      : [[[...above, key], value]],
  );

/** Two objects are compared key by key. Anything else, an array too, is one value. */
export function differences(
  from: Json | undefined,
  to: Json | undefined,
  path: Path = [],
): Difference[] {
  if (isObject(from) && isObject(to)) {
    return keysOf(from, to).flatMap((key) =>
      differences(member(from, key), member(to, key), [...path, key]),
    );
  }
  const areEqualLists =
    Array.isArray(from) &&
    Array.isArray(to) &&
    from.length === to.length &&
    from.every((element, index) => isSame(element, to[index]));
  return from === to || areEqualLists ? [] : [{ path, from, to }];
}

export const isSame = (a: Json | undefined, b: Json | undefined): boolean =>
  differences(a, b).length === 0;

export const pointerOf = (path: Path): string =>
  path.map((key) => `/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`).join('');

export const pathOfPointer = (pointer: string): Path =>
  pointer
    .split('/')
    .slice(1)
    .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));

export function parseJson(text: string): Json | undefined {
  try {
    return JSON.parse(text) as Json;
  } catch {
    return undefined;
  }
}
