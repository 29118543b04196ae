import { call, hasStatus } from './client.js';
import type { SearchResult } from './types.js';

export interface SearchRequest {
  /** The storefront to look through, if any. */
  storefront?: string;
  body: Record<string, unknown>;
}

/** A server without memory for the cache has only the plain search of words. */
let hasBestMatch = true;

export const searchPath = ({ storefront }: SearchRequest): string =>
  storefront ? `storefronts/${encodeURIComponent(storefront)}/search` : 'search';

/** The body as this server can answer it. Bulk edits use it too, to choose the same products. */
export function supported(body: SearchRequest['body']): SearchRequest['body'] {
  const { match, highlight, ...plain } = body;
  return hasBestMatch ? body : plain;
}

export async function search(request: SearchRequest, signal?: AbortSignal): Promise<SearchResult> {
  const body = supported(request.body);
  try {
    return await call(searchPath(request), body, signal);
  } catch (error) {
    const lacksMemory = hasStatus(error, 503) && error.message.includes('COLUMN_CACHE_MB');
    if (!lacksMemory || !body.match || request.storefront) throw error;
    hasBestMatch = false;
    return search(request, signal);
  }
}

export const withMembers = (request: SearchRequest, members: object): SearchRequest => ({
  ...request,
  body: { ...request.body, ...members },
});
