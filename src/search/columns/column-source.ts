import { identifier, sql, type Sql } from '../../database/sql.js';
import type { Path } from '../../json/json.js';
import type { Cast, Field } from '../../query/filter/filter.js';
import { PROPERTIES } from '../../query/sql/filter.sql.js';
import { jsonAt, sortable } from '../../query/sql/json-filter.sql.js';

/** Where the values of a cached column come from. */
export interface ColumnSource {
  /** Names the column in the store, and in the `plan` of an answer. */
  key: string;
  /** A `jsonb` expression on a row called `product`. */
  value: Sql;
}

export function pathSource(path: Path, cast?: Cast): ColumnSource {
  const value = jsonAt(PROPERTIES, path);
  return {
    key: JSON.stringify([path, cast]),
    value: cast ? sql`to_jsonb(${sortable(value, cast)})` : value,
  };
}

export const fieldSource = (field: Field | 'collections'): ColumnSource => ({
  key: field,
  value: sql`to_jsonb(product.${identifier(field)})`,
});
