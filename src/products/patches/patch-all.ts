import { setImmediate as yieldToOthers } from 'node:timers/promises';
import type { Session } from '../../database/session.js';
import { sql, type Sql } from '../../database/sql.js';
import { LONG_VALUES_BYTES } from '../../query/product-row.js';
import { about, checkProducts } from '../check-product.js';
import { explainWriteError } from '../write-errors.js';
import {
  applyPatch,
  EXACT_COLUMNS,
  storePatched,
  type ExactRow,
  type Patched,
} from './apply-patch.js';
import { BulkRenames } from './bulk-renames.js';
import type { ProductPatch } from './product-patch.js';

const BATCH_ROWS = 500;
const BATCH_CHARS = 4 * 1024 ** 2;
const PORTION_MS = 50;

/**
 * Patches the products that a condition on `product` matches, in bounded memory, and returns their
 * number. It can run once in a session.
 */
export async function patchAll(
  session: Session,
  condition: Sql,
  patch: ProductPatch,
): Promise<number> {
  // Chosen and locked first, in one order, so that the edit cannot change which products it applies
  // to.
  const count = await session.execute(sql`
    CREATE TEMPORARY TABLE chosen AS
    SELECT id, ${LONG_VALUES_BYTES} AS size FROM "Product" product
    WHERE ${condition} ORDER BY id FOR NO KEY UPDATE`);
  const batches = sql`
    SELECT array_agg(id) AS ids FROM (
      SELECT id, row_number() OVER running / ${BATCH_ROWS}::int AS by_count,
        sum(size) OVER running / ${BATCH_CHARS}::int AS by_size
      FROM chosen WINDOW running AS (ORDER BY id)
    ) numbered GROUP BY by_count, by_size ORDER BY by_count, by_size`;

  const renames = new BulkRenames(session);
  for await (const [batch] of session.batches<{ ids: number[] }>(batches, 1)) {
    const rows = await session.query<ExactRow>(
      sql`SELECT ${EXACT_COLUMNS} FROM "Product" product
        WHERE id = ANY (${batch?.ids}::int[]) ORDER BY id`,
    );
    for (const patched of inPortions(rows, patch)) {
      await yieldToOthers();
      await checkProducts(
        session,
        patched.map(({ content }) => content),
      );
      await renames.add(patched.filter(({ changesSku }) => changesSku));
      const others = patched.filter(({ changesSku }) => !changesSku);
      await storePatched(session, others).catch(explainWriteError(others[0]?.content.sku ?? ''));
    }
  }
  await renames.store();
  return count;
}

/**
 * A patch can make small products large, and can be slow, so what it gives is handed on in bounded
 * portions.
 */
function* inPortions(rows: ExactRow[], patch: ProductPatch): Generator<Patched[]> {
  let portion: Patched[] = [];
  let size = 0;
  let started = performance.now();
  for (const row of rows) {
    let patched: Patched | undefined;
    try {
      patched = applyPatch(row, patch);
    } catch (error) {
      throw about(row.sku, error);
    }
    if (patched) portion.push(patched);
    size += (patched?.propertiesText?.length ?? 0) + (patched?.content.description?.length ?? 0);
    const isFull = size >= BATCH_CHARS || performance.now() - started >= PORTION_MS;
    if (!isFull && row !== rows.at(-1)) continue;
    yield portion;
    portion = [];
    size = 0;
    started = performance.now();
  }
}
