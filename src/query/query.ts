import type { Cast, Field, Filter } from './filter/filter.js';
import type { Json, Path } from '../json/json.js';
import type { Selection } from './selection.js';
import type { View } from './view.js';

export type SortKey = { descending: boolean } & (
  | { kind: 'field'; field: Field }
  | { kind: 'path'; path: Path; cast: Cast | undefined }
  | { kind: 'relevance' }
);

/**
 * Where a product stands in an order: for each key its value as JSON text, which loses no digit, or
 * null.
 */
export type Position = (string | null)[];

export type Facet = { name: string } & (
  | { kind: 'values'; path: Path; take: number; narrow: boolean; q: string | undefined }
  | { kind: 'ranges'; path: Path; bounds: number[]; narrow: boolean }
  | { kind: 'field'; field: 'category' | 'collection'; take: number; tree: boolean }
);

export interface Summary {
  name: string;
  path: Path;
}

/** The rank of a product whose SKU or barcode is the whole of `q`. */
export const EXACT_RANK = 0;

/** What the text index has found for `q`. */
export interface BestMatches {
  ids: Int32Array;
  /** For each id, where a page is sorted by them. Lower is better. */
  ranks: Int32Array | undefined;
  /** Where the matched words start and end. */
  highlight(name: string): [number, number][];
}

export interface Query {
  view: View;
  /** All of them must hold. */
  where: Filter[];
  q: string | undefined;
  match: 'words' | 'best';
  /** Under best match, it takes the place of `q` before an engine sees the query. */
  best?: BestMatches;
  highlight: boolean;
  /** Set for one item a style. The view then inherits. */
  grouping: { summaries: Summary[] } | undefined;
  /** Always ends with the id, so no two products tie. */
  order: SortKey[];
  after: Position | undefined;
  skip: number;
  take: number;
  total: boolean;
  facets: Facet[] | undefined;
  select: Selection[] | undefined;
  explain: boolean;
}

/** Whether a search tests only the products that have no variants. */
export const testsOffers = ({ grouping, view }: Pick<Query, 'grouping' | 'view'>): boolean =>
  grouping !== undefined || view.storefront !== undefined;

export interface ValueCount {
  value: Json;
  count: number;
  /** These two are for the nodes of a tree. */
  name?: string;
  parent?: string | null;
}

export interface RangeCount {
  from: number | null;
  to: number | null;
  count: number;
}

export type FacetResult<Stored = never> =
  | { values: (ValueCount | Stored)[] }
  | { min: number | null; max: number | null; ranges: RangeCount[] };
