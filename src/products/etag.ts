import { Problem } from '../problem.js';
import type { Product } from './product.js';

/** The values of the headers of the same names. */
export interface Preconditions {
  ifMatch?: string;
  ifNoneMatch?: string;
}

/** The time of creation tells a product from its predecessor even where ids have been restarted. */
export const etagOf = ({ id, version, createdAt }: Product): string =>
  `"${id}-${Date.parse(createdAt).toString(36)}-${version}"`;

const tagsIn = (header: string): string[] => header.split(',').map((tag) => tag.trim());

/** The weak comparison that If-None-Match asks for. */
export const isAmong = (product: Product, header: string): boolean =>
  tagsIn(header).some((tag) => tag === '*' || tag.replace(/^W\//, '') === etagOf(product));

export function checkPreconditions(current: Product | undefined, { ifMatch, ifNoneMatch }: Preconditions): void {
  if (ifMatch !== undefined && !(current && tagsIn(ifMatch).some((tag) => tag === '*' || tag === etagOf(current)))) {
    throw new Problem('precondition_failed', 'The product has changed or gone since that ETag. Read it again.');
  }
  if (ifNoneMatch !== undefined && current && isAmong(current, ifNoneMatch)) {
    throw new Problem(
      'precondition_failed',
      `The product "${current.sku}" exists, and If-None-Match forbids replacing it.`,
    );
  }
}
