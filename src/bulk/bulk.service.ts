import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { withOutcome } from '../changesets/preview.js';
import { Database } from '../database/database.js';
import type { Session } from '../database/session.js';
import { sql, sqlAnd, type Sql } from '../database/sql.js';
import { explainInUse } from '../database/tree-nodes.js';
import type { WriteContext } from '../database/write-context.js';
import { leavesOf } from '../query/filter/filter.js';
import { parseWhere } from '../query/filter/parse-where.js';
import { toJson } from '../json/parse-json.js';
import { invalid } from '../problem.js';
import { resolveFilters } from '../query/sql/resolve-filter.js';
import { filterSql } from '../query/sql/filter.sql.js';
import { LONG_VALUES_BYTES } from '../query/product-row.js';
import { STORED_VIEW } from '../query/view.js';
import { parseWith } from '../validation/parse-with.js';
import {
  bulkDeleteSchema,
  bulkUpdateSchema,
  type BulkDelete,
  type BulkResult,
  type BulkUpdate,
} from './bulk.schema.js';
import { BulkRenames } from './bulk-renames.js';
import { about, checkProducts } from '../products/check-product.js';
import { deleteProducts } from '../products/delete-products.js';
import {
  applyPatch,
  EXACT_COLUMNS,
  storePatched,
  type ExactRow,
  type Patched,
} from '../products/patches/apply-patch.js';
import {
  fromJsonPatch,
  fromMergePatch,
  type ProductPatch,
} from '../products/patches/product-patch.js';
import { explainWriteError } from '../products/write-errors.js';

const BATCH_ROWS = 500;
const BATCH_CHARS = 4 * 1024 ** 2;
const PORTION_MS = 50;

@Injectable()
export class BulkService {
  constructor(private readonly database: Database) {}

  /** Counts the products that match, changed or not. */
  async update(body: BulkUpdate, context: WriteContext = {}): Promise<BulkResult> {
    const request = parseWith(bulkUpdateSchema, toJson(body));
    const patch = patchOf(request);
    return this.run(request, context, (session, condition) => updateAll(session, condition, patch));
  }

  /** Counts the products that go, variants included. */
  async delete(body: BulkDelete, context: WriteContext = {}): Promise<BulkResult> {
    const { cascade = false, ...request } = parseWith(bulkDeleteSchema, toJson(body));
    const refusal =
      'Some of these products have variants or relationships. ' +
      'Remove those first, or add "cascade": true.';
    return this.run(request, context, (session, condition) =>
      deleteProducts(session, condition, cascade).catch(explainInUse(refusal)),
    );
  }

  private async run(
    { where, all, dryRun }: BulkUpdate | BulkDelete,
    context: WriteContext,
    work: (session: Session, condition: Sql) => Promise<number>,
  ): Promise<BulkResult> {
    const filters = parseWhere(where);
    if (!all && filters.flatMap(leavesOf).length === 0)
      throw invalid('/where', 'holds no condition; add "all": true if you mean every product');
    const edit = async (session: Session): Promise<BulkResult> => {
      const resolved = await resolveFilters(session, STORED_VIEW, filters);
      return { count: await work(session, sqlAnd(resolved.map(filterSql))) };
    };
    return this.database.bulk(
      (session) => withOutcome(session, dryRun, () => edit(session)),
      context,
    );
  }
}

function patchOf({ merge, patch }: BulkUpdate): ProductPatch {
  if (merge && !patch) return fromMergePatch(merge);
  if (patch && !merge) return fromJsonPatch(patch, '/patch');
  throw invalid('', 'must have exactly one of merge, patch');
}

async function updateAll(session: Session, condition: Sql, patch: ProductPatch): Promise<number> {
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
