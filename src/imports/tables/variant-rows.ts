import type { Cell } from '../../formats/cell.js';
import { isFilled, type SheetRow } from '../../formats/sheet.js';
import { invalid } from '../../problem.js';
import type { Entry } from '../drafts/drafts.js';
import { catchRowFaults } from '../drafts/record-reader.js';
import { checkedCode, fieldName } from '../drafts/record.js';
import { slug } from '../drafts/slug.js';
import { columnLike, type VariantRules } from '../layouts/layout.js';
import { RowGroups, type KeyedRow, type RowGroup } from './row-groups.js';
import type { ProductRow, TableRecords } from './table-records.js';
import { VariantColumns } from './variant-columns.js';
import { commonStart, variantName } from './variant-names.js';

/** Some programs have a column that says whether a row is a product or one of its variants. */
const ROW_TYPE_COLUMN = /^(field|item|row|record) type$|^parent child$|^parentage$/;
const PARENT_ROW_TYPE = /^(product|parent|master)$/i;

/**
 * Makes a parent for each group of rows that have one value, the group's key, in a column.
 *
 * A first pass sorts the rows into groups. The parent's row is then made of the cells that are
 * equal in all rows of its group, and is read like any other.
 */
export class VariantRows {
  /** The caller named the column with `variantsBy`. If not, the layout's `rules` apply. */
  private readonly isChosen: boolean;
  private readonly rules: Partial<VariantRules>;
  private readonly keyColumn: number;
  private readonly rowTypeColumn: number;
  private readonly variantColumns: VariantColumns;
  private lastKey: string | undefined;

  constructor(private readonly records: TableRecords) {
    const { table, columns, context, layout } = records;
    const { headers } = table;
    const { variantsBy } = context.options;
    this.isChosen = variantsBy !== undefined;
    if (variantsBy === undefined) {
      this.rules = layout?.variants ?? {};
      this.keyColumn = columnLike(headers, this.rules.by);
    } else {
      this.rules = {};
      this.keyColumn = headers.findIndex((header) => fieldName(header) === fieldName(variantsBy));
      if (this.keyColumn < 0)
        throw invalid('/variantsBy', `names "${variantsBy}", which is no column`);
    }
    this.rowTypeColumn = this.isChosen ? columnLike(headers, ROW_TYPE_COLUMN) : -1;
    this.variantColumns = new VariantColumns(headers, columns, this.rules.ofVariant);
  }

  /** False if the table lacks what its format groups rows by. */
  get applies(): boolean {
    return this.keyColumn >= 0 || Boolean(this.rules.continues);
  }

  /** Whether a row without a key belongs to the group of the row above it. */
  private get rowsContinue(): boolean {
    return this.isChosen || Boolean(this.rules.continues);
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
    const { continues } = this.rules;
    const given = cells.peek(row, this.keyColumn);
    let key = given;
    if (continues) key ??= slug(cells.peek(row, columns.fields.name)) || undefined;
    if (this.rowsContinue) key ??= this.lastKey;
    const isLater = key !== undefined && key === this.lastKey;
    this.lastKey = key;

    table.check(row);
    if (isLater) this.variantColumns.noteLaterRow(row);
    return {
      row,
      key: key && checkedCode(key, table.headers[this.keyColumn]),
      isUnnamed: given === undefined && !continues,
      sku: this.records.skuOf(row),
    };
  }

  private toRows(group: RowGroup, variantCounts: Map<string, number>): ProductRow[] {
    const { key, isKeyTaken, rows } = group;
    if (key === undefined) return rows;
    // In a format, each row that names a group is for sale, so its parent needs another SKU.
    const parent = isKeyTaken && !this.isChosen ? `${key}~2` : key;
    const storedCount = variantCounts.get(parent) ?? 0;
    const single = rows.length === 1 && storedCount === 0 && this.asSingleProduct(rows[0]!, key);
    if (single) return [single];

    if (this.rowsContinue) this.variantColumns.copyDown(rows, this.keyColumn);
    const own = parent === key ? this.ownRowOf(rows, key) : undefined;
    const variants = rows.filter((row) => row !== own);
    const variantRows = this.toVariants(variants, parent, own);

    // A few of a product's variants do not show what all of them share.
    const hasOnlySome = variants.length < storedCount && !this.records.context.options.prune;
    if (own) return [this.toParent(hasOnlySome ? [] : variants, parent, own), ...variantRows];
    const hasRowInOtherGroup = isKeyTaken && this.isChosen;
    if (hasRowInOtherGroup || (hasOnlySome && !this.rules.ofVariant)) return variantRows;
    return [this.toParent(variants, parent, undefined), ...variantRows];
  }

  /** A group's only row as a product without variants. Undefined if it needs a parent. */
  private asSingleProduct(row: SheetRow, key: string): ProductRow | undefined {
    const sku = this.records.skuOf(row);
    if (!this.rules.standsAlone && sku !== key && !this.saysParent(row)) return undefined;
    // A format must not change the SKU that the plain table makes up from the name.
    const keepsSku = sku !== undefined || (!this.isChosen && this.records.columns.keepsKeys);
    return keepsSku ? row : { ...row, sku: key };
  }

  /** The row that describes the parent itself. */
  private ownRowOf(rows: SheetRow[], key: string): SheetRow | undefined {
    return (
      rows.find((row) => this.records.skuOf(row) === key) ??
      rows.find((row) => this.records.skuOf(row) === undefined && this.saysParent(row))
    );
  }

  private saysParent(row: SheetRow): boolean {
    return PARENT_ROW_TYPE.test(this.records.cells.peek(row, this.rowTypeColumn) ?? '');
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
      if (isShared && !this.variantColumns.isOfVariant(index)) return shared;
      differing.add(index);
      return '';
    };
    const shared = table.headers.map((_, index) => cellAt(index));
    const names = variants.flatMap((row) => cells.peek(row, columns.fields.name) ?? []);
    const { number } = own ?? variants[0]!;
    return { number, cells: shared, differing, sku, nameIfNew: commonStart(names) || sku };
  }
}
