import { isLeftOutByAny, leavesOut } from '../../query/facets.js';
import {
  testsOffers,
  type Facet,
  type FacetResult,
  type Position,
  type SortKey,
} from '../../query/query.js';
import type { ResolvedFilter, ResolvedQuery } from '../../query/sql/resolve-filter.js';
import type { Group } from '../groups.js';
import { candidateSlots, type Candidates } from './candidates.js';
import { facetSource, isInColumns, sortSource } from './column-plan.js';
import { PARENT_IDS, passingSource } from './column-source.js';
import type { ColumnStore } from './column-store.js';
import { KIND } from './dictionary.js';
import { countFacet, type Trees } from './facet-counts.js';
import { Families } from './families.js';
import { Scanner } from './selection.js';
import { topItems } from './top-items.js';

export interface Stamped {
  id: number;
  stamp: number;
}

export interface Computed {
  /** With `groupVariants`, these are the best offers. */
  page: (Stamped & { position: Position })[];
  groups: Group[] | undefined;
  /** Under inheritance, all the products that the page's items are made of. */
  relatives: Stamped[];
  total: number;
  facets: Record<string, FacetResult> | undefined;
}

/**
 * Computes the whole answer except for the page's rows, or returns undefined if the cursor is one
 * that only SQL can place. It is synchronous, so the store cannot change under it.
 *
 * A facet is counted without the filters on its own path. The filters that no facet leaves out are
 * applied once. The page and each facet then narrow that selection by the others that they keep.
 * With `groupVariants`, each selection is cut down to offers and ordered by style.
 */
export function compute(
  store: ColumnStore,
  query: ResolvedQuery,
  candidates: Candidates | undefined,
  trees: Trees,
): Computed | undefined {
  const { view } = query;
  const scanner = new Scanner(store, view);
  let relevance: Int32Array = new Int32Array(0);
  const start =
    candidates &&
    scanner.collect(candidates.ids.length, (into) => {
      const found = candidateSlots(store, candidates, into);
      relevance = found.relevance;
      return found.count;
    });
  const families = view.inherits ? Families.of(store, store.column(PARENT_IDS)) : undefined;
  const styles = query.grouping && families;

  const filters = query.where.filter(isInColumns);
  const facetFilters = filters.filter((filter) => isLeftOutByAny(query.facets, filter));
  const commonFilters = filters.filter((filter) => !facetFilters.includes(filter));
  const shown = view.storefront && store.column(passingSource(view, view.storefront));
  let common = scanner.narrow(start, commonFilters, shown);
  if (families && testsOffers(query)) {
    const slots = scanner.slots(common);
    common = scanner.collect(slots.length, (into) => families.keepOffers(slots, into));
    // Narrowing keeps this order.
    styles?.groupByStyle(common);
  }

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
    const column = store.column(facetSource(facet), view);
    const slots = slotsPassing(kept);
    const isAll = common === undefined && kept.length === 0;
    return countFacet(facet, column, { slots, isAll }, styles?.styleSlots, trees);
  };

  const matching = slotsPassing(facetFilters);
  const page = topItems(store, matching, styles?.styleSlots, query, relevance);
  if (!page) return undefined;

  const idOf = (slot: number): number => store.ids[slot]!;
  const stamped = (slot: number): Stamped => ({ id: idOf(slot), stamp: store.stamps[slot]! });
  const positionOf = (slot: number): Position =>
    query.order.map((key) => cursorValue(store, query, slot, key, relevance));
  // Only summaries read more of a style's offers than the best.
  const isSummarized = Boolean(query.grouping?.summaries.length);
  const madeOf = page.flatMap(({ best, offers }) => (isSummarized ? [...offers] : best));
  const facets = query.facets?.map((facet) => [facet.name, count(facet)] as const);
  return {
    page: page.map(({ best }) => ({ ...stamped(best), position: positionOf(best) })),
    groups:
      styles &&
      page.map(({ best, offers }) => ({
        styleId: idOf(styles.styleSlots[best]!),
        bestId: idOf(best),
        offerIds: Array.from(offers, idOf),
        position: positionOf(best),
      })),
    relatives: [...(families?.withParents(madeOf) ?? [])].map(stamped),
    total: styles ? styles.countStyles(matching) : matching.length,
    facets: facets && Object.fromEntries(facets),
  };
}

/** A product's value of one sort key, as the JSON text that a cursor holds. */
function cursorValue(
  store: ColumnStore,
  { view }: ResolvedQuery,
  slot: number,
  key: SortKey,
  relevance: Int32Array,
): string | null {
  if (key.kind === 'relevance') return String(relevance[slot]);
  const source = sortSource(key);
  if (!source) return String(store.ids[slot]);
  const { codes, dictionary } = store.column(source, view);
  const code = codes[slot]!;
  const hasValue = code > KIND.null;
  return hasValue ? JSON.stringify(dictionary.scalar(code)) : null;
}
