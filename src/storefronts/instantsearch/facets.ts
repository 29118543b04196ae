import { LIMITS } from '../../limits.js';
import { invalid } from '../../problem.js';
import type { FacetResult, Query, ValueCount } from '../../query/query.js';
import type { FacetBody } from '../../query/search.schema.js';
import { levelOf, TREES, type Attribute, type Attributes, type Tree } from './attributes.js';
import { PrefixFinder } from './marking.js';
import { countsByLevel } from './node-paths.js';

export type FacetAttribute = Exclude<Attribute, { kind: 'objectID' }>;

/** The facets that one request asks for. */
export interface WantedFacets {
  attributes: FacetAttribute[];
  /** For `*`: also each level of the trees that has a value. */
  allLevels: boolean;
  /** How many values of each. */
  take: number;
  /** Set in a search among the values of one facet. */
  q?: string;
}

export interface FacetValue {
  value: string;
  count: number;
  /**
   * Several stored values have this text, such as 42 and "42", or two siblings of one name. Then
   * `count` is the sum of theirs, which is too high if a style has more than one of them.
   */
  isSum: boolean;
}

export interface CountedFacet {
  attribute: FacetAttribute;
  /** The most frequent first. */
  values: FacetValue[];
  stats?: { min: number; max: number };
}

const MAX_TREE_NODES = 50_000;

export function toFacetAttribute(attribute: Attribute, pointer: string): FacetAttribute {
  if (attribute.kind !== 'objectID') return attribute;
  throw invalid(pointer, 'names objectID, which can be filtered but not counted');
}

/** What `*` stands for, besides the levels of the trees. */
export function everyFacet(attributes: Attributes, pointer: string): FacetAttribute[] {
  return [...attributes.keys]
    .map((key) => attributes.find(key, pointer))
    .filter((attribute) => attribute.kind !== 'objectID');
}

/** The native facets, by name. All are narrow, since the client sends a search for each. */
export function nativeFacets({ attributes, allLevels, q }: WantedFacets): [string, FacetBody][] {
  const facets = new Map<string, FacetBody>();
  const addTree = (field: Tree) => facets.set(`tree ${field}`, { field, tree: true });
  if (allLevels) TREES.forEach(addTree);
  // More values than are shown, since a rare 42 adds to a frequent "42".
  const { take } = LIMITS;
  for (const attribute of attributes) {
    const { name } = attribute;
    if (attribute.kind === 'level') addTree(attribute.tree);
    else if (attribute.kind === 'codes')
      facets.set(`values ${name}`, { field: attribute.tree, take });
    else {
      const { path } = attribute;
      facets.set(`values ${name}`, { path, take, narrow: true, ...(q && { q }) });
      if (q === undefined) facets.set(`stats ${name}`, { path, ranges: [], narrow: true });
    }
  }
  return [...facets];
}

/** A tree facet gives the largest nodes of all levels, among which a small root may not be. */
export function withWholeTrees(query: Query): Query {
  const facets = query.facets?.map((facet) =>
    facet.kind === 'field' && facet.tree ? { ...facet, take: MAX_TREE_NODES } : facet,
  );
  return { ...query, facets };
}

/** Reads the results of `nativeFacets`. */
export function readFacets(
  { attributes, allLevels, take, q = '' }: WantedFacets,
  results: Record<string, FacetResult>,
): CountedFacet[] {
  const finder = new PrefixFinder(q);
  const valuesOf = (name: string): ValueCount[] => {
    const result = results[name];
    return result && 'values' in result ? result.values : [];
  };
  const levels: Record<Tree, ValueCount[][]> = {
    category: countsByLevel(valuesOf('tree category')),
    collection: countsByLevel(valuesOf('tree collection')),
  };
  const levelsIn = (tree: Tree) => levels[tree].map((_, level) => levelOf(tree, level));
  const all = allLevels ? [...attributes, ...TREES.flatMap(levelsIn)] : attributes;

  return [...new Map(all.map((one) => [one.name, one])).values()].map((attribute) => {
    const counted =
      attribute.kind === 'level'
        ? (levels[attribute.tree][attribute.level] ?? [])
        : valuesOf(`values ${attribute.name}`);
    // The values of a property have been searched by the native facet.
    const values = sumByText(counted).filter(
      ({ value }) => attribute.kind === 'property' || finder.fits(value),
    );
    const stats = statsOf(results[`stats ${attribute.name}`]);
    return { attribute, values: mostFrequentFirst(values).slice(0, take), stats };
  });
}

function sumByText(counted: readonly ValueCount[]): FacetValue[] {
  const byText = new Map<string, FacetValue>();
  for (const { value: scalar, count } of counted) {
    const value = typeof scalar === 'string' ? scalar : JSON.stringify(scalar);
    const same = byText.get(value);
    byText.set(value, { value, count: count + (same?.count ?? 0), isSum: same !== undefined });
  }
  return [...byText.values()];
}

export const mostFrequentFirst = (values: readonly FacetValue[]): FacetValue[] =>
  values.toSorted((a, b) => b.count - a.count || (a.value < b.value ? -1 : 1));

function statsOf(result: FacetResult | undefined): CountedFacet['stats'] {
  if (!result || 'values' in result) return undefined;
  const { min, max } = result;
  return min === null || max === null ? undefined : { min, max };
}
