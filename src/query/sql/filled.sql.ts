import { sql, type Sql } from '../../database/sql.js';
import type { FilledCondition } from '../filter/filter.js';
import { factsOf } from '../product-fields.js';
import { columnOf } from '../product-row.js';
import { jsonAt } from './json-filter.sql.js';

/** What JavaScript's `trim` removes. PostgreSQL's own `\s` depends on the database's locale. */
const SPACES = String.raw`\t-\r \u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff`;

/** In strict mode, a test of another type of value is unknown, and no array is unwrapped. */
const EMPTY = `strict $ ? (@ == null || @ like_regex "^[${SPACES}]*$" || @.size() == 0)`;

/** Whether a `jsonb` value is there, and is not null, blank or an empty list. It is never NULL. */
export const isFilled = (value: Sql): Sql => sql`((${value} @? ${EMPTY}::jsonpath) IS FALSE)`;

/** On a table called `product`. */
export function filledSql({ field, keys }: Omit<FilledCondition, 'kind'>): Sql {
  const column = columnOf(field);
  const json = factsOf(field).column === 'jsonb' ? column : sql`to_jsonb(${column})`;
  return isFilled(jsonAt(json, keys));
}
