import {
  isJsonObject,
  samePath,
  valueAt,
  type Json,
  type JsonObject,
  type Path,
} from '../../json/json.js';
import { isFilled, type SheetRow } from '../../formats/sheet.js';
import type { ReaderContext } from '../readers/reader.js';
import { EmptiedCells } from '../stored/emptied-cells.js';
import type { StoredProduct } from '../stored/stored-products.js';
import {
  PropertyFinder,
  StoredValues,
  typeOfValue,
  type StoredValue,
} from '../stored/stored-values.js';
import { isExportedColumn, type ValueType } from '../../formats/column-types.js';
import type { TypedCells } from './typed-cells.js';

/** A column whose cells go into `properties`. */
export interface PropertyColumn {
  index: number;
  path: Path;
  /** Where a file with other columns beside this one would have put its values. */
  alternatives?: Path[];
  /** The type that its format gives it. */
  type?: ValueType;
  /** For a column of lists, what separates their items. */
  separator?: RegExp;
}

/** The product that a row is about. */
export interface RowTarget {
  /** The one that the row names, else undefined. */
  category: string | null | undefined;
  stored: StoredProduct | undefined;
}

interface CategoryFacts {
  schemaType: (path: Path) => ValueType | undefined;
  /** By column, for the path in its header. Null where the schemas give none. */
  schemaTypes: (ValueType | null)[];
  /** By column. */
  stored: (StoredValues | undefined)[];
}

/**
 * Reads the cells that become properties so that they fit what is stored: under the key that the
 * product or its category already has, whatever the header's letter case, and in the type that is
 * stored there. A row's own product is asked first. Its category is judged by a sample, together
 * with the products that the file's rows have named so far.
 */
export class PropertyCells {
  readonly emptied: EmptiedCells;
  private readonly categories = new Map<string | null, CategoryFacts>();
  /** Those that adapt to what is stored. */
  private readonly adapting: Set<PropertyColumn>;
  /** By column, the first spelling met in any category. */
  private readonly spellings: (Path | undefined)[] = [];
  private readonly ownPaths: Set<string>;

  constructor(
    private readonly cells: TypedCells,
    readonly columns: PropertyColumn[],
    private readonly context: ReaderContext,
  ) {
    const { headers } = cells.table;
    this.emptied = new EmptiedCells(cells.table, context);
    this.adapting = new Set(columns.filter(({ index }) => !isExportedColumn(headers[index] ?? '')));
    this.ownPaths = new Set(columns.map(({ path }) => JSON.stringify(path)));
  }

  /** Call it for each batch of rows, before reading them. */
  async prepare(targets: RowTarget[]): Promise<void> {
    if (this.adapting.size === 0 || this.context.stored.isEmpty) return;
    const codes = new Set(targets.map((target) => this.categoryOf(target)));
    const unseen = [...codes].filter((code) => !this.categories.has(code));
    for (const code of unseen) this.factsOf(code);
    for await (const products of this.context.stored.sample(unseen)) {
      for (const { category, properties } of products) {
        if (isJsonObject(properties)) this.learn(category, properties);
      }
    }
    for (const target of targets) {
      if (target.stored) this.learn(this.categoryOf(target), target.stored.properties);
    }
  }

  /** Calls `take` for each filled cell of `columns`. */
  read(
    row: SheetRow,
    target: RowTarget,
    take: (path: Path, value: Json, column: PropertyColumn) => void,
    columns = this.columns,
  ): void {
    const facts = this.factsOf(this.categoryOf(target));
    const finder = target.stored && new PropertyFinder(target.stored.properties);
    for (const column of columns) {
      const { index } = column;
      if (!isFilled(row.cells[index])) continue;
      const own = finder && this.findValue(finder, column);
      const inCategory = facts.stored[index];
      const path = own?.path ?? inCategory?.path ?? this.spellings[index] ?? column.path;
      const declared = this.schemaTypeOf(facts, column, path) ?? column.type;
      const stored = typeOfValue(own?.value) ?? inCategory?.type;
      const value = column.separator
        ? this.cells.list(row, index, column.separator)
        : this.cells.value(row, index, declared, stored);
      if (value === undefined) continue;
      if (isJsonObject(own?.value) && !isJsonObject(value))
        this.warnOfLostObject(row, column, own.value);
      take(path, value, column);
    }
  }

  /** The same as an object, for columns whose paths are single keys. */
  readFlat(row: SheetRow, target: RowTarget, columns = this.columns): JsonObject {
    const members: [string, Json][] = [];
    this.read(row, target, ([key = ''], value) => members.push([key, value]), columns);
    return Object.fromEntries(members);
  }

  /** `given` is all that the row says about properties, since it may say it in another cell. */
  checkEmptied(
    row: SheetRow,
    stored: StoredProduct | undefined,
    given: Json | undefined,
    columns = this.columns,
  ): void {
    if (!stored) return;
    const finder = new PropertyFinder(stored.properties);
    for (const column of columns) {
      if (isFilled(row.cells[column.index])) continue;
      const path = this.findValue(finder, column)?.path ?? column.path;
      if (valueAt(given, path) !== undefined) continue;
      this.emptied.check(row, column.index, stored, path);
    }
  }

  private warnOfLostObject(row: SheetRow, { index }: PropertyColumn, stored: JsonObject): void {
    const { table } = this.cells;
    const header = table.headers[index] ?? '';
    const [key = 'KEY'] = Object.keys(stored);
    const remedy = `To set one of its keys, call the column "${header}.${key}".`;
    table.warn(row.number, header, `replaced a stored object with a single value. ${remedy}`);
  }

  /** The category that the product will be in. */
  private categoryOf({ category, stored }: RowTarget): string | null {
    const kept = this.context.options.mode === 'replace' ? undefined : stored?.category;
    return category ?? kept ?? null;
  }

  private factsOf(code: string | null): CategoryFacts {
    let facts = this.categories.get(code);
    if (!facts) {
      facts = { schemaType: this.context.schemas.inCategory(code), schemaTypes: [], stored: [] };
      this.categories.set(code, facts);
    }
    return facts;
  }

  private schemaTypeOf(
    facts: CategoryFacts,
    column: PropertyColumn,
    path: Path,
  ): ValueType | undefined {
    if (path !== column.path) return facts.schemaType(path);
    if (facts.schemaTypes[column.index] === undefined)
      facts.schemaTypes[column.index] = facts.schemaType(path) ?? null;
    return facts.schemaTypes[column.index] ?? undefined;
  }

  private learn(category: string | null, properties: JsonObject): void {
    const { stored } = this.factsOf(category);
    const finder = new PropertyFinder(properties);
    for (const column of this.adapting) {
      const found = this.findValue(finder, column);
      if (!found) continue;
      const values = stored[column.index] ?? new StoredValues();
      values.add(found);
      stored[column.index] = values;
      this.spellings[column.index] ??= found.path;
    }
  }

  private findValue(finder: PropertyFinder, column: PropertyColumn): StoredValue | undefined {
    const found = this.adapting.has(column)
      ? finder.find(column.path, column.alternatives)
      : undefined;
    if (!found) return undefined;
    if (samePath(found.path, column.path)) return { path: column.path, value: found.value };
    // A file with both `price` and `Price` means two keys.
    return this.ownPaths.has(JSON.stringify(found.path)) ? undefined : found;
  }
}
