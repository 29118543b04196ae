import type { Role } from '../drafts/common-names.js';
import { plainName } from '../drafts/common-names.js';
import type { Entry } from '../drafts/drafts.js';
import type { Format } from '../import.dto.js';
import type { TableRecords } from '../tables/table-records.js';

/** Columns whose cells hold one or more items. */
export interface ListColumns {
  columns: RegExp;
  separator: RegExp;
}

export interface VariantRules {
  /** The column whose value is the parent's SKU. */
  by: RegExp;
  /** A row without that value is a further variant of the row above, unless it has a name. */
  continues?: boolean;
  /** The columns that describe one variant. All others then describe the product. */
  ofVariant?: RegExp;
  /** A product with a single row gets no parent. */
  standsAlone?: boolean;
}

/**
 * What a program's table means beyond a plain one. Each pattern is tested on a header's
 * `plainName`, such as `image link` for `g:image_link`.
 *
 * A layout only adds to what a plain table gives. So where the table has a `sku`, `id`, `name` or
 * `title`, and could be read without it, the columns named here stay properties as well.
 */
export interface Layout {
  format: Format;
  /** `count` tells how many of some plain names the table has. */
  recognises(count: (...names: string[]) => number): boolean;
  /** It is suggested and never chosen, so it is free to give other SKUs than the plain table. */
  needsOption?: boolean;
  /** They come before the common names. */
  roles?: Partial<Record<Role, RegExp>>;
  /** The key of a column's property, if that is not its header. */
  keyOf?: (header: string) => string;
  variants?: VariantRules;
  /** A path is the category's code as it is. Any other name gives its slug. */
  category?: { column: RegExp; isPath?: boolean; none?: RegExp };
  /** `step` separates the names within a path. */
  collections?: ListColumns & { step?: RegExp };
  images?: ListColumns & { none?: RegExp };
  tags?: ListColumns;
  /** Cells such as `9.50 EUR`, which become numbers. That of `price` gives `currency` too. */
  amounts?: RegExp;
  /** Columns that `read` takes care of, and that are no properties. */
  claims?: RegExp;
  /** For a format in which a row depends on others in some way of its own. */
  read?: (records: TableRecords) => AsyncIterable<Entry[]>;
}

/** The indexes of the headers that a layout's pattern finds. */
export const columnsLike = (headers: readonly string[], pattern: RegExp | undefined): number[] =>
  headers.flatMap((header, index) => (pattern?.test(plainName(header)) ? index : []));

/** The first of those, or -1. */
export const columnLike = (headers: readonly string[], pattern: RegExp | undefined): number =>
  columnsLike(headers, pattern)[0] ?? -1;
