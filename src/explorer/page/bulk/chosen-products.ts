import { send } from '../api/client.js';
import { supported, type SearchRequest } from '../api/search.js';

/**
 * The search, as a bulk edit or an export takes it. A grouped search would choose only variants,
 * and miss the values that they inherit from a parent. So a parent that matches is chosen too.
 */
export function chosenBy({ body }: SearchRequest): object {
  const { groupVariants, where = {}, ...members } = supported(body);
  return { ...members, where, inherit: true };
}

export async function downloadWorkbook(selection: SearchRequest): Promise<void> {
  const body = { ...chosenBy(selection), format: 'xlsx', withVersion: true };
  const response = await send('exports', { body });
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement('a'), { href, download: 'products.xlsx' }).click();
  // The download has begun by then.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
