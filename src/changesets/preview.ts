import type { Session } from '../database/session.js';
import { sql } from '../database/sql.js';
import { currentChangeset } from '../database/write-context.js';
import { changedProducts, countEdges, MAX_LISTED_CHARS } from './changed-products.js';
import type { Preview } from './changesets.schema.js';

const LISTED_PRODUCTS = 100;
const MAX_POINTERS = 1000;

export interface ChangeOutcome {
  changeset?: string;
  preview?: Preview;
}

/**
 * Runs `work`, and adds its `changeset` to the result. A dry run does all the work as well, reads
 * its `preview` from the history that the triggers have just written, and takes everything back. So
 * it meets every refusal that the real run would, and cannot show anything else than that does.
 */
export async function withOutcome<Result extends object>(
  session: Session,
  dryRun: boolean | undefined,
  work: () => Promise<Result>,
): Promise<Result & ChangeOutcome> {
  await session.execute(sql`SAVEPOINT untouched`);
  const result = await work();
  const changeset = await currentChangeset(session);
  if (!dryRun) return { ...result, ...(changeset && { changeset }) };

  const preview = changeset
    ? await previewChanges(session, changeset)
    : { products: [], pointers: [] };
  await session.execute(sql`ROLLBACK TO untouched`);
  return { ...result, preview };
}

async function previewChanges(session: Session, changeset: string): Promise<Preview> {
  const products: Preview['products'] = [];
  const counts = new Map<string, number>();
  let listedChars = 0;
  for await (const { product } of changedProducts(session, changeset)) {
    if (products.length < LISTED_PRODUCTS && listedChars < MAX_LISTED_CHARS) {
      products.push(product);
      listedChars += JSON.stringify(product).length;
    }
    for (const { pointer } of product.diff) {
      const count = counts.get(pointer) ?? 0;
      if (count > 0 || counts.size < MAX_POINTERS) counts.set(pointer, count + 1);
    }
  }
  const pointers = [...counts]
    .map(([pointer, count]) => ({ pointer, count }))
    .sort((a, b) => b.count - a.count || (a.pointer < b.pointer ? -1 : 1));
  return { products, pointers, ...(await countEdges(session, changeset)) };
}
