import type { Cell } from '../../formats/cell.js';
import { isBarcodeColumn } from '../../formats/cell.js';
import { meansCode, meansMoney } from '../../formats/header-meanings.js';
import { isFilled, type SheetRow } from '../../formats/sheet.js';
import { invalid } from '../../problem.js';
import type { Entry } from '../drafts/drafts.js';
import { catchRowFaults } from '../drafts/record-reader.js';
import { checkedCode, fieldName } from '../drafts/record.js';
import { slug } from '../drafts/slug.js';
import { columnLike, columnsLike, type VariantRules } from '../layouts/layout.js';
import { RowGroups, type KeyedRow, type RowGroup } from './row-groups.js';
import type { ProductRow, TableRecords } from './table-records.js';
import { commonStart, variantName } from './variant-names.js';

/**
 * Makes a parent for each group of rows that have one value in a column.
 *
 * A first pass sorts the rows into groups. Many files describe the product only in its first row,
 * so a column that no later row of any group fills is copied down from there. The parent's row is
 * then made of the cells that are equal in all rows of its group, and is read like any other.
 */
export class VariantRows {
  private readonly column: number;
  /** Under `variantsBy`, every group gets a parent, and a row may be that parent's own. */
  private readonly rules: Partial<VariantRules> & { isChosen?: boolean };
  /** These tell variants apart, so they never describe a parent. */
  private readonly ofVariant: Set<number>;
  private readonly notCopiedDown: Set<number>;
  private lastKey: string | undefined;

  constructor(private readonly records: TableRecords) {
    const { table, columns, context, layout } = records;
    const { headers } = table;
    const { variantsBy } = context.options;
    this.rules = variantsBy === undefined ? { ...layout?.variants } : { isChosen: true };
    this.column =
      variantsBy === undefined
        ? columnLike(headers, this.rules.by)
        : headers.findIndex((header) => fieldName(header) === fieldName(variantsBy));
    if (variantsBy !== undefined && this.column < 0)
      throw invalid('/variantsBy', `names "${variantsBy}", which is no column`);

    const where = (test: (header: string) => boolean): number[] =>
      headers.flatMap((header, index) => (test(header) ? index : []));
    this.ofVariant = new Set([
      ...columns.skus,
      ...columns.options.map(({ value }) => value),
      ...where(isBarcodeColumn),
      ...columnsLike(headers, this.rules.ofVariant),
    ]);
    // A sale price that only the first variant has is that variant's alone.
    const amountsAndCodes = where((header) => meansMoney(header) || meansCode(header));
    const isOwn = (index: number): boolean =>
      !/^price$/i.test(headers[index] ?? '') && index !== columns.price;
    this.notCopiedDown = new Set([...this.ofVariant, ...amountsAndCodes.filter(isOwn)]);
    for (const { name } of columns.options) {
      this.ofVariant.add(name);
      this.notCopiedDown.delete(name);
    }
  }

  /** False if the table lacks what its format groups rows by. */
  get applies(): boolean {
    return this.column >= 0 || Boolean(this.rules.continues);
  }

  async *read(): AsyncGenerator<Entry[]> {
    const { table, context } = this.records;
    const groups = await RowGroups.create(context.session);
    for await (const rows of table.rows()) {
      const keyed = rows.map((row) => catchRowFaults(row.number, () => this.keyRow(row)));
      await groups.add(keyed.filter((row) => 'key' in row));
      yield keyed.filter((row) => 'kind' in row);
    }
    for await (const batch of groups.groups()) {
      const keys = batch.flatMap(({ key }) => (key === undefined ? [] : [key, `${key}~2`]));
      const variantCounts = await context.stored.variantCounts(keys);
      const rows = batch.flatMap((group) => this.toRows(group, variantCounts));
      yield await this.records.readAll(rows, (_, read) => read().entries);
    }
  }

  private keyRow(row: SheetRow): KeyedRow {
    const { table, cells, columns } = this.records;
    const { isChosen, continues } = this.rules;
    const named = cells.peek(row, this.column);
    const byName = continues ? slug(cells.peek(row, columns.fields.name)) || undefined : undefined;
    const key = named ?? byName ?? (isChosen || continues ? this.lastKey : undefined);
    const isLater = key !== undefined && key === this.lastKey;
    this.lastKey = key;
    table.check(row);

    // A format that says which columns are a variant's leaves nothing to find out.
    for (const [index, cell] of isLater && !this.rules.ofVariant ? row.cells.entries() : []) {
      if (isFilled(cell) && !columns.options.some(({ name }) => name === index))
        this.notCopiedDown.add(index);
    }
    const checked = key && checkedCode(key, table.headers[this.column]);
    const isUnnamed = named === undefined && !continues;
    return { row, key: checked, isUnnamed, sku: this.records.skuOf(row) };
  }

  private toRows(group: RowGroup, variantCounts: Map<string, number>): ProductRow[] {
    const { key, isKeyTaken, rows } = group;
    if (key === undefined) return rows;
    const { isChosen, standsAlone, continues } = this.rules;
    const hasKey = (row: SheetRow): boolean => this.records.skuOf(row) === key;
    // In a format, each row that names a group is for sale, so its parent needs another SKU.
    const parent = isKeyTaken && !isChosen ? `${key}~2` : key;
    const storedCount = variantCounts.get(parent) ?? 0;
    const [first] = rows;
    const isAlone = rows.length === 1 && storedCount === 0 && (standsAlone || hasKey(first!));
    if (isAlone) {
      const hasSku = this.records.skuOf(first!) !== undefined || this.records.columns.keepsKeys;
      return [hasSku ? first! : { ...first!, sku: key }];
    }

    if (isChosen || continues) this.copyDown(rows);
    const own = parent === key ? rows.find(hasKey) : undefined;
    const variants = rows.filter((row) => row !== own);
    const variantRows = this.toVariants(variants, parent, own);
    // A few of a product's variants do not show what all of them share.
    const isPart = variants.length < storedCount && !this.records.context.options.prune;
    const hasRowElsewhere = isKeyTaken && isChosen && !own;
    if (isPart && own) return [this.toParent([], parent, own), ...variantRows];
    if (hasRowElsewhere || (isPart && !this.rules.ofVariant)) return variantRows;
    return [this.toParent(variants, parent, own), ...variantRows];
  }

  private copyDown([first, ...later]: SheetRow[]): void {
    for (const [index, cell] of first!.cells.entries()) {
      if (!isFilled(cell) || (this.notCopiedDown.has(index) && index !== this.column)) continue;
      for (const { cells } of later) if (!isFilled(cells[index])) cells[index] = cell;
    }
  }

  private toVariants(rows: SheetRow[], parent: string, own: SheetRow | undefined): ProductRow[] {
    const { cells, columns, additions } = this.records;
    const nameOf = (row: SheetRow | undefined): string | undefined =>
      row && cells.peek(row, columns.fields.name);
    const madeUp = new Map<string, number>();
    return rows.map((row) => {
      const options = additions.optionsOf(row).map(([, value]) => value);
      const name = variantName(nameOf(row) ?? nameOf(own ?? rows[0]), options);
      if (this.records.skuOf(row) !== undefined) return { ...row, parent, name };

      const sku = slug(parent, ...(options.length > 0 ? options : [nameOf(row) ?? 'variant']));
      const count = (madeUp.get(sku) ?? 0) + 1;
      madeUp.set(sku, count);
      const numbered = count > 1 ? `${sku}~${count}` : sku;
      cells.table.warn(
        row.number,
        null,
        `has no SKU. It got "${numbered}", from its parent and options.`,
      );
      return { ...row, parent, name, sku: numbered };
    });
  }

  /** The parent's own row, if there is one, comes before what the variants share. */
  private toParent(variants: SheetRow[], sku: string, own: SheetRow | undefined): ProductRow {
    const { table, cells, columns } = this.records;
    const differing = new Set<number>();
    const cellAt = (index: number): Cell => {
      const ownCell = own?.cells[index];
      if (isFilled(ownCell)) return ownCell;
      const shared = variants[0]?.cells[index] ?? '';
      const isShared = variants.every((row) => (row.cells[index] ?? '') === shared);
      if (isShared && !this.ofVariant.has(index)) return shared;
      differing.add(index);
      return '';
    };
    const shared = table.headers.map((_, index) => cellAt(index));
    const names = variants.flatMap((row) => cells.peek(row, columns.fields.name) ?? []);
    const { number } = own ?? variants[0]!;
    return { number, cells: shared, differing, sku, nameIfNew: commonStart(names) || sku };
  }
}
