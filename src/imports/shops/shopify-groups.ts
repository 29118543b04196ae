import { copyLine, type Session } from '../../database/session.js';
import { sql } from '../../database/sql.js';
import type { SheetRow } from '../../tables/sheet.js';

export interface HandleRow {
  handle: string;
  row: SheetRow;
  /** False for a row that only adds an image. */
  isVariant: boolean;
  sku: string | undefined;
}

export interface GroupedRow extends HandleRow {
  /** An earlier row has it, or it is the handle of a parent. */
  skuIsTaken: boolean;
  /** A file may update only part of a product, so what is stored under its handle counts too. */
  hasStoredVariants: boolean;
  /** For a row without a SKU: that of the stored product with this handle, where it is not the handle itself. */
  storedSku: string | null;
}

/** Brings the rows of each handle together, wherever they stand in the file. PostgreSQL sorts them, so memory stays flat. */
export class HandleGroups {
  private constructor(private readonly session: Session) {}

  static async create(session: Session): Promise<HandleGroups> {
    await session.$executeRaw(sql`
      CREATE TEMPORARY TABLE shopify_row (handle text COLLATE "C", number int, "isVariant" boolean, sku text COLLATE "C", row text)`);
    return new HandleGroups(session);
  }

  async add(rows: HandleRow[]): Promise<void> {
    const lines = rows.map(({ handle, row, isVariant, sku }) =>
      copyLine([handle, row.number, isVariant, sku, JSON.stringify(row)]),
    );
    if (lines.length > 0) await this.session.copyInto('shopify_row', lines.join(''));
  }

  /** In the order of each handle's first row. */
  async *groups(): AsyncGenerator<GroupedRow[][]> {
    const batches = this.session.batches<Omit<GroupedRow, 'row' | 'sku'> & { row: string; sku: string | null }>(sql`
      SELECT handle, row, "isVariant", sku,
        sku IS NOT NULL AND (number > min(number) OVER (PARTITION BY sku) OR parent.name IS NOT NULL) AS "skuIsTaken",
        EXISTS (SELECT FROM "Product" WHERE parent = handle COLLATE "default") AS "hasStoredVariants",
        CASE WHEN sku IS NULL AND NOT EXISTS (SELECT FROM "Product" stored WHERE stored.sku = handle COLLATE "default") THEN (
          SELECT min(stored.sku) FROM "Product" stored WHERE stored.parent IS NULL
            AND (properties @> jsonb_build_object('handle', handle) OR properties @> jsonb_build_object('urlHandle', handle))
          HAVING count(*) = 1
        ) END AS "storedSku"
      FROM shopify_row
      LEFT JOIN (SELECT handle AS name FROM shopify_row WHERE "isVariant" GROUP BY 1 HAVING count(*) > 1) parent ON parent.name = sku
      ORDER BY min(number) OVER (PARTITION BY handle), number`);
    const open: GroupedRow[] = [];
    for await (const rows of batches) {
      const closed: GroupedRow[][] = [];
      for (const { row, sku, ...rest } of rows) {
        if (open[0] && open[0].handle !== rest.handle) closed.push(open.splice(0));
        open.push({ ...rest, sku: sku ?? undefined, row: JSON.parse(row) as SheetRow });
      }
      yield closed;
    }
    if (open.length > 0) yield [open];
    await this.session.$executeRaw(sql`DROP TABLE shopify_row`);
  }
}
