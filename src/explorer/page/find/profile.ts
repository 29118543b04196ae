import { call } from '../api/client.js';
import type { Json, Page, Path, PathInUse, Product, Scalar } from '../api/types.js';
import { isScalar, valueAt } from '../common/json.js';
import { favouriteRank, isBookkeeping, isPrice } from '../common/property-kinds.js';
import { isLocale } from '../common/wording.js';

type Sampled = Pick<Product, 'sku' | 'parent' | 'properties'>;

/** What some products say of a category, or of the catalog. It costs the same at any size. */
export interface Profile {
  /** The paths that hold values, commonest first, without translations. */
  paths: PathInUse[];
  languages: string[];
  sample: Sampled[];
}

/** A facet worth showing, under the name of its URL parameter. */
export interface Suggestion {
  name: string;
  path: Path;
  ranges?: number[];
}

export const NO_PROFILE: Profile = { paths: [], languages: [], sample: [] };

const SAMPLED_FOR_PATHS = 2000;
const SAMPLED_FOR_VALUES = 500;
const MAX_VALUE_FACETS = 6;
const MAX_VALUE_LENGTH = 40;
/** A path that fewer of the sampled products have is no facet, unless it is a favourite. */
const MIN_SHARE = 0.05;

export async function readProfile(category: string | null, signal: AbortSignal): Promise<Profile> {
  const scope = category === null ? '' : `&category=${encodeURIComponent(category)}`;
  const sampling = {
    ...(category !== null && { where: { category: { under: category } } }),
    select: { parent: { field: 'parent' }, properties: { field: 'properties' } },
    take: SAMPLED_FOR_VALUES,
    total: false,
  };
  const [{ items }, sample] = await Promise.all([
    call<Page<PathInUse>>(
      `properties?sample=${SAMPLED_FOR_PATHS}&take=1000${scope}`,
      undefined,
      signal,
    ),
    call<Page<Sampled>>('search', sampling, signal),
  ]);
  return {
    paths: items
      .filter(({ path, types, count }) => path[0] !== 'translations' && types.object !== count)
      .sort((a, b) => b.count - a.count),
    languages: items.flatMap(({ path }) =>
      path[0] === 'translations' && path.length === 2 ? path.slice(1) : [],
    ),
    sample: sample.items,
  };
}

/** Only the paths that a URL parameter can name, and that a storefront with these keys shows. */
export const searchable = (profile: Profile, keys?: string[]): Profile => ({
  ...profile,
  paths: profile.paths.filter(
    ({ path }) => !path.some((key) => key.includes('.')) && (keys?.includes(path[0] ?? '') ?? true),
  ),
});

const scalarsOf = (value: Json | undefined): Scalar[] =>
  (Array.isArray(value) ? value : [value]).filter(isScalar);

const valuesAt = ({ sample }: Profile, path: Path): Scalar[] =>
  sample.flatMap(({ properties }) => scalarsOf(valueAt(properties, path)));

/** Short texts that are in use at a path, to offer while typing. */
export const textsInUse = (profile: Profile, path: Path): string[] =>
  [...new Set(valuesAt(profile, path).map(String))]
    .filter((text) => text.length <= MAX_VALUE_LENGTH)
    .sort()
    .slice(0, 200);

export function pricePathOf({ paths }: Profile): Path | undefined {
  const prices = paths.filter(({ path, types }) => types.number && isPrice(path));
  return (prices.find(({ path }) => path[0] === 'price') ?? prices[0])?.path;
}

/**
 * A path makes a good facet if its values are short and several styles share them. Counting styles
 * and not products keeps out what is one style's own and repeats only in its variants.
 */
function groupsStyles({ sample }: Profile, path: Path): boolean {
  const values = new Set<Scalar>();
  const pairs = new Set<string>();
  for (const { sku, parent, properties } of sample) {
    for (const value of scalarsOf(valueAt(properties, path))) {
      if (String(value).length > 2 * MAX_VALUE_LENGTH) return false;
      values.add(value);
      pairs.add(JSON.stringify([parent ?? sku, value]));
    }
  }
  if (values.size < 2) return false;
  return favouriteRank(path) !== undefined || values.size <= Math.max(3, 0.6 * pairs.size);
}

/** Bounds of one significant digit that split the values about evenly. */
function roundBounds(values: Scalar[]): number[] {
  const sorted = values.filter((value) => typeof value === 'number').sort((a, b) => a - b);
  const bounds = [0.2, 0.4, 0.6, 0.8].flatMap(
    (share) => sorted[Math.floor(share * sorted.length)]?.toPrecision(1) ?? [],
  );
  return [...new Set(bounds.map(Number))];
}

export function suggestFacets(profile: Profile): Suggestion[] {
  const commonest = profile.paths[0]?.count ?? 0;
  const rank = (path: Path): number => favouriteRank(path) ?? Number.MAX_SAFE_INTEGER;
  const byValue = profile.paths
    .filter(({ types }) => types.string ?? types.boolean ?? types.array)
    .filter(
      ({ path, count }) => count >= MIN_SHARE * commonest || favouriteRank(path) !== undefined,
    )
    .map(({ path }) => path)
    .filter((path) => !isBookkeeping(path) && !path.some(isLocale))
    .filter((path) => !/^(name|title|description)$/.test(path[0] ?? ''))
    .filter((path) => groupsStyles(profile, path))
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, MAX_VALUE_FACETS)
    .map((path) => ({ name: `properties.${path.join('.')}`, path }));

  const price = pricePathOf(profile);
  const ranges = price ? roundBounds(valuesAt(profile, price)) : [];
  if (!price || ranges.length === 0) return byValue;
  return [{ name: `range.${price.join('.')}`, path: price, ranges }, ...byValue];
}
