import { identifier, sql, type Sql } from '../../database/sql.js';
import type { Path } from '../../json/json.js';
import type { Cast, Field } from '../../query/filter/filter.js';
import { PROPERTIES } from '../../query/sql/filter.sql.js';
import { jsonAt, sortable } from '../../query/sql/json-filter.sql.js';
import { STORED_VIEW, type View } from '../../query/view.js';

/** Something to read for each product. */
export interface ProductValue {
  /** A `jsonb` expression on a row called `product`. */
  value: Sql;
  /** The view that the row is from. The stored one by default. */
  view?: View;
  /** Whether a change to one of the product's parents may change it. */
  followsParents?: boolean;
}

/** Where the values of a cached column come from. */
export interface ColumnSource extends ProductValue {
  /** Names the column in the store, and in the `plan` of an answer. */
  key: string;
}

export function inView(source: ColumnSource, view: View): ColumnSource {
  if (view === STORED_VIEW) return source;
  return { ...source, key: `${view.key} ${source.key}`, view, followsParents: view.inherits };
}

/** It follows the parents, since a parent may be replaced by another product with its SKU. */
export const PARENT_IDS: ColumnSource = {
  key: 'parentId',
  value: sql`to_jsonb((SELECT id FROM "Product" parent WHERE parent.sku = product.parent))`,
  followsParents: true,
};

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
