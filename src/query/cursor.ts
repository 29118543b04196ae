import type { z } from 'zod';
import { invalid, type Problem } from '../problem.js';
import type { Json } from '../json/json.js';
import { parseJson } from '../json/parse-json.js';

export interface Page<T> {
  items: T[];
  next: string | null;
}

export const encodeCursor = (position: Json): string =>
  Buffer.from(JSON.stringify(position)).toString('base64url');

export const foreignCursor = (): Problem =>
  invalid(
    '/after',
    'is not a cursor of this list in this order; ' +
      'pass the "next" of the previous page, or start again',
  );

export function decodeCursor<T>(cursor: string, schema: z.ZodType<T>): T {
  try {
    const position = parseJson(Buffer.from(cursor, 'base64url').toString());
    if (encodeCursor(position) === cursor) return schema.parse(position);
  } catch {
    // However it is wrong, the remedy is the same.
  }
  throw foreignCursor();
}

/** `rows` were fetched with one to spare, which tells whether another page follows. */
export function toPage<T>(rows: T[], take: number, positionOf: (row: T) => Json): Page<T> {
  const items = rows.slice(0, take);
  const last = items.at(-1);
  return {
    items,
    next: rows.length > take && last !== undefined ? encodeCursor(positionOf(last)) : null,
  };
}
