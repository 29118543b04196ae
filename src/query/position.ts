import { createHash } from 'node:crypto';
import { z } from 'zod';
import { parseExactly, stringifyExactly } from '../json/exact-json.js';
import type { Json } from '../json/json.js';
import { parseJson } from '../json/parse-json.js';
import { decodeCursor, foreignCursor } from './cursor.js';
import { isNullable, type Field, type FieldValue } from './filter/filter.js';
import { parseFieldValue } from './filter/parse-field-filter.js';
import type { Product } from './product-fields.js';
import type { Position, SortKey } from './query.js';

const fingerprint = (order: readonly SortKey[]): string =>
  createHash('sha256').update(JSON.stringify(order)).digest('base64url').slice(0, 6);

/** A cursor names its order, since its position means nothing in another. */
export const toCursorJson = (order: readonly SortKey[], position: Position): Json => [
  fingerprint(order),
  ...position.map(respelled),
];

/** SQL gives `9.50` where the cache gives `9.5`, and a cursor must not tell which has answered. */
const respelled = (text: string | null): string | null =>
  text && stringifyExactly(parseExactly(text));

const cursorSchema = z.array(z.string().nullable());
const relevanceSchema = z.int32().min(0);

export function parsePosition(cursor: string, order: readonly SortKey[]): Position {
  const [mark, ...position] = decodeCursor(cursor, cursorSchema);
  const isOfThisOrder =
    mark === fingerprint(order) &&
    position.length === order.length &&
    order.every((key, index) => isValueOf(key, position[index] ?? null));
  if (!isOfThisOrder) throw foreignCursor();
  return position;
}

function isValueOf(key: SortKey, text: string | null): boolean {
  if (text === null) return canBeNull(key);
  try {
    const value: unknown = key.kind === 'field' ? fieldValue(key.field, text) : JSON.parse(text);
    if (key.kind === 'relevance') return z.validate(relevanceSchema, value);
    return key.kind === 'path' && key.cast ? typeof value === 'number' : true;
  } catch {
    return false;
  }
}

export const canBeNull = (key: SortKey): boolean =>
  key.kind === 'path' || (key.kind === 'field' && isNullable(key.field));

export const fieldValue = (field: Field, text: string): FieldValue =>
  parseFieldValue(field, parseJson(text), '');

export const fieldPosition = (product: Product, field: Field): string | null =>
  product[field] === null ? null : JSON.stringify(product[field]);

/** How an engine says things about one sort key. */
export interface KeyTests<Test, Key extends SortKey> {
  beyond(key: Key, value: string): Test;
  equals(key: Key, value: string): Test;
  isNull(key: Key): Test;
  and(tests: Test[]): Test;
  or(tests: Test[]): Test;
}

/** The filter that a cursor stands for: everything later in the order, where nulls come last. */
export function afterPosition<Test, Key extends SortKey>(
  order: readonly Key[],
  position: Position,
  tests: KeyTests<Test, Key>,
): Test {
  const [key, ...laterKeys] = order;
  const [value = null, ...laterValues] = position;
  if (!key) return tests.or([]);
  const tied = value === null ? tests.isNull(key) : tests.equals(key, value);
  return tests.or([
    ...(value === null ? [] : [tests.beyond(key, value)]),
    ...(value !== null && canBeNull(key) ? [tests.isNull(key)] : []),
    ...(laterKeys.length > 0
      ? [tests.and([tied, afterPosition(laterKeys, laterValues, tests)])]
      : []),
  ]);
}
