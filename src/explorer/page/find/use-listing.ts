import { useMemo, useRef } from 'preact/hooks';
import { search, withMembers, type SearchRequest } from '../api/search.js';
import type { Hit, Path, SearchResult } from '../api/types.js';
import { useLoad, usePages, type Pages } from '../common/requests.js';
import { useCatalog } from '../shell/catalog.js';
import { NO_PROFILE, pricePathOf, readProfile, searchable, suggestFacets } from './profile.js';
import type { Profile, Suggestion } from './profile.js';
import { isNarrowed, orderOf, selectionOf } from './query.js';

const PAGE_SIZE = 24;
const MAX_TAKE = 1000;
export const SHOWN_FACET_VALUES = 6;
/** A search summarizes ten paths at most, and one of them is the price. */
export const MAX_COLUMNS = 9;
/** More would not fit a screen of 1280 px. */
const USUAL_COLUMNS = 2;

const FIRST_STYLES: SearchRequest = {
  body: { where: { parent: null }, take: PAGE_SIZE, total: false },
};

export interface Listing {
  selection: SearchRequest;
  /** The request for the first page. */
  request: SearchRequest;
  profile: Profile;
  suggestions: Suggestion[];
  pricePath?: Path;
  /** The table's columns, as dotted paths. */
  columns: string[];
  /** Undefined until the first answer. */
  pages?: Pages<Hit>;
  match: SearchResult['match'];
  /** Whether the products shown are those of the present search. */
  isCurrent: boolean;
  total?: number;
  facets: SearchResult['facets'];
  error?: unknown;
}

const facetsOf = (suggestions: Suggestion[]): object => ({
  category: { field: 'category', tree: true },
  collection: { field: 'collection', tree: true },
  ...Object.fromEntries(
    suggestions.map(({ name, path, ranges }) => [
      name,
      // One more than is shown tells whether there are more.
      ranges ? { path, ranges } : { path, take: SHOWN_FACET_VALUES + 1 },
    ]),
  ),
});

function columnsOf(
  parameters: URLSearchParams,
  profile: Profile,
  suggestions: Suggestion[],
): string[] {
  const usual = suggestions.filter(({ ranges }) => !ranges).map(({ path }) => path.join('.'));
  if (!parameters.has('column')) return usual.slice(0, USUAL_COLUMNS);
  const known = new Set(profile.paths.map(({ path }) => path.join('.')));
  return parameters
    .getAll('column')
    .filter((column) => known.has(column))
    .slice(0, MAX_COLUMNS);
}

/**
 * Loads the list in steps, each after the one before, so that nothing slow holds up the first
 * screen. On a large catalog that has just started, a grouped search waits for its columns.
 *
 * 1. If nothing narrows the list: the first products without a parent, which need no scan.
 * 2. A profile, which tells where the price is and which facets to ask for.
 * 3. The grouped page, which brings prices and numbers of variants.
 * 4. The total and the facets.
 */
export function useListing(parameters: URLSearchParams): Listing {
  const { storefronts } = useCatalog();
  const selection = selectionOf(parameters);
  const order = orderOf(parameters);

  const isWholeCatalog = !isNarrowed(parameters) && !selection.storefront && !order.orderBy;
  const first = useLoad('first', isWholeCatalog && ((signal) => search(FIRST_STYLES, signal)));

  const category = parameters.get('category');
  const mayProfile = !isWholeCatalog || first.isCurrent;
  const loaded = useLoad(category, mayProfile && ((signal) => readProfile(category, signal)));
  const shownKeys = selection.storefront
    ? (storefronts.find(({ code }) => code === selection.storefront)?.properties ?? [])
    : undefined;
  const { profile, suggestions } = useMemo(() => {
    const profile = searchable(loaded.value ?? NO_PROFILE, shownKeys);
    return { profile, suggestions: suggestFacets(profile) };
  }, [loaded.value, JSON.stringify(shownKeys)]);

  const pricePath = pricePathOf(profile);
  const columns = columnsOf(parameters, profile, suggestions);
  const summarized = parameters.get('layout') === 'table' ? columns : [];
  const request = withMembers(selection, {
    ...order,
    ...(selection.body.q !== undefined && { highlight: true }),
    summarize: {
      ...(pricePath && { price: { path: pricePath } }),
      ...Object.fromEntries(
        summarized.map((name) => [`properties.${name}`, { path: name.split('.') }]),
      ),
    },
    take: PAGE_SIZE,
  });
  const pageRequest = withMembers(request, { total: false });
  // After a write the list is read again at the length it had, so the user keeps their place.
  const length = useRef({ request: '', items: 0 });
  const page = useLoad(
    pageRequest,
    loaded.isCurrent &&
      ((signal) => {
        const kept =
          length.current.request === JSON.stringify(pageRequest) ? length.current.items : 0;
        const take = Math.min(Math.max(kept, PAGE_SIZE), MAX_TAKE);
        return search(withMembers(pageRequest, { take }), signal);
      }),
  );

  const counting = withMembers(selection, { take: 0, facets: facetsOf(suggestions) });
  const mayCount = loaded.isCurrent && page.isCurrent && !page.error;
  const counts = useLoad(counting, mayCount && ((signal) => search(counting, signal)));

  const showsFirst = isWholeCatalog && !page.value;
  const shown = showsFirst ? first : page;
  const pages = usePages(shown.value, (after) =>
    search(withMembers(showsFirst ? FIRST_STYLES : pageRequest, { after })),
  );
  if (page.isCurrent)
    length.current = { request: JSON.stringify(pageRequest), items: pages.items.length };
  return {
    selection,
    request,
    profile,
    suggestions,
    pricePath,
    columns,
    pages: shown.value && pages,
    match: shown.value?.match,
    isCurrent: shown.isCurrent,
    total: counts.isCurrent ? counts.value?.total : undefined,
    facets: counts.value?.facets ?? {},
    error: shown.error ?? page.error ?? counts.error,
  };
}
