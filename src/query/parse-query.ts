import { pointerTo, type Json } from '../json/json.js';
import { LIMITS } from '../limits.js';
import { invalid, overLimit } from '../problem.js';
import { parseWith } from '../validation/parse-with.js';
import { parseFacet, parseWords } from './facets.js';
import { parseWhere } from './filter/parse-where.js';
import { parsePosition } from './position.js';
import type { Query, SortKey, Summary } from './query.js';
import {
  DEFAULT_SEARCH_TAKE,
  searchSchema,
  type CheckedSearch,
  type SortKeyBody,
} from './search.schema.js';
import { parseSelection } from './selection.js';
import { localeChain, seenView } from './seen-view.js';
import { requireStoredView, STORED_VIEW, type View } from './view.js';

const BY_ID: SortKey = { kind: 'field', field: 'id', descending: false };
const BY_RELEVANCE: SortKey = { kind: 'relevance', descending: false };

export function parseQuery(json: Json | undefined = {}, view: View = STORED_VIEW): Query {
  const body = parseWith(searchSchema, json);
  return toQuery(body, viewOfSearch(body, view));
}

/** The view stands for the body's `inherit` and `locale`. */
export function toQuery(body: CheckedSearch, view: View): Query {
  const q = parseWords(body.q, '/q');
  const { match = 'words', highlight = false } = body;
  if (highlight && match !== 'best') throw invalid('/highlight', 'needs "match": "best"');
  if (highlight && body.select?.highlights)
    throw invalid('/select/highlights', 'would hide the highlights; choose another name');
  const keys = [body.orderBy ?? []].flat().map(toSortKey);
  const order = [...(q && keys.length === 0 ? [BY_RELEVANCE] : keys), BY_ID];
  return {
    view,
    where: parseWhere(body.where),
    q,
    match,
    highlight,
    grouping: parseGrouping(body),
    order,
    after: typeof body.after === 'string' ? parsePosition(body.after, order) : undefined,
    skip: body.skip ?? 0,
    take: body.take ?? DEFAULT_SEARCH_TAKE,
    total: body.total ?? true,
    facets: body.facets && parseNamed(body.facets, '/facets', LIMITS.facets, parseFacet),
    select: body.select && parseNamed(body.select, '/select', LIMITS.selectEntries, parseSelection),
    explain: body.explain ?? false,
  };
}

function viewOfSearch(body: CheckedSearch, callersView: View): View {
  const inherits = Boolean(body.inherit) || Boolean(body.groupVariants);
  const view = seenView(inherits, body.locale ? localeChain(body.locale) : []);
  if (view === STORED_VIEW && body.match !== 'best') return callersView;
  requireStoredView({ view: callersView }, 'Inheritance, locales and best match');
  return view;
}

function parseGrouping({
  groupVariants,
  summarize,
  select = {},
}: CheckedSearch): Query['grouping'] {
  if (!groupVariants) {
    if (summarize) throw invalid('/summarize', 'needs "groupVariants": true');
    return undefined;
  }
  if ('group' in select)
    throw invalid('/select/group', 'would hide the group; choose another name');
  const toSummary = (name: string, { path }: { path: string[] }): Summary => ({ name, path });
  return { summaries: parseNamed(summarize ?? {}, '/summarize', LIMITS.summaries, toSummary) };
}

/** Cursors hold a hash of these objects, so their keys must stay in this order. */
function toSortKey(body: SortKeyBody): SortKey {
  const descending = body.direction === 'desc';
  if ('field' in body) return { kind: 'field', field: body.field, descending };
  return { kind: 'path', path: body.path, cast: body.cast, descending };
}

function parseNamed<Body, Parsed>(
  bodies: Record<string, Body>,
  pointer: string,
  limit: number,
  parse: (name: string, body: Body, pointer: string) => Parsed,
): Parsed[] {
  const entries = Object.entries(bodies);
  if (entries.length > limit)
    throw overLimit(pointer, `has ${entries.length} entries; the limit is ${limit}`);
  return entries.map(([name, body]) => parse(name, body, pointerTo(pointer, name)));
}
