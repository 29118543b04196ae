import { canonicalJson, isJsonObject, isScalar, member, pointerTo, type Json } from './json.js';

/** `from` or `to` is absent where that side has no value. */
export interface Difference {
  pointer: string;
  from?: Json;
  to?: Json;
}

const hasMembers = (value: Json | undefined): boolean =>
  isJsonObject(value) && Object.keys(value).length > 0;

function isSame(from: Json | undefined, to: Json | undefined): boolean {
  if (from === undefined || to === undefined || isScalar(from) || isScalar(to)) return from === to;
  return canonicalJson(from) === canonicalJson(to);
}

/** Objects are compared key by key, also when one is new or gone. An array counts as one value. */
export function diff(from: Json | undefined, to: Json | undefined, pointer = ''): Difference[] {
  const before = from === undefined && hasMembers(to) ? {} : from;
  const after = to === undefined && hasMembers(from) ? {} : to;
  if (isJsonObject(before) && isJsonObject(after)) {
    const keys = new Set([...Object.keys(before), ...Object.keys(after)]);
    return [...keys].flatMap((key) => {
      const [left, right] = [member(before, key), member(after, key)];
      return left === right ? [] : diff(left, right, pointerTo(pointer, key));
    });
  }
  if (isSame(from, to)) return [];
  return [{ pointer, ...(from !== undefined && { from }), ...(to !== undefined && { to }) }];
}
