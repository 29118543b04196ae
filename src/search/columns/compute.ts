import type { ResolvedQuery } from '../engine.js';
import { leavesOut } from '../../query/facets.js';
import type { FacetResult, Position, SortKey } from '../../query/query.js';
import type { ResolvedFilter } from '../../query/sql/resolve-filter.js';
import { facetSource, isInColumns, sortSource } from './column-plan.js';
import { KIND } from './dictionary.js';
import { countFacet } from './facet-counts.js';
import { columnOf, Scanner, type Selection } from './selection.js';
import type { Store } from './store.js';
import { topSlots } from './top-slots.js';

/** The ids that pass what SQL was asked for, each with its relevance. A later entry overrules an earlier one, and -1 is a miss. */
export interface Candidates {
  ids: number[];
  relevance: number[];
}

export interface Computed {
  page: { id: number; stamp: number; position: Position }[];
  total: number;
  facets: Record<string, FacetResult> | undefined;
}

/** The whole answer but for the page's rows. It is synchronous, so the store cannot change under it. */
export function compute(
  store: Store,
  query: ResolvedQuery,
  candidates: Candidates | undefined,
): Computed | undefined {
  const scanner = new Scanner(store);
  const [start, relevance] = candidates ? candidateSlots(store, candidates) : [undefined, () => 0];
  const filters = query.where.filter(isInColumns);
  const optional = filters.filter((filter) =>
    query.facets?.some((facet) => leavesOut(facet, filter)),
  );
  const common = scanner.narrow(
    start,
    filters.filter((filter) => !optional.includes(filter)),
  );

  const selections = new Map<string, Int32Array>();
  const passing = (kept: ResolvedFilter[]): Int32Array => {
    const key = kept.map((filter) => optional.indexOf(filter)).join();
    if (!selections.has(key)) selections.set(key, scanner.slots(scanner.narrow(common, kept)));
    return selections.get(key) as Int32Array;
  };

  const matching = passing(optional);
  const slots = query.take === 0 ? [] : topSlots(store, matching, query, relevance);
  if (!slots) return undefined;
  const facets = query.facets?.map((facet): [string, FacetResult] => [
    facet.name,
    countFacet(
      facet,
      columnOf(store, facetSource(facet)),
      passing(optional.filter((filter) => !leavesOut(facet, filter))),
    ),
  ]);
  const positionOf = (slot: number, key: SortKey): string | null => {
    const source = sortSource(key);
    if (!source) return String(key.kind === 'relevance' ? relevance(slot) : store.ids[slot]);
    const { codes, dictionary } = columnOf(store, source);
    return codes[slot]! <= KIND.null ? null : JSON.stringify(dictionary.scalar(codes[slot]!));
  };
  return {
    page: slots.map((slot) => ({
      id: store.ids[slot]!,
      stamp: store.stamps[slot]!,
      position: query.order.map((key) => positionOf(slot, key)),
    })),
    total: matching.length,
    facets: facets && Object.fromEntries(facets),
  };
}

function candidateSlots(
  store: Store,
  { ids, relevance }: Candidates,
): [Selection, (slot: number) => number] {
  const marks = new Uint8Array(store.size);
  const seen: number[] = [];
  ids.forEach((id, index) => {
    const slot = store.slotOf(id);
    if (slot < 0) return;
    if (marks[slot] === 0) seen.push(slot);
    marks[slot] = relevance[index]! + 2;
  });
  return [Int32Array.from(seen.filter((slot) => marks[slot]! >= 2)), (slot) => marks[slot]! - 2];
}
