// The product's fields. Column lists, types, validation, filters, imports, exports and the OpenAPI
// document all follow from these two tables. docs/extending.md says how to add a field.

import type { JsonObject } from '../json/json.js';

export const MEDIA_KINDS = ['image', 'attachment'] as const;

export type Media = {
  kind: (typeof MEDIA_KINDS)[number];
  url: string;
  title?: string | null;
};

export const STORED_NULLS = ['DbNull', 'JsonNull'] as const;
export type StoredNull = (typeof STORED_NULLS)[number];

/** What each type of field holds in JSON. */
interface ValueOfType {
  integer: number;
  time: string;
  code: string;
  filledText: string;
  text: string;
  codes: string[];
  media: Media[];
  object: JsonObject;
  storedNull: StoredNull;
}

export type FieldType = keyof ValueOfType;

interface TypeFacts {
  column: 'int' | 'timestamptz' | 'text' | 'text[]' | 'jsonb';
  /** The operators that `where` has for it. Such a field can be sorted by too. */
  filter?: 'integer' | 'time' | 'text';
  /** It may be as large as a product. */
  isLong?: true;
  /** It is `[]` when it is empty. */
  isList?: true;
}

const FIELD_TYPES = {
  integer: { column: 'int', filter: 'integer' },
  time: { column: 'timestamptz', filter: 'time' },
  code: { column: 'text', filter: 'text' },
  filledText: { column: 'text', filter: 'text', isLong: true },
  text: { column: 'text', filter: 'text', isLong: true },
  codes: { column: 'text[]', isLong: true, isList: true },
  media: { column: 'jsonb', isLong: true, isList: true },
  object: { column: 'jsonb', isLong: true },
  storedNull: { column: 'text' },
} as const satisfies Record<FieldType, TypeFacts>;

type FieldFacts = { nullable?: true; description?: string } & (
  | { setBy: 'writer'; type: Exclude<FieldType, 'time' | 'storedNull'> }
  | { setBy: 'database'; type: FieldType }
  // A writer may send this one, but it only says how to store a null in `properties`.
  | { setBy: 'properties'; type: 'storedNull' }
);

/** In the order in which answers show them. Each is a column of the same name. */
const FIELD_TABLE = {
  id: { type: 'integer', setBy: 'database' },
  sku: { type: 'code', setBy: 'writer' },
  name: { type: 'filledText', setBy: 'writer' },
  description: { type: 'text', setBy: 'writer', nullable: true },
  category: { type: 'code', setBy: 'writer', nullable: true },
  parent: {
    type: 'code',
    setBy: 'writer',
    nullable: true,
    description: 'The SKU of the product that this one is a variant or sub-item of.',
  },
  collections: { type: 'codes', setBy: 'writer' },
  media: { type: 'media', setBy: 'writer' },
  properties: { type: 'object', setBy: 'writer', nullable: true },
  propertiesNull: {
    type: 'storedNull',
    setBy: 'properties',
    description: 'Only when `properties` is null: SQL NULL or JSON null.',
  },
  version: { type: 'integer', setBy: 'database' },
  createdAt: { type: 'time', setBy: 'database' },
  updatedAt: { type: 'time', setBy: 'database' },
} as const satisfies Record<string, FieldFacts>;

export type ProductField = keyof typeof FIELD_TABLE;

type FactsOf<Name extends ProductField> = (typeof FIELD_TABLE)[Name] &
  (typeof FIELD_TYPES)[(typeof FIELD_TABLE)[Name]['type']];

/** The names of the fields that have these facts. */
export type FieldWith<Facts> = {
  [Name in ProductField]: FactsOf<Name> extends Facts ? Name : never;
}[ProductField];

export type ValueOf<Name extends ProductField> =
  | ValueOfType[(typeof FIELD_TABLE)[Name]['type']]
  | (Name extends FieldWith<{ nullable: true }> ? null : never);

export const PRODUCT_FIELDS = Object.keys(FIELD_TABLE) as ProductField[];

const ALL_FACTS = Object.fromEntries(
  Object.entries(FIELD_TABLE).map(([name, field]) => [
    name,
    { ...field, ...FIELD_TYPES[field.type] },
  ]),
) as Record<ProductField, FieldFacts & TypeFacts>;

export const factsOf = (field: ProductField): FieldFacts & TypeFacts => ALL_FACTS[field];

export type ContentField = FieldWith<{ setBy: 'writer' }>;
export const CONTENT_FIELDS = PRODUCT_FIELDS.filter(
  (field): field is ContentField => factsOf(field).setBy === 'writer',
);

export type ReadOnlyField = FieldWith<{ setBy: 'database' }>;
export const READ_ONLY_FIELDS = PRODUCT_FIELDS.filter(
  (field): field is ReadOnlyField => factsOf(field).setBy === 'database',
);

export const LONG_FIELDS = CONTENT_FIELDS.filter((field) => factsOf(field).isLong);

/** What a field holds when a writer leaves it out. Undefined where it must have a value. */
export function emptyValueOf(field: ProductField): [] | null | undefined {
  const { isList, nullable } = factsOf(field);
  if (isList) return [];
  return nullable ? null : undefined;
}

/** What a writer decides. */
export type ProductContent = { [Name in ContentField]: ValueOf<Name> } & {
  /** Present only when `properties` is null. */
  propertiesNull?: StoredNull;
};

export type Product = ProductContent & { [Name in ReadOnlyField]: ValueOf<Name> };
