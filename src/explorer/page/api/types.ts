// The shapes of the public API, as far as the page reads them.

export type Scalar = string | number | boolean;
export type Json = Scalar | null | Json[] | JsonObject;
export type JsonObject = { [key: string]: Json };
export type Path = string[];

export type Medium = { kind: string; url: string; title?: string | null };

/** What a write may change of a product. */
export type Content = {
  sku: string;
  name: string;
  description: string | null;
  category: string | null;
  parent: string | null;
  collections: string[];
  media: Medium[];
  properties: JsonObject;
};

export interface Product extends Omit<Content, 'properties'> {
  properties: JsonObject | null;
  version: number;
  updatedAt: string;
  changedBy?: string | null;
}

export interface Summary {
  min: number | null;
  max: number | null;
  values: Scalar[];
}

export interface Hit extends Product {
  highlights?: { name?: [start: number, end: number][] };
  group?: { count: number; best: Product; summary?: Record<string, Summary> };
}

export interface Page<Item> {
  items: Item[];
  next: string | null;
  total?: number;
}

export interface FacetValue {
  value: Scalar;
  count: number;
  name?: string;
  parent?: string | null;
}

export interface FacetResult {
  values?: FacetValue[];
  ranges?: { from: number | null; to: number | null; count: number }[];
}

export interface SearchResult extends Page<Hit> {
  facets: Record<string, FacetResult>;
  match?: { words: 'all' | 'some'; corrections: Record<string, string[]> };
}

export interface PathInUse {
  path: Path;
  count: number;
  types: Record<string, number>;
}

/** A category or a collection. */
export interface TreeNode {
  code: string;
  name: string;
  parent: string | null;
  schema?: Json;
}

export interface Storefront {
  code: string;
  name: string;
  locales: string[];
  properties: string[];
}

export interface ChangedProduct {
  sku: string;
  change: 'created' | 'updated' | 'deleted';
  diff: { pointer: string; from?: Json; to?: Json }[];
}

export interface Preview {
  products: ChangedProduct[];
  pointers: { pointer: string; count: number }[];
  relationships?: number;
}

/** The answer of a bulk edit or an undo. */
export interface Outcome {
  count: number;
  skipped?: number;
  changeset?: string;
  preview?: Preview;
}

export interface Changeset {
  id: string;
  at: string;
  changedBy: string | null;
  created: number;
  updated: number;
  deleted: number;
  relationships?: number;
}

export interface ImportNote {
  row: number | null;
  column: string | null;
  detail: string;
}

export interface ImportReport {
  format: string;
  created: number;
  updated: number;
  unchanged: number;
  deleted: number;
  rejected: number;
  errors: ImportNote[];
  warnings: ImportNote[];
  columns: string[];
  firstRows?: Record<string, string>[];
  suggested: string[];
  changeset?: string;
  preview?: Preview;
}

export interface Problem extends Partial<
  Pick<ImportReport, 'columns' | 'firstRows' | 'suggested'>
> {
  code?: string;
  detail?: string;
  skus?: string[];
  errors?: { pointer?: string; detail: string }[];
}
