import { serverError, SQL_STATE } from '../../database/database-errors.js';
import type { Session } from '../../database/session.js';
import { sql } from '../../database/sql.js';
import { asRecords, updateFrom, type Patched } from './apply-patch.js';
import { explainWriteError } from '../write-errors.js';

/**
 * The products of a bulk edit whose SKU changes. A rename reaches other rows: it changes the
 * `parent` of the variants, and frees a SKU. So these products are set aside until every product
 * has been read and patched, and the result does not depend on ids or on where a batch ends.
 */
export class BulkRenames {
  private isEmpty = true;

  constructor(private readonly session: Session) {}

  async add(products: readonly Patched[]): Promise<void> {
    if (products.length === 0) return;
    const target = this.isEmpty ? sql`CREATE TEMPORARY TABLE renamed AS` : sql`INSERT INTO renamed`;
    await this.session.execute(sql`
      ${target} SELECT new.*, (SELECT sku FROM "Product" WHERE id = new.id) AS "oldSku"
      FROM ${asRecords(products)}`);
    this.isEmpty = false;
  }

  /**
   * A product that takes the SKU of another must wait until that one has been renamed. The first
   * round is of those that wait for none, the second of those that waited for the first, and so on.
   * Products that wait for each other in a circle come last, and are refused as duplicates.
   */
  async store(): Promise<void> {
    if (this.isEmpty) return;
    const { session } = this;
    await session.execute(sql`CREATE INDEX ON renamed (sku)`);
    await session.execute(sql`ALTER TABLE renamed ADD PRIMARY KEY (id)`);
    await session.execute(sql`ANALYZE renamed (id, sku, "oldSku")`);
    const rounds = sql`
      WITH RECURSIVE scheduled (id, "oldSku", round) AS (
        SELECT id, "oldSku", 1 FROM renamed taker
        WHERE NOT EXISTS (SELECT FROM renamed WHERE "oldSku" = taker.sku)
        UNION ALL
        SELECT taker.*, round + 1 FROM scheduled,
          LATERAL (SELECT id, "oldSku" FROM renamed WHERE sku = scheduled."oldSku" OFFSET 0) taker
      )
      SELECT array_agg(id)::text AS ids FROM renamed LEFT JOIN scheduled USING (id)
      GROUP BY round ORDER BY round NULLS LAST`;

    for await (const batch of session.batches<{ ids: string }>(rounds)) {
      for (const { ids } of batch) {
        const round = sql`${ids}::int[]`;
        const records = sql`(SELECT * FROM renamed WHERE id = ANY (${round})) new`;
        await session.execute(updateFrom(records, round)).catch(explainRenameError);
      }
    }
  }
}

/** Only the database knows which of the SKUs is taken: "Key (sku)=(A8) already exists". */
function explainRenameError(error: unknown): never {
  const cause = serverError(error);
  const taken = cause?.state === SQL_STATE.unique ? /=\((.*)\)/s.exec(cause.detail ?? '') : null;
  return explainWriteError(taken?.[1] ?? '')(error);
}
