import { copyLine } from '../../database/copy-text.js';
import type { Session } from '../../database/session.js';
import { sql } from '../../database/sql.js';
import type { SheetRow } from '../../formats/sheet.js';
import { inGroups } from '../tables/row-groups.js';

export interface HandleRow {
  handle: string;
  row: SheetRow;
  /** False for a row that only adds an image. */
  isVariant: boolean;
  sku: string | undefined;
}

export interface GroupedRow extends HandleRow {
  /** Another row has a better claim to this row's SKU, or the SKU is the handle of a parent. */
  skuIsTaken: boolean;
}

/** The rows of one handle, in the file's order. */
export interface HandleGroup {
  handle: string;
  rows: GroupedRow[];
}

type SortedRow = Omit<GroupedRow, 'row' | 'sku'> & { row: string; sku: string | null };

const toGroupedRow = ({ row, sku, ...rest }: SortedRow): GroupedRow => ({
  ...rest,
  sku: sku ?? undefined,
  row: JSON.parse(row) as SheetRow,
});

/**
 * Where several rows have one SKU, the first keeps it, unless a later one has the handle of the
 * product that is stored under that SKU.
 */
const SORTED_ROWS = sql`
  WITH parent AS (
    SELECT handle AS sku FROM shopify_row WHERE "isVariant" GROUP BY 1 HAVING count(*) > 1
  ), holder AS (
    SELECT DISTINCT ON (repeated.sku) repeated.sku, number
    FROM shopify_row repeated
    LEFT JOIN "Product" stored ON stored.sku = repeated.sku COLLATE "default"
    WHERE repeated.sku IN (SELECT sku FROM shopify_row GROUP BY 1 HAVING count(*) > 1)
    ORDER BY repeated.sku,
      (handle IN (properties ->> 'handle', properties ->> 'urlHandle')) IS NOT TRUE, number
  )
  SELECT handle, row, "isVariant", sku,
    parent.sku IS NOT NULL OR coalesce(holder.number <> shopify_row.number, FALSE) AS "skuIsTaken"
  FROM shopify_row LEFT JOIN parent USING (sku) LEFT JOIN holder USING (sku)
  ORDER BY min(shopify_row.number) OVER (PARTITION BY handle), shopify_row.number`;

/**
 * Brings the rows of each handle together, wherever they stand in the file. PostgreSQL sorts them.
 */
export class HandleGroups {
  /** Rows that come from one element of a JSON file share their own number. */
  private rowCount = 0;

  private constructor(private readonly session: Session) {}

  static async create(session: Session): Promise<HandleGroups> {
    await session.execute(sql`
      CREATE TEMPORARY TABLE shopify_row (
        handle text COLLATE "C", number int, "isVariant" boolean, sku text COLLATE "C", row text)`);
    return new HandleGroups(session);
  }

  async add(rows: HandleRow[]): Promise<void> {
    const lines = rows.map(({ handle, row, isVariant, sku }) =>
      copyLine([handle, ++this.rowCount, isVariant, sku, JSON.stringify(row)]),
    );
    if (lines.length > 0) await this.session.copyInto('shopify_row', lines.join(''));
  }

  /** In the order of each handle's first row. */
  async *groups(): AsyncGenerator<HandleGroup[]> {
    await this.session.execute(sql`ANALYZE shopify_row`);
    const batches = this.session.batches<SortedRow>(SORTED_ROWS);
    for await (const groups of inGroups(batches, ({ handle }) => handle)) {
      yield groups.map((rows) => ({ handle: rows[0]!.handle, rows: rows.map(toGroupedRow) }));
    }
    await this.session.execute(sql`DROP TABLE shopify_row`);
  }
}
