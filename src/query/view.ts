import type { Caller } from '../access/api-keys.js';
import { sql, type Sql } from '../database/sql.js';
import { Problem } from '../problem.js';
import type { FilledCondition } from './filter/filter.js';

/**
 * Which products exist for a read, and what each looks like. Reads name these two relations in
 * place of the tables, so whatever a view hides is gone before any filter, sort or facet runs.
 */
export interface View {
  /** It has the columns of "Product". */
  readonly products: Sql;
  /** It has the columns of "Relationship", and no edge to a product that the view hides. */
  readonly relationships: Sql;
  /** Names the view in the column cache. One without a key is left to SQL. */
  readonly key: string | undefined;
  /** Whether a change to a product may change what its variants look like. */
  readonly inherits: boolean;
  /** The languages that it shows, the best first. */
  readonly locales: readonly string[];
  /** Set for a storefront's view, of which a search tests only the offers. */
  readonly storefront?: StorefrontParts;
}

/** A storefront's view taken apart, for the engines that work in memory. */
export interface StorefrontParts {
  readonly code: string;
  /** The same for as long as it shows the same products and keys. */
  readonly key: string;
  readonly keys: ReadonlySet<string>;
  readonly synonyms: readonly string[][];
  /** The same products with nothing hidden. At the `keys`, the two have the same values. */
  readonly unhidden: View;
  /** Like the view's `products`, for rows that are already known to be shown. */
  readonly unchecked: Sql;
  /** For every product, its `id` and whether it `passes`. An offer that passes is shown. */
  readonly verdicts: Relation;
}

/** Something with a row for each product, which the column cache can read values from. */
export type Relation = Pick<View, 'key' | 'products' | 'locales'>;

/** Every product, as it is stored. Prisma Client knows no other view. */
export const STORED_VIEW: View = {
  products: sql`"Product"`,
  relationships: sql`"Relationship"`,
  key: 'stored',
  inherits: false,
  locales: [],
};

/** False in a storefront for a key that it hides, and for `properties` as a whole. */
export function showsPlace(
  { storefront }: View,
  { field, keys: [key] }: Omit<FilledCondition, 'kind'>,
): boolean {
  if (!storefront || field !== 'properties') return true;
  return key !== undefined && storefront.keys.has(key);
}

/** The view of a SELECT that gives all the columns of "Product". */
export function viewOf(select: Sql): View {
  const products = sql`(${select})`;
  const relationships = sql`(
    SELECT * FROM "Relationship" link
    WHERE EXISTS (SELECT FROM ${products} shown WHERE shown.id = link."sourceId")
      AND EXISTS (SELECT FROM ${products} shown WHERE shown.id = link."targetId")
  )`;
  return { ...STORED_VIEW, products, relationships, key: undefined };
}

/** The last argument of every read of products. */
export interface ReadContext {
  /** The key that asks, if there is one. */
  caller?: Caller;
  /** Cancels the read. */
  signal?: AbortSignal;
  /** The stored view by default. */
  view?: View;
}

/** For a read of what lies outside any view, such as a product's past. */
export function requireStoredView({ view = STORED_VIEW }: ReadContext, what: string): void {
  if (view === STORED_VIEW) return;
  throw new Problem('forbidden', `${what} cannot be used with a view that hides products.`);
}
