// Which text index gives way to which. Strangers decide when a storefront's is used, so that use
// must not take best match away from those who have a key.

import type { TextScope } from './index-loader.js';
import type { LiveIndex } from './live-index.js';

export type IndexKind = 'catalog' | 'storefront';

export const kindOf = ({ storefront }: TextScope): IndexKind =>
  storefront ? 'storefront' : 'catalog';

export const MAX_INDEXES: Record<IndexKind, number> = { catalog: 8, storefront: 32 };

/** An index in use keeps its memory, or two locales would take turns at building theirs. */
const IDLE_MS = 60_000;
const IDLE_MS_FOR_STOREFRONT = 15 * 60_000;

/** Whether the other is from before a change to the same storefront. */
export const supersedes = ({ scope }: LiveIndex, { scope: other }: LiveIndex): boolean =>
  scope.storefront?.code === other.storefront?.code &&
  scope.storefront?.key !== other.storefront?.key;

/** Whether an index may be dropped to make room for another. */
export function givesWayTo(index: LiveIndex, other: LiveIndex): boolean {
  // It was only built at the start, and no search has missed it so far.
  if (!index.isUsed && other.isUsed) return true;
  const idleMs = performance.now() - index.lastUsed;
  const kind = kindOf(index.scope);
  if (kind === kindOf(other.scope)) return idleMs > IDLE_MS || supersedes(other, index);
  return kind === 'storefront' || idleMs > IDLE_MS_FOR_STOREFRONT;
}
