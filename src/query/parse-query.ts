import { CASTS, FIELDS } from './filter/filter.js';
import { parseWhere } from './filter/parse-where.js';
import {
  exactlyOne,
  expectBoolean,
  expectInteger,
  expectList,
  expectObject,
  expectOneOf,
  expectPath,
  expectString,
  optional,
  type Expect,
} from '../json/expect.js';
import { pointerTo, type Json } from '../json/json.js';
import { LIMITS } from '../limits.js';
import { overLimit } from '../problem.js';
import { parseFacet } from './facets.js';
import { parsePosition } from './position.js';
import type { Query, SortKey } from './query.js';
import { parseSelection } from './selection.js';

const DEFAULT_TAKE = 24;
const KEYS = [
  'q',
  'where',
  'orderBy',
  'facets',
  'select',
  'take',
  'skip',
  'after',
  'total',
  'explain',
];
const BY_ID: SortKey = { kind: 'field', field: 'id', descending: false };
const BY_RELEVANCE: SortKey = { kind: 'relevance', descending: false };

export function parseQuery(body: Json | undefined = {}): Query {
  const members = expectObject(body, '', KEYS);
  const read = <T>(key: string, expect: Expect<T>): T | undefined =>
    optional(members, '', key, expect);

  const q = read('q', expectString)?.trim() || undefined;
  if (q && q.length > LIMITS.queryLength)
    throw overLimit('/q', `is over the limit of ${LIMITS.queryLength} characters`);
  const keys = read('orderBy', expectOrder) ?? [];
  const order = [...(q && keys.length === 0 ? [BY_RELEVANCE] : keys), BY_ID];
  const after = members.after === null ? undefined : read('after', expectString);
  return {
    where: read('where', parseWhere) ?? [],
    q,
    order,
    after: after === undefined ? undefined : parsePosition(after, order),
    skip: read('skip', expectInteger(0, LIMITS.skip)) ?? 0,
    take: read('take', expectInteger(0, LIMITS.take)) ?? DEFAULT_TAKE,
    total: read('total', expectBoolean) ?? true,
    facets: read('facets', expectNamed(parseFacet, LIMITS.facets)),
    select: read('select', expectNamed(parseSelection, LIMITS.selectEntries)),
    explain: read('explain', expectBoolean) ?? false,
  };
}

const expectSortKey: Expect<SortKey> = (source, pointer) => {
  const members = expectObject(source, pointer, ['field', 'path', 'cast', 'direction']);
  const descending =
    optional(members, pointer, 'direction', expectOneOf(['asc', 'desc'])) === 'desc';
  if (exactlyOne(members, pointer, ['field', 'path']) === 'field') {
    expectObject(members, pointer, ['field', 'direction']);
    return {
      kind: 'field',
      field: expectOneOf(FIELDS)(members.field, pointerTo(pointer, 'field')),
      descending,
    };
  }
  const cast = optional(members, pointer, 'cast', expectOneOf(CASTS));
  return {
    kind: 'path',
    path: expectPath(members.path, pointerTo(pointer, 'path')),
    cast,
    descending,
  };
};

const expectOrder: Expect<SortKey[]> = (source, pointer) =>
  Array.isArray(source)
    ? expectList(expectSortKey, LIMITS.orderEntries)(source, pointer)
    : [expectSortKey(source, pointer)];

const expectNamed =
  <T>(parse: (name: string, source: Json, pointer: string) => T, limit: number): Expect<T[]> =>
  (source, pointer) => {
    const entries = Object.entries(expectObject(source, pointer));
    if (entries.length > limit)
      throw overLimit(pointer, `has ${entries.length} entries; the limit is ${limit}`);
    return entries.map(([name, entry]) => parse(name, entry, pointerTo(pointer, name)));
  };
