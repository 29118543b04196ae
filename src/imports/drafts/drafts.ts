import type { Json } from '../../json/json.js';
import type { ProductContent } from '../../products/product.js';
import type { Note } from '../import-report.js';

export const KINDS = ['products'] as const;
export type Kind = (typeof KINDS)[number];

export const MAPPABLE_FIELDS = [
  'sku',
  'name',
  'description',
  'category',
  'parent',
  'collections',
  'media',
  'properties',
];

/** What a row says about a product. A field that it does not mention is undefined. */
export interface ProductDraft extends Partial<ProductContent> {
  sku: string;
  /** The SKU was made up, and gets `~2`, `~3` where it repeats. */
  skuIsDerived?: boolean;
}

export interface Drafts {
  products: ProductDraft;
}

export type Remark = Pick<Note, 'column' | 'detail'>;

export type DraftEntry = { [K in Kind]: { kind: K; row: number; draft: Drafts[K] } }[Kind];

/** What readers hand to the import. */
export type Entry =
  | DraftEntry
  | { kind: 'rejection'; row: number; faults: Remark[] }
  | ({ kind: 'warning'; row: number | null } & Remark);

export const rejection = (row: number, column: string | null, detail: string): Entry => ({
  kind: 'rejection',
  row,
  faults: [{ column, detail }],
});

export const warning = (row: number | null, column: string | null, detail: string): Entry => ({
  kind: 'warning',
  row,
  column,
  detail,
});

/** Rejects the row that is being read. */
export class RowFault extends Error {
  constructor(
    readonly column: string | null,
    detail: string,
  ) {
    super(detail);
  }
}

/** A row's columns or keys, in the file's order. */
export type Members = [key: string, value: Json][];
