import { isLeftOutByAny, leavesOut } from '../../query/facets.js';
import type { Facet, FacetResult, Position, SortKey } from '../../query/query.js';
import type { ResolvedFilter, ResolvedQuery } from '../../query/sql/resolve-filter.js';
import type { Group } from '../groups.js';
import { candidateSlots, type Candidates, type RelevanceOf } from './candidates.js';
import { facetSource, isInColumns, sortSource } from './column-plan.js';
import { PARENT_IDS, passingSource } from './column-source.js';
import type { ColumnStore } from './column-store.js';
import { KIND } from './dictionary.js';
import { countFacet, type Trees } from './facet-counts.js';
import { Families } from './families.js';
import { Scanner } from './selection.js';
import { bestOfEachStyle, topSlots } from './top-slots.js';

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
  const start = candidates && candidateSlots(store, candidates);
  const relevanceOf = start?.relevanceOf ?? (() => 0);
  const families = view.inherits ? Families.of(store, store.column(PARENT_IDS)) : undefined;
  const styles = query.grouping && families;

  const filters = query.where.filter(isInColumns);
  const facetFilters = filters.filter((filter) => isLeftOutByAny(query.facets, filter));
  const commonFilters = filters.filter((filter) => !facetFilters.includes(filter));
  let common = scanner.narrow(start?.slots, commonFilters);
  if (view.storefront && families) {
    common = scanner.whereTrue(common, store.column(passingSource(view.storefront)));
    if (!styles) common = families.offersAmong(common);
  }
  // Narrowing keeps this order.
  if (styles) common = styles.offersByStyle(scanner.slots(common));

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
    return countFacet(facet, column, slotsPassing(kept), styles?.styleSlots, trees);
  };

  const matching = slotsPassing(facetFilters);
  const items = styles
    ? bestOfEachStyle(store, matching, styles.styleSlots, query, relevanceOf)
    : matching;
  const pageSlots = query.take === 0 ? [] : topSlots(store, items, query, relevanceOf);
  if (!pageSlots) return undefined;

  const stamped = (slot: number): Stamped => ({ id: store.ids[slot]!, stamp: store.stamps[slot]! });
  const positionOf = (slot: number): Position =>
    query.order.map((key) => cursorValue(store, query, slot, key, relevanceOf));
  const offers = styles && offersOfStyles(matching, pageSlots, styles.styleSlots);
  const madeOf = offers ? [...offers.values()].flat() : pageSlots;
  const facets = query.facets?.map((facet) => [facet.name, count(facet)] as const);
  return {
    page: pageSlots.map((slot) => ({ ...stamped(slot), position: positionOf(slot) })),
    groups:
      offers &&
      pageSlots.map((best) => ({
        styleId: store.ids[styles.styleSlots[best]!]!,
        bestId: store.ids[best]!,
        offerIds: offers.get(styles.styleSlots[best]!)!.map((slot) => store.ids[slot]!),
        position: positionOf(best),
      })),
    relatives: [...(families?.withParents(madeOf) ?? [])].map(stamped),
    total: items.length,
    facets: facets && Object.fromEntries(facets),
  };
}

/** The matching offers of the styles that `bestSlots` belong to, by the style's slot. */
function offersOfStyles(
  matching: Int32Array,
  bestSlots: number[],
  styleSlots: Int32Array,
): Map<number, number[]> {
  const offers = new Map(bestSlots.map((best): [number, number[]] => [styleSlots[best]!, []]));
  const isOnPage = new Uint8Array(styleSlots.length);
  for (const style of offers.keys()) isOnPage[style] = 1;
  for (let at = 0; at < matching.length; at++) {
    const style = styleSlots[matching[at]!]!;
    if (isOnPage[style]) offers.get(style)!.push(matching[at]!);
  }
  return offers;
}

/** A product's value of one sort key, as the JSON text that a cursor holds. */
function cursorValue(
  store: ColumnStore,
  { view }: ResolvedQuery,
  slot: number,
  key: SortKey,
  relevanceOf: RelevanceOf,
): string | null {
  if (key.kind === 'relevance') return String(relevanceOf(slot));
  const source = sortSource(key);
  if (!source) return String(store.ids[slot]);
  const { codes, dictionary } = store.column(source, view);
  const code = codes[slot]!;
  const hasValue = code > KIND.null;
  return hasValue ? JSON.stringify(dictionary.scalar(code)) : null;
}
