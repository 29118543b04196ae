import { identifier, sql, type Sql } from '../../database/sql.js';
import { pointerTo, type Path } from '../../json/json.js';
import type { Cast, Field, FilledCondition } from '../../query/filter/filter.js';
import { filledSql } from '../../query/sql/filled.sql.js';
import { PROPERTIES } from '../../query/sql/filter.sql.js';
import { jsonAt, sortable } from '../../query/sql/json-filter.sql.js';
import { STORED_VIEW, type Relation, type StorefrontParts, type View } from '../../query/view.js';

/** Something to read for each product. */
export interface ProductValue {
  /** A `jsonb` expression on a row called `product`. */
  value: Sql;
  /** The view that the row is from. The stored one by default. */
  view?: Relation;
  /** Whether a change to one of the product's parents may change it. */
  followsParents?: boolean;
}

export type ColumnName =
  | { path: Path; cast?: Cast }
  | { field: Field | 'collections' }
  | { filled: Omit<FilledCondition, 'kind'> }
  | { special: 'parents' | 'passing' };

/** Where the values of a cached column come from. */
export interface ColumnSource extends ProductValue {
  /** Names the column in the store, and in the `plan` of an answer. */
  key: string;
  /** What it is made from, in a form that can be stored. */
  reads: ColumnName;
  /** The view that it belongs to. The stored one by default. */
  of?: View;
}

export const valueInView = (value: Sql, view: View): ProductValue =>
  view === STORED_VIEW ? { value } : { value, view, followsParents: view.inherits };

/**
 * A storefront's own columns are `passingSource` and those on `media`, of which it may hide a part.
 * At the keys that it lists, it shares those of the view that hides nothing, and `sourcesFor` lets
 * it have no others.
 */
export function inView(source: ColumnSource, given: View): ColumnSource {
  const { reads } = source;
  if (given.storefront && 'filled' in reads && reads.filled.field === 'media') {
    const key = `unchecked ${given.key}`;
    const view = { key, products: given.storefront.unchecked, locales: given.locales };
    return { ...source, view, followsParents: true, of: given, key: `${given.key} ${source.key}` };
  }
  const view = given.storefront?.unhidden ?? given;
  if (view === STORED_VIEW) return source;
  return {
    ...source,
    ...valueInView(source.value, view),
    of: view,
    key: `${view.key} ${source.key}`,
  };
}

/** True for the products that a storefront shows if they are offers. */
export const passingSource = (view: View, { verdicts }: StorefrontParts): ColumnSource => ({
  key: `${verdicts.key}`,
  reads: { special: 'passing' },
  of: view,
  value: sql`to_jsonb(product.passes)`,
  view: verdicts,
  followsParents: true,
});

/** It follows the parents, since a parent may be replaced by another product with its SKU. */
export const PARENT_IDS: ColumnSource = {
  key: 'parentId',
  reads: { special: 'parents' },
  value: sql`to_jsonb((SELECT id FROM "Product" parent WHERE parent.sku = product.parent))`,
  followsParents: true,
};

export function pathSource(path: Path, cast?: Cast): ColumnSource {
  const value = jsonAt(PROPERTIES, path);
  return {
    key: JSON.stringify([path, cast]),
    reads: { path, cast },
    value: cast ? sql`to_jsonb(${sortable(value, cast)})` : value,
  };
}

export const fieldSource = (field: Field | 'collections'): ColumnSource => ({
  key: field,
  reads: { field },
  value: sql`to_jsonb(product.${identifier(field)})`,
});

/** It holds only true and false, so that long descriptions take no room. */
export const filledSource = ({ field, keys }: Omit<FilledCondition, 'kind'>): ColumnSource => ({
  key: `filled ${pointerTo('', field, ...keys)}`,
  reads: { filled: { field, keys } },
  value: sql`to_jsonb(${filledSql({ field, keys })})`,
});

/** Undefined for a storefront's own column, if the view is no storefront's. */
export function sourceNamed(name: ColumnName, view: View): ColumnSource | undefined {
  if ('path' in name) return inView(pathSource(name.path, name.cast), view);
  if ('field' in name) return inView(fieldSource(name.field), view);
  if ('filled' in name) return inView(filledSource(name.filled), view);
  if (name.special === 'parents') return PARENT_IDS;
  return view.storefront && passingSource(view, view.storefront);
}
