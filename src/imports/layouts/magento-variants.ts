import { copyLine } from '../../database/copy-text.js';
import type { Session } from '../../database/session.js';
import { sql } from '../../database/sql.js';
import type { Warn } from '../notes.js';

/** What a configurable product says of one of its variants. */
export interface Variation {
  sku: string;
  parent: string;
  /** The configurable product's row. */
  row: number;
  options: [code: string, value: string][];
}

const COLUMN = 'configurable_variations';

/** In Magento the parent names its variants, and its row may stand anywhere in the file. */
export class Variations {
  private constructor(private readonly session: Session) {}

  static async create(session: Session): Promise<Variations> {
    await session.execute(sql`
      CREATE TEMPORARY TABLE variation (
        sku text, parent text, row int, options json, "hasRow" boolean)`);
    return new Variations(session);
  }

  async add(variations: Variation[]): Promise<void> {
    const lines = variations.map(({ sku, parent, row, options }) =>
      copyLine([sku, parent, row, JSON.stringify(options), false]),
    );
    if (lines.length > 0) await this.session.copyInto('variation', lines.join(''));
  }

  /** Call it once all are added. A product has one parent, so the first that names it is that. */
  async settle(warn: Warn): Promise<void> {
    await this.session.execute(sql`CREATE INDEX ON variation (sku)`);
    await this.session.execute(sql`ANALYZE variation`);
    const isLater = sql`
      EXISTS (SELECT FROM variation first WHERE sku = later.sku AND row < later.row)`;
    const later = sql`SELECT sku, row FROM variation later WHERE ${isLater} ORDER BY row`;
    for await (const rows of this.session.batches<Variation>(later)) {
      for (const { sku, row } of rows)
        warn(row, COLUMN, `names "${sku}", which stays the variant of an earlier row.`);
    }
    await this.session.execute(sql`DELETE FROM variation later WHERE ${isLater}`);
  }

  /** For the SKUs of some rows. */
  async of(skus: string[]): Promise<Map<string, Variation>> {
    const found = await this.session.query<Variation>(sql`
      UPDATE variation SET "hasRow" = TRUE WHERE sku = ANY (${skus}::text[]) RETURNING *`);
    return new Map(found.map((variation) => [variation.sku, variation]));
  }

  /** The stored products that are named as variants and have no row. This ends its use. */
  async *withoutRows(warn: Warn): AsyncGenerator<Variation[]> {
    const query = sql`
      SELECT DISTINCT ON (row, sku) *,
        EXISTS (SELECT FROM "Product" WHERE sku = variation.sku) AS "isStored"
      FROM variation WHERE NOT "hasRow" ORDER BY row, sku`;
    for await (const rows of this.session.batches<Variation & { isStored: boolean }>(query)) {
      for (const { sku, row } of rows.filter(({ isStored }) => !isStored))
        warn(row, COLUMN, `names "${sku}", which is no product.`);
      yield rows.filter(({ isStored }) => isStored);
    }
    await this.session.execute(sql`DROP TABLE variation`);
  }
}
