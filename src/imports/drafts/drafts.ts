import type { RelationshipKey } from '../../graph/relationship.dto.js';
import type { Schema } from '../../categories/compile-schema.js';
import type { Json, JsonObject, Path } from '../../json/json.js';
import { CONTENT_FIELDS, type ProductContent } from '../../query/product-fields.js';
import type { Note } from '../notes.js';

export const KINDS = [
  'products',
  'categories',
  'collections',
  'relationship-types',
  'relationships',
] as const;
export type Kind = (typeof KINDS)[number];

/** The column or key in which an export gives a product's version. */
export const VERSION_KEY = '_version';

export const FIELDS_OF_KIND: Record<Kind, readonly string[]> = {
  products: CONTENT_FIELDS,
  categories: ['code', 'name', 'parent', 'schema', 'properties'],
  collections: ['code', 'name', 'parent', 'properties'],
  'relationship-types': ['type', 'acyclic', 'group'],
  relationships: ['source', 'type', 'target', 'properties'],
};

/**
 * A SKU from the `name` means the stored product that has both. The other two are for products that
 * a shop's reader has looked for and not found, so they mean no stored product.
 */
export type SkuSource = 'name' | 'id' | 'handle';

/** What a row says about a product. A field that it does not mention is undefined. */
export interface ProductDraft extends Partial<ProductContent> {
  sku: string;
  /** What the SKU was made up from, if it was. Where such a SKU is taken, it gets `~2`, `~3`. */
  skuSource?: SkuSource;
  /** The real SKU that replaces `sku`, which an earlier import made up. */
  newSku?: string;
  /**
   * It inherits from its parent, which it may name as its shop does, and its variants follow it.
   */
  isFromShop?: boolean;
  /** Its variants are called by its name, a dash and their options. */
  namesVariants?: boolean;
  /** The column of `parent`, if that is a guess. A parent that is nowhere is then dropped. */
  guessedParentColumn?: string;
  /** The `_version` that the product had when it was exported. */
  exportedVersion?: number;
  /** What is to be removed from the stored properties, before the row's own are merged in. */
  cleared?: Path[];
}

export interface NodeDraft {
  code: string;
  name?: string;
  parent?: string | null;
}

export interface CategoryDraft extends NodeDraft {
  schema?: Schema | null;
  properties?: JsonObject | null;
}

export interface CollectionDraft extends NodeDraft {
  properties?: JsonObject | null;
}

export interface TypeDraft {
  type: string;
  acyclic?: boolean;
  group?: string | null;
}

export interface RelationshipDraft extends RelationshipKey {
  properties?: JsonObject | null;
  /** It comes from a product's row, which the report counts instead. */
  isUncounted?: boolean;
}

export interface Drafts {
  products: ProductDraft;
  categories: CategoryDraft;
  collections: CollectionDraft;
  'relationship-types': TypeDraft;
  relationships: RelationshipDraft;
}

export type Remark = Pick<Note, 'column' | 'detail'>;

/** An `implied` draft is no row of the file, but something that a row names. */
export type DraftEntry<Kinds extends Kind = Kind> = {
  [K in Kinds]: { kind: K; row: number; draft: Drafts[K]; implied?: boolean };
}[Kinds];

/** What readers hand to the import. */
export type Entry = DraftEntry | { kind: 'rejection'; row: number; faults: Remark[] };

export const rejection = (row: number, column: string | null, detail: string): Entry => ({
  kind: 'rejection',
  row,
  faults: [{ column, detail }],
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
