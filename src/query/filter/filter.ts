import type { Json, Path, Scalar } from '../../json/json.js';
import { factsOf, PRODUCT_FIELDS, type ContentField, type FieldWith } from '../product-fields.js';
import type { Comparison, OperatorTaking, TextMatch } from './operators.js';

/**
 * A parsed `where`. As in SQL, a filter is true, false or unknown for a product, and only true
 * matches: the NOT of unknown is unknown.
 */
export type Filter = Logic<Condition>;

export type Logic<Leaf> = Leaf | Junction<Leaf> | { kind: 'not'; filter: Logic<Leaf> };

export interface Junction<Leaf> {
  kind: 'and' | 'or';
  filters: Logic<Leaf>[];
  /** Set where the junction stands for one condition on this path, as a URL's parameter does. */
  path?: Path;
}

export type Condition =
  | FieldCondition
  | JsonCondition
  | CollectionCondition
  | UnderCondition
  | RelatedCondition
  | FilledCondition
  | CompleteCondition;

/** The fields that can be filtered and sorted by. */
export type Field = FieldWith<{ filter: string }>;
export const FIELDS = PRODUCT_FIELDS.filter((field): field is Field => 'filter' in factsOf(field));
export const filterTypeOf = (field: Field): 'text' | 'integer' | 'time' =>
  factsOf(field).filter ?? 'text';
export const isNullable = (field: Field): boolean => factsOf(field).nullable ?? false;

/** A time is ISO 8601 text in UTC. */
export type FieldValue = string | number;

export type FieldTest =
  | { op: 'equals' | Comparison; value: FieldValue }
  | { op: TextMatch; value: string }
  | { op: 'in'; values: FieldValue[] }
  | { op: 'isNull' };

export interface FieldCondition {
  kind: 'field';
  field: Field;
  test: FieldTest;
  insensitive: boolean;
}

export const CASTS = ['number', 'date'] as const;
export type Cast = (typeof CASTS)[number];

export const NULL_KINDS = ['DbNull', 'JsonNull', 'AnyNull'] as const;
export type NullKind = (typeof NULL_KINDS)[number];

/** Under a cast, operands are numbers; a date is its milliseconds since 1970. */
export type JsonTest =
  | { op: OperatorTaking<'json'>; value: Json }
  | { op: OperatorTaking<'ordered'>; value: string | number }
  | { op: OperatorTaking<'text'>; value: string }
  | { op: OperatorTaking<'nullKind'>; value: NullKind }
  | { op: OperatorTaking<'scalars'>; values: Scalar[] }
  | { op: OperatorTaking<'keys'>; keys: string[] }
  | { op: OperatorTaking<'filter'>; filter: JsonFilter }
  | { op: OperatorTaking<'jsonPath'>; jsonPath: string; pointer: string };

/** All of `tests`, on the value at one path. */
export interface JsonCondition {
  kind: 'json';
  path: Path;
  tests: JsonTest[];
  cast: Cast | undefined;
  insensitive: boolean;
  orMissing: boolean;
}

/** A filter on one JSON value, such as an array's element. */
export type JsonFilter = Logic<JsonCondition>;

/** The product is in at least one of these collections. */
export interface CollectionCondition {
  kind: 'collection';
  codes: string[];
}

/** Replaced by the codes of the subtree before an engine sees it. */
export interface UnderCondition {
  kind: 'under';
  tree: 'category' | 'collection';
  code: string;
}

/** The value at `keys` in a field is there, and is not null, blank or an empty list. */
export interface FilledCondition {
  kind: 'filled';
  field: ContentField;
  keys: Path;
}

/** Replaced by conditions on the category and on what is filled before an engine sees it. */
export interface CompleteCondition {
  kind: 'complete';
}

export const DIRECTIONS = ['out', 'in', 'both'] as const;
export type Direction = (typeof DIRECTIONS)[number];

export interface Walk {
  from: string;
  /** Undefined for all types. */
  types: string[] | undefined;
  direction: Direction;
  maxDepth: number;
}

/** Replaced by the ids that the walk reaches before an engine sees it. */
export interface RelatedCondition {
  kind: 'related';
  walk: Walk;
}

export const allOf = <Leaf>(filters: Logic<Leaf>[]): Junction<Leaf> => ({ kind: 'and', filters });
export const anyOf = <Leaf>(filters: Logic<Leaf>[]): Junction<Leaf> => ({ kind: 'or', filters });
export const not = <Leaf>(filter: Logic<Leaf>): Logic<Leaf> => ({ kind: 'not', filter });

export const onField = (field: Field, test: FieldTest, insensitive = false): FieldCondition => ({
  kind: 'field',
  field,
  test,
  insensitive,
});

export interface Folder<Leaf, Result> {
  /**
   * `negated`: the result must hold where the leaf is false, which is less than where it is not
   * true.
   */
  leaf(leaf: Leaf, negated: boolean): Result;
  and(results: Result[]): Result;
  or(results: Result[]): Result;
}

const isJunction = <Leaf extends { kind: string }>(filter: Logic<Leaf>): filter is Junction<Leaf> =>
  filter.kind === 'and' || filter.kind === 'or';

const isNot = <Leaf extends { kind: string }>(
  filter: Logic<Leaf>,
): filter is { kind: 'not'; filter: Logic<Leaf> } => filter.kind === 'not';

/**
 * Translates a filter with every NOT pushed down to the leaves, so that above them two truth values
 * are enough.
 */
export function foldFilter<Leaf extends { kind: string }, Result>(
  filter: Logic<Leaf>,
  folder: Folder<Leaf, Result>,
  negated = false,
): Result {
  if (isNot(filter)) return foldFilter(filter.filter, folder, !negated);
  if (!isJunction(filter)) return folder.leaf(filter, negated);
  const results = filter.filters.map((child) => foldFilter(child, folder, negated));
  return (filter.kind === 'and') === negated ? folder.or(results) : folder.and(results);
}

export function leavesOf<Leaf extends { kind: string }>(filter: Logic<Leaf>): Leaf[] {
  return foldFilter<Leaf, Leaf[]>(filter, {
    leaf: (leaf) => [leaf],
    and: (all) => all.flat(),
    or: (all) => all.flat(),
  });
}

export function mapLeaves<From extends { kind: string }, To>(
  filter: Logic<From>,
  replace: (leaf: From) => Logic<To>,
): Logic<To> {
  if (isNot(filter)) return not(mapLeaves(filter.filter, replace));
  if (!isJunction(filter)) return replace(filter);
  return { ...filter, filters: filter.filters.map((child) => mapLeaves(child, replace)) };
}

/** Every test of a condition, those on array elements included. */
export const testsWithin = (condition: JsonCondition): JsonTest[] =>
  condition.tests.flatMap((test) =>
    'filter' in test ? [test, ...leavesOf(test.filter).flatMap(testsWithin)] : [test],
  );
