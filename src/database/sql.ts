import { Prisma } from './generated/client.js';

export type Sql = Prisma.Sql;
export const { sql } = Prisma;

/** What runs SQL: a `Transaction` of Prisma Client, or plain `pg` as a `Session` or a pool. */
export interface SqlRunner {
  query<Row>(query: Sql): Promise<Row[]>;
  /** Gives the number of rows that the statement touched. */
  execute(query: Sql): Promise<number>;
}

/** A name that our own code chose. Users' text is always a parameter. */
export const identifier = (name: string): Sql => Prisma.raw(`"${name.replaceAll('"', '""')}"`);

/** A number of our own, written into the text, so that a prepared statement's plan can rely on it. */
export const constant = (value: number | null): Sql => Prisma.raw(`${value ?? 'NULL'}::int`);

export const commaList = (parts: Sql[]): Sql => Prisma.join(parts, ', ');
export const sqlAnd = (parts: Sql[]): Sql =>
  parts.length === 0 ? sql`TRUE` : Prisma.join(parts, ' AND ', '(', ')');
export const sqlOr = (parts: Sql[]): Sql =>
  parts.length === 0 ? sql`FALSE` : Prisma.join(parts, ' OR ', '(', ')');

export const jsonb = (value: unknown): Sql => sql`${JSON.stringify(value)}::jsonb`;
export const jsonbArray = (values: readonly unknown[]): Sql =>
  sql`${values.map((value) => JSON.stringify(value))}::jsonb[]`;

/** Makes `%`, `_` and `\` plain characters in a LIKE pattern. */
export const escapeLike = (text: string): string => text.replace(/[\\%_]/g, '\\$&');

export async function queryRow<Row>(runner: SqlRunner, query: Sql): Promise<Row> {
  const [row] = await runner.query<Row>(query);
  if (row === undefined) throw new Error('A query that always has a row had none.');
  return row;
}
