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

/** A product as the answer shows it. */
export function itemOf(product: Product, { select, highlight, best }: ItemOptions): JsonObject {
  const item = select ? project(product, select) : product;
  if (!highlight) return item;
  return { ...item, highlights: { name: best?.highlight(product.name) ?? [] } };
}

type ItemOptions = Pick<Query, 'select' | 'highlight' | 'best'>;

/** Makes the hit of each row of a page. */
export function hitMaker<Row extends ProductRow, Stored>(
  query: ItemOptions & Pick<Query, 'take'>,
  reader: RowReader<Stored>,
  positionOf: (product: Product, row: Row) => Position,
): (row: Row, index: number) => Hit<Stored> {
  const { select, take } = query;
  return (row, index) => {
    const product = toProduct(row);
    // The row to spare is never shown, so a strict `select` must not judge it.
    if (index === take) return { product };
    const item = itemOf(product, query);
    return {
      product: select ? reader.keepDerived(item) : reader.keep(item),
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
