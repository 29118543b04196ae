import type { Json, Scalar } from '../json/json.js';

// The JSON that a search takes, for callers in TypeScript. docs/filters.md says what each member means.

type OneOrMore<T> = T | T[];
type Logic<T> = { AND?: OneOrMore<T>; OR?: OneOrMore<T>; NOT?: OneOrMore<T> };
type Ranges<T> = { lt?: T; lte?: T; gt?: T; gte?: T };
type Mode = { mode?: 'default' | 'insensitive' };
type NullKind = 'DbNull' | 'JsonNull' | 'AnyNull';
type Cast = 'number' | 'date';

type Operators<T> = Ranges<T> & {
  equals?: T | null;
  not?: T | null | Operators<T>;
  in?: T[];
  notIn?: T[];
};
type TextOperators = Omit<Operators<string>, 'not'> &
  Mode & {
    not?: string | null | TextOperators;
    contains?: string;
    startsWith?: string;
    endsWith?: string;
  };

export type PropertiesFilter = Ranges<number | string> &
  Mode & {
    path?: string[];
    equals?: Json;
    not?: Json;
    is?: NullKind;
    isNot?: NullKind;
    in?: Scalar[];
    string_contains?: string;
    string_starts_with?: string;
    string_ends_with?: string;
    array_contains?: Json;
    array_starts_with?: Json;
    array_ends_with?: Json;
    has_key?: string;
    has_any_key?: string[];
    has_all_keys?: string[];
    contains?: Json;
    contained_by?: Json;
    some?: ElementFilter;
    every?: ElementFilter;
    none?: ElementFilter;
    path_exists?: string;
    path_match?: string;
    cast?: Cast;
    orMissing?: boolean;
  };

export interface ElementFilter extends PropertiesFilter, Logic<ElementFilter> {}

export interface Where extends Logic<Where> {
  id?: number | Operators<number>;
  version?: number | Operators<number>;
  createdAt?: string | Operators<string>;
  updatedAt?: string | Operators<string>;
  sku?: string | TextOperators;
  name?: string | TextOperators;
  description?: string | null | TextOperators;
  parent?: string | null | TextOperators;
  category?: string | null | (TextOperators & { under?: string });
  collection?: string | { under?: string; in?: string[] };
  related?: {
    from: string;
    types?: string[];
    direction?: 'out' | 'in' | 'both';
    maxDepth?: number;
  };
  properties?: PropertiesFilter;
}

export interface SearchBody {
  q?: string;
  where?: Where;
  orderBy?: OneOrMore<
    ({ field: string } | { path: string[]; cast?: Cast }) & { direction?: 'asc' | 'desc' }
  >;
  facets?: Record<
    string,
    | { path: string[]; take?: number; ranges?: number[]; narrow?: boolean }
    | { field: 'category' | 'collection'; take?: number }
  >;
  select?: Record<
    string,
    | { field: string }
    | { path: string[] }
    | { value: string; returning?: string }
    | { query: string }
  >;
  take?: number;
  skip?: number;
  after?: string | null;
  total?: boolean;
  explain?: boolean;
}
