import type { Caller } from '../access/api-keys.js';
import { sql, type Sql } from '../database/sql.js';
import { Problem } from '../problem.js';

/**
 * Which products exist for a read, and what each looks like. Reads name these two relations in
 * place of the tables, so whatever a view hides is gone before any filter, sort or facet runs.
 */
export interface View {
  /** It has the columns of "Product". */
  readonly products: Sql;
  /** It has the columns of "Relationship", and no edge to a product that the view hides. */
  readonly relationships: Sql;
  /** Names the view in the column cache, which holds only views that show every product. */
  readonly key: string | undefined;
  /** Whether a change to a product may change what its variants look like. */
  readonly inherits: boolean;
  /** The languages that it shows, the best first. */
  readonly locales: readonly string[];
}

/** Every product, as it is stored. Prisma Client knows no other view. */
export const STORED_VIEW: View = {
  products: sql`"Product"`,
  relationships: sql`"Relationship"`,
  key: 'stored',
  inherits: false,
  locales: [],
};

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
