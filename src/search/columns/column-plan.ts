import { leavesOf, type Condition, type Filter } from '../../query/filter/filter.js';
import { leavesOut } from '../../query/facets.js';
import type { Facet, Query, SortKey } from '../../query/query.js';
import { fieldSource, pathSource, type Source } from './column.js';
import { isKnownTest } from './value-tests.js';

/** Every column is read again for each change, so their number is bounded as well as their size. */
export const MAX_COLUMNS = 128;
/** Searches that need more would keep pushing each other's columns out. */
const MAX_COLUMNS_OF_QUERY = MAX_COLUMNS / 2;
/** The cache remembers the keys that it was asked for, outside its budget. */
const MAX_KEY_LENGTH = 1000;

export function conditionSource(condition: Condition): Source | undefined {
  switch (condition.kind) {
    case 'json':
      return condition.tests.every((test) => isKnownTest(test, condition))
        ? pathSource(condition.path, condition.cast)
        : undefined;
    case 'collection':
      return fieldSource('collections');
    case 'under':
      return fieldSource(condition.tree === 'category' ? 'category' : 'collections');
    case 'field': {
      const isKnown =
        ['equals', 'in', 'isNull'].includes(condition.test.op) && !condition.insensitive;
      return isKnown && ['category', 'parent', 'version'].includes(condition.field)
        ? fieldSource(condition.field)
        : undefined;
    }
    default:
      return undefined;
  }
}

export const facetSource = (facet: Facet): Source =>
  facet.kind === 'field'
    ? fieldSource(facet.field === 'category' ? 'category' : 'collections')
    : pathSource(facet.path);

/** Null for the keys that need no column, and undefined for those that the cache cannot sort by. */
export function sortSource(key: SortKey): Source | null | undefined {
  if (key.kind === 'path') return pathSource(key.path, key.cast);
  if (key.kind === 'relevance' || key.field === 'id') return null;
  return ['sku', 'description', 'createdAt', 'updatedAt'].includes(key.field)
    ? undefined
    : fieldSource(key.field);
}

export const isInColumns = (filter: Filter): boolean =>
  leavesOf(filter).every((condition) => conditionSource(condition));

/** Finding a few products by their key is what an index does best. */
function isLookup(filter: Filter): boolean {
  if (
    filter.kind !== 'field' ||
    filter.insensitive ||
    !['id', 'sku', 'parent'].includes(filter.field)
  )
    return false;
  return filter.test.op === 'equals' || filter.test.op === 'in';
}

/** The columns that would answer a query, or undefined if it is better left to SQL. */
export function sourcesFor({ where, q, order, facets = [] }: Query): Source[] | undefined {
  const forSql = where.filter((filter) => !isInColumns(filter));
  if (
    where.some(isLookup) ||
    forSql.some((filter) => facets.some((facet) => leavesOut(facet, filter)))
  )
    return undefined;
  const sorted = order.map(sortSource);
  if (sorted.includes(undefined)) return undefined;
  const filtered = where.filter(isInColumns).flatMap(leavesOf).map(conditionSource);
  const sources = [...filtered, ...sorted, ...facets.map(facetSource)].filter(
    (source) => source !== undefined && source !== null,
  );
  // With nothing of its own to do, the cache would only pass SQL's answer along.
  if (sources.length === 0 && (q !== undefined || forSql.length > 0)) return undefined;
  const distinct = [...new Map(sources.map((source) => [source.key, source])).values()];
  const fits =
    distinct.length <= MAX_COLUMNS_OF_QUERY &&
    distinct.every(({ key }) => key.length <= MAX_KEY_LENGTH);
  return fits ? distinct : undefined;
}
