import { call, type Page, type Product } from './api.js';
import { scopeOf } from './state.js';

/** A facet worth showing, under the name of its URL parameter. */
export interface Suggestion {
  name: string;
  ranges?: number[];
}

interface PathInUse {
  path: string[];
  count: number;
  types: Record<string, number>;
}

const MAX_VALUE_FACETS = 6;

/**
 * Suggests facets: common paths whose values repeat, and a price. It judges by a sample of
 * products, so that a path such as a barcode is never counted over the whole catalog.
 */
export async function suggestFacets(current: URLSearchParams): Promise<Suggestion[]> {
  const categories = current.getAll('category');
  const inCategory =
    categories.length === 1 ? `&category=${encodeURIComponent(categories[0] ?? '')}` : '';
  const [paths, sample] = await Promise.all([
    call<Page<PathInUse>>(`properties?sample=2000&take=1000${inCategory}`),
    call<Page<Product>>('search', { ...scopeOf(current), take: 400, total: false }),
  ]);
  const valuesAt = (path: string[]): unknown[] =>
    sample.items.flatMap(
      ({ properties }) =>
        path.reduce<unknown>(
          (inner, key) => (inner as Record<string, unknown> | null)?.[key],
          properties,
        ) ?? [],
    );

  const common = paths.items
    .filter(({ path }) => !path.some((key) => key.includes('.')))
    .sort((a, b) => b.count - a.count);
  const price = common
    .filter(({ path, types }) => types.number && path.some((key) => /price|cost/i.test(key)))
    .sort((a, b) => Number(b.path[0] === 'price') - Number(a.path[0] === 'price'))[0];
  const repeating = common.filter(({ path, types }) => {
    if (!types.string && !types.boolean && !types.array) return false;
    const values = valuesAt(path).filter(
      (value) => typeof value === 'boolean' || (typeof value === 'string' && value.length <= 40),
    );
    const distinct = new Set(values).size;
    return distinct > 1 && distinct <= Math.max(3, 0.7 * values.length);
  });
  return [
    ...(price
      ? [{ name: `range.${price.path.join('.')}`, ranges: roundBounds(valuesAt(price.path)) }]
      : []),
    ...repeating
      .slice(0, MAX_VALUE_FACETS)
      .map(({ path }) => ({ name: `properties.${path.join('.')}` })),
  ];
}

/** Bounds of one significant digit that split the values about evenly. */
function roundBounds(values: unknown[]): number[] {
  const sorted = values.filter((value) => typeof value === 'number').sort((a, b) => a - b);
  return [
    ...new Set(
      [0.2, 0.4, 0.6, 0.8]
        .flatMap((share) => sorted[Math.floor(share * sorted.length)]?.toPrecision(1) ?? [])
        .map(Number),
    ),
  ];
}
