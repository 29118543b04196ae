import { Prisma } from './generated/client.js';
import { identifier, queryRow, sql, type Sql, type SqlRunner } from './sql.js';

/** How much of a listing is in memory at once. A single row may be larger. */
export const PORTION_BYTES = 4 * 1024 ** 2;

/** What a row takes besides its long values, so that a portion is bounded in rows as well. */
const ROW_BYTES = 300;

/** A query whose rows may be of any size. */
export interface Listing {
  /** It must order its rows completely, since it may be run more than once. */
  rows: Sql;
  /** The names of its `jsonb` columns that may hold a long value. */
  longJson?: readonly string[];
  /** Likewise for its columns of text, or of arrays of text. */
  longText?: readonly string[];
  /** A cheaper way to the same rows, which gives undefined unless they are surely small. */
  shortcut?(runner: SqlRunner): Promise<unknown[] | undefined>;
}

/** The size of a row of `table`. `#>` unpacks a value, so that compression hides nothing. */
export function bytesSql(
  { longJson = [], longText = [] }: Pick<Listing, 'longJson' | 'longText'>,
  table = 'listed',
): Sql {
  const column = (name: string): string => `${identifier(table).text}.${identifier(name).text}`;
  const sizes = [
    ...longJson.map((name) => `pg_column_size(${column(name)} #> '{}')`),
    ...longText.map((name) => `octet_length(${column(name)}::text)`),
  ];
  return Prisma.raw([ROW_BYTES, ...sizes.map((size) => `coalesce(${size}, 0)`)].join(' + '));
}

/**
 * All the rows, or undefined if they are more than one portion.
 *
 * The statement that reads the rows measures them too, to save a round trip. PostgreSQL adds up
 * the sizes until they pass the limit, and in that case sends only one row, to say so.
 * Long values stay on its disk until they are measured or sent.
 */
export async function readIfSmall<Row>(
  runner: SqlRunner,
  listing: Listing,
): Promise<Row[] | undefined> {
  const surelySmall = await listing.shortcut?.(runner);
  if (surelySmall) return surelySmall as Row[];

  const rows = await runner.query<Row & { isLarge: boolean }>(sql`
    WITH listed AS MATERIALIZED (${listing.rows}),
    size AS MATERIALIZED (
      SELECT EXISTS (
        SELECT FROM (
          SELECT sum(${bytesSql(listing)}) OVER (ROWS UNBOUNDED PRECEDING) AS bytes FROM listed
        ) running WHERE bytes > ${PORTION_BYTES}::int
      ) AS "isLarge"
    )
    SELECT *, (TABLE size) FROM listed LIMIT (SELECT 1 FROM size WHERE "isLarge")`);
  return rows[0]?.isLarge ? undefined : rows;
}

/** Any listing, a portion at a time. `runner` must be a transaction that sees one state. */
export async function* readInPortions<Row>(
  runner: SqlRunner,
  listing: Listing,
): AsyncGenerator<Row[]> {
  const { sizes } = await queryRow<{ sizes: number[] }>(
    runner,
    sql`SELECT coalesce(json_agg(${bytesSql(listing)}), '[]') AS sizes
      FROM (${listing.rows}) listed`,
  );
  await runner.execute(sql`DECLARE listing NO SCROLL CURSOR FOR ${listing.rows}`);
  for (const rowCount of portionLengths(sizes)) {
    yield await runner.query<Row>(Prisma.raw(`FETCH ${rowCount} FROM listing`));
  }
  await runner.execute(sql`CLOSE listing`);
}

/** How many rows of these sizes go into each portion. */
function* portionLengths(sizes: readonly number[]): Generator<number> {
  let rowCount = 0;
  let bytes = 0;
  for (const size of sizes) {
    if (rowCount > 0 && bytes + size > PORTION_BYTES) {
      yield rowCount;
      rowCount = 0;
      bytes = 0;
    }
    rowCount++;
    bytes += size;
  }
  if (rowCount > 0) yield rowCount;
}
