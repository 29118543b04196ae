import type { RowReader } from '../database/row-reader.js';
import type { JsonObject } from '../json/json.js';
import { toProduct, type ProductRow } from '../query/product-row.js';
import type { Product } from '../query/product-fields.js';
import type { FacetResult, Position, Query } from '../query/query.js';
import { project } from '../query/selection.js';
import type { Plan } from './search-result.js';

export interface Hit<Stored = never> {
  /** As the answer shows it: whole, or what `select` makes of it. */
  product: Product | JsonObject | Stored;
  /** Only the page's last hit has one, since a sort key may be as long as a product. */
  position?: Position;
}

export interface EngineAnswer<Stored = never> {
  /** One more than `take`, if there are that many. */
  hits: Hit<Stored>[];
  total: number | undefined;
  facets: Record<string, FacetResult<Stored>> | undefined;
  plan: Plan;
}

/** Makes the hit of each row of a page. */
export function hitMaker<Row extends ProductRow, Stored>(
  { select, take }: Pick<Query, 'select' | 'take'>,
  reader: RowReader<Stored>,
  positionOf: (product: Product, row: Row) => Position,
): (row: Row, index: number) => Hit<Stored> {
  return (row, index) => {
    const product = toProduct(row);
    // The row to spare is never shown, so a strict `select` must not judge it.
    if (index === take) return { product };
    return {
      product: select ? reader.keepDerived(project(product, select)) : reader.keep(product),
      position: index === take - 1 ? positionOf(product, row) : undefined,
    };
  };
}

/** The total, where a page that is not full gives it away. */
export function totalFromPage(
  { after, skip, take }: Pick<Query, 'after' | 'skip' | 'take'>,
  found: number,
): number | undefined {
  const isLastPage = found <= take && take > 0 && !after && (found > 0 || skip === 0);
  return isLastPage ? skip + found : undefined;
}
