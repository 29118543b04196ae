import { copyLine } from '../../database/copy-text.js';
import type { Session } from '../../database/session.js';
import { sql } from '../../database/sql.js';
import type { SheetRow } from '../../formats/sheet.js';
import { LIMITS } from '../../limits.js';
import { Problem } from '../../problem.js';

export interface KeyedRow {
  row: SheetRow;
  /** Undefined for a row that is in no group. */
  key: string | undefined;
  /** The row's own cell for the key is empty. */
  isUnnamed?: boolean;
  sku?: string | undefined;
}

export interface RowGroup {
  /** Undefined for a single row that is in no group. */
  key: string | undefined;
  /** Whether a row that names a group has the key as its SKU. */
  isKeyTaken: boolean;
  rows: SheetRow[];
}

interface SortedRow {
  key: string | null;
  /** The number of its group's first row. */
  first: number;
  isKeyTaken: boolean;
  row: string;
}

/** A row that names no group, and whose SKU is a group's key, is that group's parent. */
const SORTED_ROWS = sql`
  WITH placed AS (
    SELECT number, row, coalesce(own.key, given.key) AS key
    FROM keyed_row given
    LEFT JOIN (SELECT DISTINCT key FROM keyed_row) own ON "isUnnamed" AND own.key = given.sku
  )
  SELECT key, row, taken.sku IS NOT NULL AS "isKeyTaken",
    CASE WHEN key IS NULL THEN number ELSE min(number) OVER (PARTITION BY key) END AS first
  FROM placed
  LEFT JOIN (SELECT DISTINCT sku FROM keyed_row WHERE NOT "isUnnamed") taken ON taken.sku = key
  ORDER BY first, number`;

/** Has PostgreSQL bring the rows of each group together, wherever they stand in the file. */
export class RowGroups {
  private constructor(private readonly session: Session) {}

  static async create(session: Session): Promise<RowGroups> {
    await session.execute(sql`
      CREATE TEMPORARY TABLE keyed_row (
        number int, key text COLLATE "C", "isUnnamed" boolean, sku text COLLATE "C", row text)`);
    return new RowGroups(session);
  }

  async add(rows: KeyedRow[]): Promise<void> {
    const lines = rows.map(({ row, key, isUnnamed = false, sku }) =>
      copyLine([row.number, key, isUnnamed, sku, JSON.stringify(row)]),
    );
    if (lines.length > 0) await this.session.copyInto('keyed_row', lines.join(''));
  }

  /** In the order of their first rows. */
  async *groups(): AsyncGenerator<RowGroup[]> {
    await this.session.execute(sql`ANALYZE keyed_row`);
    const batches = this.session.batches<SortedRow>(SORTED_ROWS);
    for await (const groups of inGroups(
      batches,
      ({ key, first }) => key ?? first,
      LIMITS.rowsInGroup,
    )) {
      yield groups.map((rows) => ({
        key: rows[0]!.key ?? undefined,
        isKeyTaken: rows[0]!.isKeyTaken,
        rows: rows.map(({ row }) => JSON.parse(row) as SheetRow),
      }));
    }
    await this.session.execute(sql`DROP TABLE keyed_row`);
  }
}

/** Gathers the neighbours that have one key, also across batches. */
export async function* inGroups<Row>(
  batches: AsyncIterable<Row[]>,
  keyOf: (row: Row) => string | number,
  maxRows = Infinity,
): AsyncGenerator<Row[][]> {
  let open: Row[] = [];
  for await (const rows of batches) {
    const closed: Row[][] = [];
    for (const row of rows) {
      if (open.length > 0 && keyOf(open[0]!) !== keyOf(row)) {
        closed.push(open);
        open = [];
      }
      if (open.push(row) <= maxRows) continue;
      throw new Problem(
        'limit_exceeded',
        `"${keyOf(row)}" has over ${maxRows} rows, which is the limit for one parent. ` +
          'Choose another column with "variantsBy", or set format=csv.',
      );
    }
    yield closed;
  }
  if (open.length > 0) yield [open];
}
