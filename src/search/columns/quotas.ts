// Each new column costs a scan of the catalog and holds memory, and searches decide which are
// built. These rules keep a stream of made-up locales or paths from taking over the cache.

import type { CachedColumn } from './cached-column.js';
import type { ColumnSource } from './column-source.js';
import type { ColumnStore } from './column-store.js';

/** A guest is a column that only the searches of storefronts use. */
export type ColumnRequest = Pick<CachedColumn, 'source' | 'isGuest'>;

const IDLE_MS = 60_000;
const MAX_LOCALE_VIEWS = 12;
const MAX_GUESTS = 128;
/** A storefront lists its top-level keys, but there is no end to the paths below them. */
const MAX_UNPROVEN_GUESTS = 32;

export const isIdle = ({ lastUsed }: CachedColumn): boolean =>
  performance.now() - lastUsed > IDLE_MS;

/** `coming` are the columns that are queued or being built. */
export function isOneLocaleTooMany(
  sources: readonly ColumnSource[],
  store: ColumnStore | undefined,
  coming: readonly ColumnRequest[],
): boolean {
  const localeViewsOf = (some: readonly ColumnSource[]): (string | undefined)[] =>
    some.flatMap(({ view }) => (view?.locales.length ? [view.key] : []));
  const [wanted] = localeViewsOf(sources);
  if (wanted === undefined) return false;

  const active = store?.columnsByLastUse().filter((column) => !isIdle(column)) ?? [];
  const counted = [...active, ...coming].filter(({ isGuest }) => !isGuest);
  const inUse = new Set(localeViewsOf(counted.map(({ source }) => source)));
  return !inUse.has(wanted) && inUse.size >= MAX_LOCALE_VIEWS;
}

/** A path that may be made up: it is nested or cast, and has not been seen to hold any value. */
export function isUnproven({
  source: { reads },
  dictionary,
}: Partial<CachedColumn> & ColumnRequest): boolean {
  const isNested = 'path' in reads && (reads.path.length > 1 || reads.cast !== undefined);
  return isNested && !dictionary?.hasValues;
}

/** Whether these may become guests. Idle guests are dropped from the store to make room for them. */
export function admitsGuests(
  missing: readonly ColumnSource[],
  store: ColumnStore | undefined,
  coming: readonly ColumnRequest[],
): boolean {
  const fitWithin = (limit: number, isCounted: (column: ColumnRequest) => boolean): boolean => {
    const counts = (column: ColumnRequest): boolean => column.isGuest && isCounted(column);
    const built = store?.columnsByLastUse().filter(counts) ?? [];
    const wanted = missing.filter((source) => counts({ source, isGuest: true })).length;
    const surplus = built.length + coming.filter(counts).length + wanted - limit;
    if (wanted === 0 || surplus <= 0) return true;

    const idle = built.filter(isIdle).slice(0, surplus);
    if (idle.length < surplus) return false;
    for (const { source } of idle) store?.columns.delete(source.key);
    return true;
  };
  return fitWithin(MAX_UNPROVEN_GUESTS, isUnproven) && fitWithin(MAX_GUESTS, () => true);
}
