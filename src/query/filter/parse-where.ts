import { expectList, expectObject, expectString, optional } from '../../json/expect.js';
import { isJsonObject, type Json, type JsonObject } from '../../json/json.js';
import { invalid } from '../../problem.js';
import { FIELDS, type Field, type Filter } from './filter.js';
import { parseFieldFilter } from './parse-field-filter.js';
import { parseJsonCondition } from './parse-json-filter.js';
import { LOGIC_KEYS, parseLogic, Place } from './parse-logic.js';
import { parseWalk, WALK_KEYS } from './parse-walk.js';

const KEYS = [...LOGIC_KEYS, ...FIELDS, 'properties', 'collection', 'related'];

/** The filters that must all hold. The list is empty when `where` holds no condition. */
export function parseWhere(where: Json | undefined, pointer: string): Filter[] {
  return parseLogic(where, new Place(pointer), parseMembers);
}

function parseMembers(members: JsonObject, place: Place): Filter[] {
  return Object.entries(expectObject(members, place.pointer, KEYS)).flatMap(
    ([key, value]): Filter[] => {
      const here = place.at(key);
      if (key === 'properties') return parseJsonCondition(value, here);
      if (key === 'collection') return parseCollection(value, here);
      if (key === 'related') {
        here.countCondition();
        return [
          {
            kind: 'related',
            walk: parseWalk(expectObject(value, here.pointer, WALK_KEYS), here.pointer),
          },
        ];
      }
      if (key === 'category' && isJsonObject(value) && value.under !== undefined) {
        const { under, ...others } = value;
        return [parseUnder('category', under, here), ...parseFieldFilter('category', others, here)];
      }
      return parseFieldFilter(key as Field, value, here);
    },
  );
}

function parseUnder(tree: 'category' | 'collection', code: Json, place: Place): Filter {
  place.countCondition();
  return { kind: 'under', tree, code: expectString(code, place.at('under').pointer) };
}

function parseCollection(value: Json, place: Place): Filter[] {
  if (typeof value !== 'string' && !isJsonObject(value))
    throw invalid(place.pointer, 'must be a code or {"under": code}');
  const members =
    typeof value === 'string'
      ? { in: [value] }
      : expectObject(value, place.pointer, ['under', 'in']);
  const filters =
    members.under === undefined ? [] : [parseUnder('collection', members.under, place)];
  const codes = optional(members, place.pointer, 'in', expectList(expectString));
  if (!codes) return filters;
  place.countCondition();
  return [...filters, { kind: 'collection', codes }];
}
