import { keysOfPointer, pointerTo, type JsonObject } from '../../json/json.js';
import { LIMITS } from '../../limits.js';
import { invalid, invalidFields, overLimit, Problem, type FieldError } from '../../problem.js';
import type { Query } from '../../query/query.js';
import type { CheckedSearch } from '../../query/search.schema.js';
import type { ShopWindow } from '../shop-window.js';
import { Attributes } from './attributes.js';
import { countTests, join, parseFilterLists } from './expression.js';
import {
  everyFacet,
  nativeFacets,
  toFacetAttribute,
  withWholeTrees,
  type WantedFacets,
} from './facets.js';
import { parseFilters } from './filter-language.js';
import { parseSnippets, type HitOptions } from './hits.js';
import type { Lookups } from './lookups.js';
import { entriesOf, type Request } from './parameters.js';
import { toWhere } from './to-where.js';

/** One request, checked and translated. */
export interface Plan extends Request, HitOptions {
  page: number;
  hitsPerPage: number;
  facets: WantedFacets;
  /** The first gives the hits. Any others hold the facets that did not fit into it. */
  queries: Query[];
}

const DEFAULT_HITS_PER_PAGE = 20;
const DEFAULT_FACET_VALUES = 100;
const DEFAULT_FACET_HITS = 10;

export async function planRequest(
  request: Request,
  window: ShopWindow,
  lookups: Lookups,
): Promise<Plan> {
  const { indexName, parameters, pointer } = request;
  const { query = '', page = 0, hitsPerPage = DEFAULT_HITS_PER_PAGE, filters = '' } = parameters;
  const { locale, type } = parameters;
  const at = (name: string): string => pointerTo(pointer, name);
  const view = window.viewIn(locale, at('locale'));
  const attributes = new Attributes(view.storefront?.keys ?? new Set());

  const maxHits = window.isStranger ? LIMITS.strangerTake : LIMITS.take;
  if (hitsPerPage > maxHits) throw overLimit(at('hitsPerPage'), `is over the limit of ${maxHits}`);
  const orderBy = attributes.orderOf(indexName, at('indexName'));
  const facets = (type === 'facet' ? soughtFacet : listedFacets)(request, attributes);
  const snippets = parseSnippets(
    entriesOf(parameters.attributesToSnippet),
    attributes,
    at('attributesToSnippet'),
  );
  const filter = join('AND', [
    ...parseFilterLists(parameters, attributes, pointer),
    ...parseFilters(filters, attributes, at('filters')),
  ]);
  // The native search has this limit too, but by then each test may have cost a lookup.
  if (countTests(filter) > LIMITS.conditions)
    throw overLimit(pointer, `has more than the limit of ${LIMITS.conditions} conditions`);

  const where = await toWhere(filter, view, lookups);
  const counting: CheckedSearch = { q: query, where, take: 0, ...(locale && { locale }) };
  const skip = page * hitsPerPage;
  const hasHits = type !== 'facet' && hitsPerPage > 0 && skip <= LIMITS.skip;
  const summarize: CheckedSearch['summarize'] = attributes.keys.has('price')
    ? { price: { path: ['price'] } }
    : {};
  const paging = hasHits ? { orderBy, skip, take: hitsPerPage, summarize } : {};

  const unplaced = nativeFacets(facets);
  const queries: Query[] = [];
  do {
    const some = Object.fromEntries(unplaced.splice(0, LIMITS.facets));
    const body = { ...counting, ...(queries.length === 0 && paging), facets: some };
    queries.push(withWholeTrees(parseNative(body, window, pointer)));
  } while (unplaced.length > 0);

  const { highlightPreTag: pre = '<em>', highlightPostTag: post = '</em>' } = parameters;
  const { snippetEllipsisText: ellipsis = '…' } = parameters;
  const tags = { pre, post };
  return { ...request, query, page, hitsPerPage, facets, queries, tags, snippets, ellipsis };
}

function listedFacets({ parameters, pointer }: Request, attributes: Attributes): WantedFacets {
  const { facets, maxValuesPerFacet = DEFAULT_FACET_VALUES } = parameters;
  const here = pointerTo(pointer, 'facets');
  // The client sends the name of one facet as it is, even if that holds a comma.
  const isOneKey = typeof facets === 'string' && attributes.keys.has(facets);
  const names = new Set(isOneKey ? [facets] : entriesOf(facets));
  const wantsAll = names.delete('*');
  const named = [...names].map((name) => toFacetAttribute(attributes.find(name, here), here));
  return {
    attributes: wantsAll ? [...named, ...everyFacet(attributes, here)] : named,
    allLevels: wantsAll,
    take: Math.min(maxValuesPerFacet, LIMITS.take),
  };
}

function soughtFacet({ parameters, pointer }: Request, attributes: Attributes): WantedFacets {
  const { facet, facetQuery: q = '', maxFacetHits = DEFAULT_FACET_HITS } = parameters;
  const here = pointerTo(pointer, 'facet');
  if (facet === undefined) throw invalid(here, 'is required with "type": "facet"');
  if (q.length > LIMITS.queryLength) {
    const detail = `is over the limit of ${LIMITS.queryLength} characters`;
    throw overLimit(pointerTo(pointer, 'facetQuery'), detail);
  }
  const attribute = toFacetAttribute(attributes.find(facet, here), here);
  return {
    attributes: [attribute],
    allLevels: false,
    take: Math.min(maxFacetHits, LIMITS.take),
    q,
  };
}

/** The limits of a native search hold here too, but its errors name places that nobody wrote. */
function parseNative(body: CheckedSearch, window: ShopWindow, requestPointer: string): Query {
  const inRequest = ({ pointer, detail }: FieldError): FieldError => {
    const [member] = keysOfPointer(pointer);
    if (member === 'where')
      return { pointer: requestPointer, detail: `has too large a filter, which ${detail}` };
    const parameter = { q: 'query', orderBy: 'indexName' }[member ?? ''] ?? member ?? '';
    return { pointer: pointerTo(requestPointer, parameter), detail };
  };
  try {
    return window.parse(body as JsonObject);
  } catch (error) {
    if (!(error instanceof Problem) || error.errors.length === 0) throw error;
    throw invalidFields(error.errors.map(inRequest), error.code);
  }
}
