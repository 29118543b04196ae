import { leavesOf, type Condition, type Filter } from '../../query/filter/filter.js';
import { isLeftOutByAny } from '../../query/facets.js';
import type { Facet, Query, SortKey } from '../../query/query.js';
import {
  fieldSource,
  filledSource,
  inView,
  PARENT_IDS,
  passingSource,
  pathSource,
  type ColumnSource,
} from './column-source.js';
import { showsPlace, STORED_VIEW } from '../../query/view.js';
import type { ColumnStore } from './column-store.js';
import { isKnownTest } from './truth-tables.js';

/** Every column is read again for each change, so their number is bounded as well as their size. */
export const MAX_COLUMNS = 128;
/** Searches that need more would keep pushing each other's columns out. */
const MAX_COLUMNS_OF_QUERY = MAX_COLUMNS / 2;
/** The cache remembers the keys that it was asked for, outside its budget. */
const MAX_KEY_LENGTH = 1000;
/** With no more distinct values than this, a column is never taken for one of unique values. */
const MIN_UNIQUE_VALUES = 5000;
const MAX_SEARCHED_VALUES = 20_000;

/** The column that answers a condition, or undefined if only SQL can. */
export function conditionSource(condition: Condition): ColumnSource | undefined {
  switch (condition.kind) {
    case 'json':
      return condition.tests.every((test) => isKnownTest(test, condition))
        ? pathSource(condition.path, condition.cast)
        : undefined;
    case 'collection':
      return fieldSource('collections');
    case 'filled':
      return filledSource(condition);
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

export const facetSource = (facet: Facet): ColumnSource =>
  facet.kind === 'field'
    ? fieldSource(facet.field === 'category' ? 'category' : 'collections')
    : pathSource(facet.path);

/** Null for a key that needs no column, and undefined for one that the cache cannot sort by. */
export function sortSource(key: SortKey): ColumnSource | null | undefined {
  if (key.kind === 'path') return pathSource(key.path, key.cast);
  if (key.kind === 'relevance' || key.field === 'id') return null;
  return ['sku', 'description', 'createdAt', 'updatedAt'].includes(key.field)
    ? undefined
    : fieldSource(key.field);
}

export const isInColumns = (filter: Filter): boolean =>
  leavesOf(filter).every((condition) => conditionSource(condition));

/** Finding a few products by their key is what an index does best. */
function isKeyLookup(filter: Filter): boolean {
  if (filter.kind !== 'field' || filter.insensitive) return false;
  return ['id', 'sku', 'parent'].includes(filter.field) && isEquality(filter.test);
}

const isEquality = ({ op }: { op: string }): boolean => op === 'equals' || op === 'in';

/** Likewise for an equality on a path whose values hardly repeat, such as a barcode. */
export function hasUniqueValueLookup(
  { view, where, facets = [] }: Query,
  store: ColumnStore,
): boolean {
  // No index serves another view.
  if (view !== STORED_VIEW) return false;
  return where.some((filter) => {
    if (filter.kind !== 'json' || filter.orMissing || filter.cast) return false;
    if (!filter.tests.some(isEquality) || isLeftOutByAny(facets, filter)) return false;
    const source = conditionSource(filter);
    const column = source && store.columns.get(source.key);
    const distinctValues = column?.dictionary.distinctScalars ?? 0;
    return distinctValues > Math.max(MIN_UNIQUE_VALUES, store.size / 2);
  });
}

/** A facet with `q` lists all its values for PostgreSQL to search, which pays only for so many. */
export function searchesTooManyValues({ view, facets = [] }: Query, store: ColumnStore): boolean {
  const searched = facets.filter((facet) => facet.kind === 'values' && facet.q !== undefined);
  const columns = searched.map((facet) => store.column(facetSource(facet), view));
  const values = columns.reduce((sum, { dictionary }) => sum + dictionary.distinctScalars, 0);
  return values > MAX_SEARCHED_VALUES;
}

/** The columns that would answer a query, or undefined if it is better left to SQL. */
export function sourcesFor({
  view,
  where,
  q,
  order,
  facets = [],
}: Query): ColumnSource[] | undefined {
  if (view.key === undefined || where.some(isKeyLookup)) return undefined;
  // SQL gives the cache one set of ids, so every facet must be counted within that set.
  const sqlFilters = where.filter((filter) => !isInColumns(filter));
  if (sqlFilters.some((filter) => isLeftOutByAny(facets, filter))) return undefined;
  const sortSources = order.map(sortSource);
  if (sortSources.includes(undefined)) return undefined;

  const filterSources = where.filter(isInColumns).flatMap(leavesOf).map(conditionSource);
  const byKey = new Map<string, ColumnSource>();
  for (const source of [...filterSources, ...sortSources, ...facets.map(facetSource)]) {
    if (source) byKey.set(source.key, source);
  }
  const sources = [...byKey.values()].map((source) => inView(source, view));
  if (view.inherits) sources.push(PARENT_IDS);
  if (view.storefront) {
    const isListed = ({ reads }: ColumnSource): boolean => {
      if ('path' in reads) return showsPlace(view, { field: 'properties', keys: reads.path });
      return !('filled' in reads) || showsPlace(view, reads.filled);
    };
    if (!sources.every(isListed)) return undefined;
    sources.push(passingSource(view, view.storefront));
  }

  // With nothing of its own to do, the cache would only pass SQL's answer along.
  const needsSql = q !== undefined || sqlFilters.length > 0;
  if (needsSql && sources.length === 0) return undefined;
  if (sources.length > MAX_COLUMNS_OF_QUERY) return undefined;
  if (sources.some(({ key }) => key.length > MAX_KEY_LENGTH)) return undefined;
  return sources;
}
