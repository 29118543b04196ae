// Takes the state out of objects, and puts it back into new ones of the same classes. Typed arrays
// hold nearly all of an index, so they are kept apart, and can be moved a piece at a time.

import { isMap, isSet } from 'node:util/types';

const ARRAY_TYPES = { Uint8Array, Uint16Array, Int32Array };

type ArrayType = keyof typeof ARRAY_TYPES;
export type TypedArray = InstanceType<(typeof ARRAY_TYPES)[ArrayType]>;

type FieldState =
  | { kind: 'value'; value: unknown }
  | { kind: 'array'; type: ArrayType; length: number; number: number }
  | { kind: 'object'; state: ObjectState };

/** It can be serialized, provided that maps, sets and lists hold no instance of our own classes. */
export type ObjectState = Record<string, FieldState>;

const isCollection = (value: object): boolean =>
  isMap(value) || isSet(value) || Array.isArray(value);

/** The state shares its collections and arrays with the objects, so those must not change yet. */
export function stateOf(root: object): { state: ObjectState; arrays: TypedArray[] } {
  const arrays: TypedArray[] = [];
  const visited = new Set<object>();

  const visit = (object: object): ObjectState => {
    visited.add(object);
    const state: ObjectState = {};
    for (const [name, value] of Object.entries(object) as [string, unknown][]) {
      // The constructors will provide functions, and further references to one object, again.
      if (typeof value === 'function' || visited.has(value as object)) continue;
      if (ArrayBuffer.isView(value)) {
        const array = value as TypedArray;
        const type = array[Symbol.toStringTag];
        state[name] = { kind: 'array', type, length: array.length, number: arrays.length };
        arrays.push(array);
      } else if (typeof value !== 'object' || value === null || isCollection(value)) {
        state[name] = { kind: 'value', value };
      } else {
        state[name] = { kind: 'object', state: visit(value) };
      }
    }
    return state;
  };
  return { state: visit(root), arrays };
}

/** Gives the typed arrays that it has made, in the order of `stateOf`. They are still all 0. */
export function restoreState(root: object, rootState: ObjectState): TypedArray[] {
  const arrays: TypedArray[] = [];

  const visit = (object: object, state: ObjectState): void => {
    const fields = object as Record<string, unknown>;
    for (const [name, field] of Object.entries(state)) {
      if (field.kind === 'object') {
        visit(fields[name] as object, field.state);
      } else if (field.kind === 'array') {
        arrays[field.number] = new ARRAY_TYPES[field.type](field.length);
        fields[name] = arrays[field.number];
      } else {
        fields[name] = field.value;
      }
    }
  };
  visit(root, rootState);
  return arrays;
}
