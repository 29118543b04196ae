import { LIMITS } from '../limits.js';
import { invalid, invalidFields, overLimit } from '../problem.js';
import { isJsonObject, pointerTo, type Json, type JsonObject, type Path } from './json.js';

/** Gives the value at `pointer` its type, or throws a 422 that says what belongs there. */
export type Expect<T> = (value: Json | undefined, pointer: string) => T;

export function expectObject(
  value: Json | undefined,
  pointer: string,
  known?: readonly string[],
): JsonObject {
  if (!isJsonObject(value)) throw invalid(pointer, 'must be a JSON object');
  const unknown = Object.keys(value).filter((key) => known && !known.includes(key));
  if (unknown.length === 0) return value;
  const detail = `is not known here; use ${known?.join(', ')}`;
  throw invalidFields(unknown.map((key) => ({ pointer: pointerTo(pointer, key), detail })));
}

export const expectString: Expect<string> = (value, pointer) => {
  if (typeof value !== 'string') throw invalid(pointer, 'must be a string');
  return value;
};

export const expectNumber: Expect<number> = (value, pointer) => {
  if (typeof value !== 'number') throw invalid(pointer, 'must be a number');
  return value;
};

export const expectBoolean: Expect<boolean> = (value, pointer) => {
  if (typeof value !== 'boolean') throw invalid(pointer, 'must be true or false');
  return value;
};

export const expectInteger =
  (min: number, max: number): Expect<number> =>
  (value, pointer) => {
    const detail = `must be a whole number from ${min} to ${max}`;
    if (typeof value !== 'number' || !Number.isInteger(value) || value < min)
      throw invalid(pointer, detail);
    if (value > max) throw overLimit(pointer, detail);
    return value;
  };

export const expectOneOf =
  <const T extends string>(choices: readonly T[]): Expect<T> =>
  (value, pointer) => {
    const choice = choices.find((candidate) => candidate === value);
    if (choice === undefined) throw invalid(pointer, `must be one of ${choices.join(', ')}`);
    return choice;
  };

export const expectList =
  <T>(expectItem: Expect<T>, limit: number = LIMITS.listValues): Expect<T[]> =>
  (value, pointer) => {
    if (!Array.isArray(value)) throw invalid(pointer, 'must be an array');
    if (value.length > limit)
      throw overLimit(pointer, `has ${value.length} entries; the limit is ${limit}`);
    return value.map((item, index) => expectItem(item, pointerTo(pointer, index)));
  };

export const expectPath: Expect<Path> = (value, pointer) => {
  if (!Array.isArray(value))
    throw invalid(pointer, 'must be an array of keys, such as ["engine", "fuel"]');
  return expectList(expectString, LIMITS.nesting)(value, pointer);
};

/** The member `key` of the object at `pointer`, if it is given. */
export function optional<T>(
  object: JsonObject,
  pointer: string,
  key: string,
  expect: Expect<T>,
): T | undefined {
  return Object.hasOwn(object, key) ? expect(object[key], pointerTo(pointer, key)) : undefined;
}

/** Which one of `keys` the object has. */
export function exactlyOne<const T extends string>(
  object: JsonObject,
  pointer: string,
  keys: readonly T[],
): T {
  const [key, ...others] = keys.filter((candidate) => Object.hasOwn(object, candidate));
  if (key === undefined || others.length > 0)
    throw invalid(pointer, `must have exactly one of ${keys.join(', ')}`);
  return key;
}
