// The operators of `where`. The schema, the types, the parser and the URL syntax follow from these
// tables. docs/extending.md says how to add one.

/** What an operator on `properties` takes. */
export type Operand =
  'json' | 'ordered' | 'text' | 'nullKind' | 'scalars' | 'key' | 'keys' | 'filter' | 'jsonPath';

export const JSON_OPERATORS = {
  equals: 'json',
  not: 'json',
  lt: 'ordered',
  lte: 'ordered',
  gt: 'ordered',
  gte: 'ordered',
  in: 'scalars',
  is: 'nullKind',
  isNot: 'nullKind',
  string_contains: 'text',
  string_starts_with: 'text',
  string_ends_with: 'text',
  array_contains: 'json',
  array_starts_with: 'json',
  array_ends_with: 'json',
  some: 'filter',
  every: 'filter',
  none: 'filter',
  has_key: 'key',
  has_any_key: 'keys',
  has_all_keys: 'keys',
  contains: 'json',
  contained_by: 'json',
  path_exists: 'jsonPath',
  path_match: 'jsonPath',
} as const satisfies Record<string, Operand>;

export type JsonOperator = keyof typeof JSON_OPERATORS;
export const JSON_OPERATOR_NAMES = Object.keys(JSON_OPERATORS) as JsonOperator[];

export type OperatorTaking<Kind extends Operand> = {
  [Name in JsonOperator]: (typeof JSON_OPERATORS)[Name] extends Kind ? Name : never;
}[JsonOperator];

export const takes = <Kind extends Operand>(
  operator: string,
  kind: Kind,
): operator is OperatorTaking<Kind> => JSON_OPERATORS[operator as JsonOperator] === kind;

export const COMPARISONS = ['lt', 'lte', 'gt', 'gte'] as const;
export type Comparison = (typeof COMPARISONS)[number];

/** Those that go with `cast`. */
export const CASTABLE_OPERATORS: readonly JsonOperator[] = [
  'equals',
  'not',
  ...COMPARISONS,
  'in',
  'is',
  'isNot',
];

/** What a text field has besides equality, `in` and the comparisons. Each takes a string. */
export const TEXT_MATCHES = ['contains', 'startsWith', 'endsWith'] as const;
export type TextMatch = (typeof TEXT_MATCHES)[number];
