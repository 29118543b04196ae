import type { Filter, JsonFilter, Walk } from '../query/filter/filter.js';
import { parseJsonFilter } from '../query/filter/parse-json-filter.js';
import { Place } from '../query/filter/parse-logic.js';
import { expectCode, parseWalk, WALK_KEYS } from '../query/filter/parse-walk.js';
import { parseWhere } from '../query/filter/parse-where.js';
import { decodeCursor, foreignCursor } from '../query/cursor.js';
import {
  expectBoolean,
  expectInteger,
  expectList,
  expectNumber,
  expectObject,
  expectPath,
  expectString,
  optional,
} from '../json/expect.js';
import type { Json, JsonObject, Path } from '../json/json.js';
import { DEFAULT_LIST_TAKE } from '../http/parameters.js';
import { LIMITS } from '../limits.js';

interface Paging {
  take: number;
  after: number[] | undefined;
}

export interface TraverseRequest extends Walk, Paging {
  edgeWhere: JsonFilter | undefined;
  where: Filter[];
  edges: boolean;
}

export interface PathRequest extends Walk {
  to: string;
}

export interface RollupRequest extends Walk, Paging {
  quantity: Path;
  sum: Path;
}

export function parseTraverse(body: Json | undefined): TraverseRequest {
  const members = expectObject(body, '', [
    ...WALK_KEYS,
    'edgeWhere',
    'where',
    'edges',
    'take',
    'after',
  ]);
  return {
    ...parseWalk(members, ''),
    ...parsePaging(members, 2),
    edgeWhere: optional(members, '', 'edgeWhere', (source, pointer) =>
      parseJsonFilter(source, new Place(pointer)),
    ),
    where: optional(members, '', 'where', parseWhere) ?? [],
    edges: optional(members, '', 'edges', expectBoolean) ?? false,
  };
}

export function parsePath(body: Json | undefined): PathRequest {
  const members = expectObject(body, '', [...WALK_KEYS, 'to']);
  return { ...parseWalk(members, ''), to: expectCode(members.to, '/to') };
}

export function parseRollup(body: Json | undefined): RollupRequest {
  const members = expectObject(body, '', ['from', 'types', 'quantity', 'sum', 'take', 'after']);
  return {
    ...parseWalk(members, ''),
    ...parsePaging(members, 1),
    quantity: optional(members, '', 'quantity', expectPath) ?? ['quantity'],
    sum: optional(members, '', 'sum', expectPath) ?? ['price'],
  };
}

function parsePaging(members: JsonObject, cursorLength: number): Paging {
  const cursor = members.after === null ? undefined : optional(members, '', 'after', expectString);
  const after = cursor === undefined ? undefined : decodeCursor(cursor, expectList(expectNumber));
  if (after && after.length !== cursorLength) throw foreignCursor();
  return {
    take: optional(members, '', 'take', expectInteger(0, LIMITS.take)) ?? DEFAULT_LIST_TAKE,
    after,
  };
}
