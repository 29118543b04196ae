import { canonicalJson, valueAt, type Json, type Path } from '../../json/json.js';
import { isFilled, type SheetRow } from '../../formats/sheet.js';
import type { Table } from '../cells/table.js';
import type { ReaderContext } from '../readers/reader.js';
import type { StoredProduct } from './stored-products.js';

const KEPT = 'is empty, and the stored value was kept. To remove it, import with empty=clear.';
const NAME_KEPT = 'is empty, but a product needs a name, so the stored one was kept.';

/** A parent's row that was made from those of its variants. */
export interface SharedRow extends SheetRow {
  /** The columns that are empty only because the variants differ there. */
  differing?: ReadonlySet<number>;
}

type ReadValue = (product: StoredProduct) => Json | undefined;

/** What each field holds that an empty cell could have been meant to remove. */
const FIELD_VALUES = {
  name: ({ name, sku }) => (name === sku ? undefined : name),
  description: ({ description }) => description,
  category: ({ category }) => category,
  parent: ({ parent }) => parent,
  collections: ({ collections, parentProduct }) =>
    collections.filter((code) => !parentProduct?.collections.includes(code)),
  media: ({ media }) => media,
  images: ({ media }) => media.filter(({ kind }) => kind === 'image'),
} satisfies Record<string, ReadValue>;

const ALL_COLLECTIONS: ReadValue = ({ collections }) => collections;

export type EmptiedField = keyof typeof FIELD_VALUES;

export const isEmptiedField = (field: string): field is EmptiedField =>
  Object.hasOwn(FIELD_VALUES, field);

const isNothing = (value: Json): boolean =>
  value === null || value === '' || (Array.isArray(value) && value.length === 0);

/**
 * An empty cell removes nothing unless `empty=clear` says so. That surprises whoever emptied it to
 * end a sale, so it gets a warning.
 */
export class EmptiedCells {
  constructor(
    private readonly table: Table,
    private readonly context: ReaderContext,
  ) {}

  checkField(
    row: SharedRow,
    index: number,
    stored: StoredProduct | undefined,
    field: EmptiedField,
  ): void {
    const { options, cleared } = this.context;
    // The `category` option fills the cells that are empty.
    if (!stored || (field === 'category' && options.category) || row.differing?.has(index)) return;
    const read =
      field === 'collections' && !this.variantsInherit ? ALL_COLLECTIONS : FIELD_VALUES[field];
    if (!this.isEmptied(row, index, stored, read)) return;
    if (field === 'name') this.warn(row, index, NAME_KEPT);
    else if (options.empty === 'clear') cleared.addField(stored, field);
    else this.warn(row, index, KEPT);
  }

  /** For the property at `path`. */
  check(row: SharedRow, index: number, stored: StoredProduct | undefined, path: Path): void {
    const { options, cleared } = this.context;
    const read: ReadValue = ({ properties }) => valueAt(properties, path);
    if (!stored || !this.isEmptied(row, index, stored, read)) return;
    if (options.empty === 'clear') cleared.addPath(stored, path);
    else this.warn(row, index, KEPT);
  }

  /** Shops leave a variant's cell empty to say that it has its parent's value. */
  private get variantsInherit(): boolean {
    return this.table.isShopExport || this.context.options.empty !== 'clear';
  }

  private isEmptied(row: SheetRow, index: number, stored: StoredProduct, read: ReadValue): boolean {
    if (index < 0 || isFilled(row.cells[index]) || this.context.options.mode === 'replace')
      return false;
    const value = read(stored) ?? null;
    if (isNothing(value)) return false;
    const ofParent = (stored.parentProduct && read(stored.parentProduct)) ?? null;
    return !this.variantsInherit || canonicalJson(value) !== canonicalJson(ofParent);
  }

  /** A parent's row has no cells of its own, so its variants get the warning. */
  private warn(row: SharedRow, index: number, detail: string): void {
    if (!row.differing) this.table.warn(row.number, this.table.headers[index] ?? null, detail);
  }
}
