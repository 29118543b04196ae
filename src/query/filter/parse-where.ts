import { isJsonObject } from '../../json/json.js';
import { LIMITS } from '../../limits.js';
import { not, type Field, type Filter } from './filter.js';
import { parseFieldFilter, type FieldFilterBody } from './parse-field-filter.js';
import { parseFilled } from './parse-filled.js';
import { parseJsonCondition } from './parse-json-filter.js';
import { parseLogic, Place } from './parse-logic.js';
import { parseWalk } from './parse-walk.js';
import type { Conditions, Where } from './where.schema.js';

/**
 * The filters that must all hold, for a `where` that has passed its schema. The list is empty when
 * it holds no condition.
 */
export function parseWhere(where: Where | undefined = {}, pointer = '/where'): Filter[] {
  return parseLogic(where, new Place(pointer), (conditions: Conditions, place) => {
    const keys = Object.keys(conditions) as (keyof Conditions)[];
    return keys.flatMap((key) => parseCondition(key, conditions, place.at(key)));
  });
}

function parseCondition(key: keyof Conditions, conditions: Conditions, place: Place): Filter[] {
  const { properties, collection, related, category, filled, complete } = conditions;
  if (key === 'properties' && properties) return parseJsonCondition(properties, place);
  if (key === 'collection' && collection !== undefined) return parseCollection(collection, place);
  if (key === 'related' && related) {
    place.countCondition();
    return [{ kind: 'related', walk: parseWalk(related) }];
  }
  if (key === 'filled' && filled !== undefined) {
    place.countCondition();
    return [parseFilled(filled, place.pointer)];
  }
  if (key === 'complete') {
    place.countCondition(LIMITS.conditionsOfComplete);
    const isComplete: Filter = { kind: 'complete' };
    return [complete ? isComplete : not(isComplete)];
  }
  if (key === 'category' && isJsonObject(category) && 'under' in category) {
    const { under = '', ...operators } = category;
    return [parseUnder('category', under, place), ...parseFieldFilter(key, operators, place)];
  }
  return parseFieldFilter(key as Field, conditions[key] as FieldFilterBody, place);
}

function parseUnder(tree: 'category' | 'collection', code: string, place: Place): Filter {
  place.countCondition();
  return { kind: 'under', tree, code };
}

function parseCollection(body: NonNullable<Conditions['collection']>, place: Place): Filter[] {
  const { under, in: codes } = typeof body === 'string' ? { under: undefined, in: [body] } : body;
  const filters = under === undefined ? [] : [parseUnder('collection', under, place)];
  if (!codes) return filters;
  place.countCondition();
  return [...filters, { kind: 'collection', codes }];
}
