import { getHeapStatistics } from 'node:v8';
import type { CatalogSettings } from '../settings.js';

/** What the columns and the text indexes may hold between them. */
export function cacheBytesOf({ columnCacheMb }: CatalogSettings): number {
  // Dictionaries live on the heap, which must not run out whatever the setting says.
  const halfOfHeap = getHeapStatistics().heap_size_limit / 2;
  return Math.min(columnCacheMb * 1024 ** 2, halfOfHeap);
}
