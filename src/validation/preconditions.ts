import { Problem } from '../problem.js';

/** The values of the headers of the same names. */
export interface Preconditions {
  ifMatch?: string;
  ifNoneMatch?: string;
}

const tagsIn = (header: string): string[] => header.split(',').map((tag) => tag.trim());

/** The weak comparison that If-None-Match asks for. */
export const isAmong = (etag: string, header: string): boolean =>
  tagsIn(header).some((tag) => tag === '*' || tag.replace(/^W\//, '') === etag);

/** `etag` is that of what is stored under `code`, or undefined if nothing is. */
export function checkPreconditions(
  noun: string,
  code: string,
  etag: string | undefined,
  { ifMatch, ifNoneMatch }: Preconditions,
): void {
  const fits = (tag: string): boolean => etag !== undefined && (tag === '*' || tag === etag);
  if (ifMatch !== undefined && !tagsIn(ifMatch).some(fits)) {
    const detail = `The ${noun} has changed or gone since that ETag. Read it again.`;
    throw new Problem('precondition_failed', detail);
  }
  if (ifNoneMatch !== undefined && etag !== undefined && isAmong(etag, ifNoneMatch)) {
    const detail = `The ${noun} "${code}" exists, and If-None-Match forbids replacing it.`;
    throw new Problem('precondition_failed', detail);
  }
}
