import { pointerTo, type Json } from '../json/json.js';
import { LIMITS } from '../limits.js';
import { overLimit } from '../problem.js';
import { parseWith } from '../validation/parse-with.js';
import { parseFacet } from './facets.js';
import { parseWhere } from './filter/parse-where.js';
import { parsePosition } from './position.js';
import type { Query, SortKey } from './query.js';
import { DEFAULT_SEARCH_TAKE, searchSchema, type SortKeyBody } from './search.schema.js';
import { parseSelection } from './selection.js';
import { STORED_VIEW, type View } from './view.js';

const BY_ID: SortKey = { kind: 'field', field: 'id', descending: false };
const BY_RELEVANCE: SortKey = { kind: 'relevance', descending: false };

export function parseQuery(json: Json | undefined = {}, view: View = STORED_VIEW): Query {
  const body = parseWith(searchSchema, json);
  const q = body.q?.trim() || undefined;
  if (q && q.length > LIMITS.queryLength)
    throw overLimit('/q', `is over the limit of ${LIMITS.queryLength} characters`);
  const keys = [body.orderBy ?? []].flat().map(toSortKey);
  const order = [...(q && keys.length === 0 ? [BY_RELEVANCE] : keys), BY_ID];
  return {
    view,
    where: parseWhere(body.where),
    q,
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
