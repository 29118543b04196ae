import { leavesOut } from '../../query/facets.js';
import type { Facet, FacetResult, Position, SortKey } from '../../query/query.js';
import type { ResolvedFilter } from '../../query/sql/resolve-filter.js';
import type { ResolvedQuery } from '../../query/sql/resolve-filter.js';
import { candidateSlots, type Candidates, type RelevanceOf } from './candidates.js';
import { facetSource, isInColumns, sortSource } from './column-plan.js';
import type { ColumnStore } from './column-store.js';
import { KIND } from './dictionary.js';
import { countFacet } from './facet-counts.js';
import { Scanner } from './selection.js';
import { topSlots } from './top-slots.js';

export interface Computed {
  page: { id: number; stamp: number; position: Position }[];
  total: number;
  facets: Record<string, FacetResult> | undefined;
}

/**
 * Computes the whole answer except for the page's rows, or returns undefined if the cursor is one
 * that only SQL can place. It is synchronous, so the store cannot change under it.
 *
 * A facet is counted without the filters on its own path. The filters that no facet leaves out are
 * applied once. The page and each facet then narrow that selection by the others that they keep.
 */
export function compute(
  store: ColumnStore,
  query: ResolvedQuery,
  candidates: Candidates | undefined,
): Computed | undefined {
  const scanner = new Scanner(store);
  const start = candidates && candidateSlots(store, candidates);
  const relevanceOf = start?.relevanceOf ?? (() => 0);

  const filters = query.where.filter(isInColumns);
  const facetFilters = filters.filter((filter) =>
    query.facets?.some((facet) => leavesOut(facet, filter)),
  );
  const commonFilters = filters.filter((filter) => !facetFilters.includes(filter));
  const common = scanner.narrow(start?.slots, commonFilters);

  // Facets that keep the same filters share one selection.
  const selections = new Map<string, Int32Array>();
  const slotsPassing = (kept: ResolvedFilter[]): Int32Array => {
    const key = kept.map((filter) => facetFilters.indexOf(filter)).join();
    const slots = selections.get(key) ?? scanner.slots(scanner.narrow(common, kept));
    selections.set(key, slots);
    return slots;
  };
  const count = (facet: Facet): FacetResult => {
    const kept = facetFilters.filter((filter) => !leavesOut(facet, filter));
    return countFacet(facet, store.column(facetSource(facet)), slotsPassing(kept));
  };

  const matching = slotsPassing(facetFilters);
  const pageSlots = query.take === 0 ? [] : topSlots(store, matching, query, relevanceOf);
  if (!pageSlots) return undefined;
  const facets = query.facets?.map((facet) => [facet.name, count(facet)] as const);
  return {
    page: pageSlots.map((slot) => ({
      id: store.ids[slot]!,
      stamp: store.stamps[slot]!,
      position: query.order.map((key) => cursorValue(store, slot, key, relevanceOf)),
    })),
    total: matching.length,
    facets: facets && Object.fromEntries(facets),
  };
}

/** A product's value of one sort key, as the JSON text that a cursor holds. */
function cursorValue(
  store: ColumnStore,
  slot: number,
  key: SortKey,
  relevanceOf: RelevanceOf,
): string | null {
  if (key.kind === 'relevance') return String(relevanceOf(slot));
  const source = sortSource(key);
  if (!source) return String(store.ids[slot]);
  const { codes, dictionary } = store.column(source);
  const code = codes[slot]!;
  const hasValue = code > KIND.null;
  return hasValue ? JSON.stringify(dictionary.scalar(code)) : null;
}
