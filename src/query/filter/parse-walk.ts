import {
  expectInteger,
  expectList,
  expectOneOf,
  expectString,
  optional,
  type Expect,
} from '../../json/expect.js';
import { pointerTo, type JsonObject } from '../../json/json.js';
import { DIRECTIONS, type Walk } from './filter.js';

export const WALK_KEYS = ['from', 'types', 'direction', 'maxDepth'];

export const expectCode: Expect<string> = (value, pointer) => expectString(value, pointer).trim();

export function parseWalk(members: JsonObject, pointer: string): Walk {
  const types = optional(members, pointer, 'types', expectList(expectCode));
  return {
    from: expectCode(members.from, pointerTo(pointer, 'from')),
    types: types?.length ? types : undefined,
    direction: optional(members, pointer, 'direction', expectOneOf(DIRECTIONS)) ?? 'out',
    maxDepth:
      optional(members, pointer, 'maxDepth', expectInteger(0, Number.MAX_SAFE_INTEGER)) ?? Infinity,
  };
}
