import { commaList, identifier, sql, type Sql } from '../../database/sql.js';

export interface TableColumn {
  name: string;
  type: Sql;
}

export interface ValueColumn extends TableColumn {
  /** The column holds JSON objects, which merge with the stored ones instead of replacing them. */
  merges?: boolean;
  /** A row that does not mention the column keeps the stored value even under mode=replace. */
  isAlwaysKept?: boolean;
  /** What counts as the stored value, if that is not simply the column of `stored`. */
  storedValue?: Sql;
}

/** The columns of a `StagedTable`, and how they relate to the table that it is written to. */
export interface TableShape {
  /** The catalog's table. */
  target: string;
  /** The columns by which a staged row finds its stored one. */
  keys: TableColumn[];
  /** The columns by which a note names a row, if those are not its keys. */
  shownKeys?: string[];
  /** The other columns that are written to the target. */
  values: ValueColumn[];
  /** Columns for the import's own use, which are not written. */
  extras?: TableColumn[];
  /** A condition for the rows that keep what they do not mention even under mode=replace. */
  alwaysMerges?: Sql;
  /** An expression for the text to put in front of a row's faults. It may be NULL. */
  faultPrefix?: Sql;
}

/** The columns' names with commas between them, each after `prefix`, such as `stored.`. */
export const columnList = (columns: TableColumn[], prefix = sql``): Sql =>
  commaList(columns.map(({ name }) => sql`${prefix}${identifier(name)}`));
