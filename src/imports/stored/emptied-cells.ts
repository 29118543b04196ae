import { canonicalJson, type Json } from '../../json/json.js';
import { isFilled, type SheetRow } from '../../formats/sheet.js';
import type { ImportOptions } from '../import-options.js';
import type { Table } from '../cells/table.js';
import type { StoredProduct } from './stored-products.js';

const KEPT =
  'is empty, and the stored value was kept. ' +
  'To remove it, edit the product or import with mode=replace.';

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

export type EmptiedField = keyof typeof FIELD_VALUES;

export const isEmptiedField = (field: string): field is EmptiedField =>
  Object.hasOwn(FIELD_VALUES, field);

const isNothing = (value: Json): boolean =>
  value === null || value === '' || (Array.isArray(value) && value.length === 0);

/**
 * An empty cell removes nothing, which surprises whoever emptied it to end a sale. So it gets a
 * warning.
 */
export class EmptiedCells {
  constructor(
    private readonly table: Table,
    private readonly options: ImportOptions,
  ) {}

  checkField(
    row: SheetRow,
    index: number,
    stored: StoredProduct | undefined,
    field: EmptiedField,
  ): void {
    // The `category` option fills the cells that are empty.
    if (field === 'category' && this.options.category) return;
    this.check(row, index, stored, FIELD_VALUES[field]);
  }

  check(row: SheetRow, index: number, stored: StoredProduct | undefined, read: ReadValue): void {
    if (!stored || index < 0 || isFilled(row.cells[index]) || this.options.mode === 'replace')
      return;
    const value = read(stored) ?? null;
    if (isNothing(value)) return;
    // Shops leave a variant's cell empty to say that it has its parent's value.
    const ofParent = (stored.parentProduct && read(stored.parentProduct)) ?? null;
    if (canonicalJson(value) === canonicalJson(ofParent)) return;
    this.table.warn(row.number, this.table.headers[index] ?? null, KEPT);
  }
}
