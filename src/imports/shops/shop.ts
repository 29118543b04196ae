import type { Json, Path } from '../../json/json.js';
import type { Entry, Kind, ProductDraft } from '../drafts/drafts.js';
import { withMembers } from '../drafts/product-draft.js';
import type { Format } from '../import.dto.js';
import type { Reader, ReaderContext } from '../readers/reader.js';
import type { StoredProduct, StoredProducts } from '../stored/stored-products.js';
import type { Table } from '../cells/table.js';

export interface Shop {
  format: Format;
  /** By the headers alone. */
  recognises(headers: string[], kind: Kind | undefined): boolean;
  /** For a file that has too few columns for that. */
  updates: UpdateSigns;
  open(table: Table, context: ReaderContext): Reader;
}

/** How to tell that a few columns are an update of products that came from this shop. */
export interface UpdateSigns {
  /** The stored products of this shop that the first rows name. */
  findProducts(table: Table, stored: StoredProducts): Promise<StoredProduct[]>;
  /**
   * Headers that have a special meaning in this shop's format. A plain table would read them as
   * ordinary properties.
   */
  ownHeader: RegExp;
  /** Headers that only a plain table has. */
  plainHeader: RegExp;
  /** Where the shop's reader puts any other column. */
  pathOf(header: string): Path;
}

/** The relationship types that the shops have of their own, and that may loop. */
export const LOOPING_SHOP_TYPES = [
  'UPSELL',
  'CROSS_SELL',
  'X_SELL',
  'SUBSTITUTION',
  'PACK',
  'RELATED',
];

/** The filled cells of one column in the table's first rows. */
export const firstCells = ({ firstRows }: Table, index: number): string[] =>
  firstRows.map(({ cells }) => String(cells[index] ?? '').trim()).filter(Boolean);

/** An empty cell is absent. */
export const filledOnly = (members: [key: string, value: Json | undefined][]): [string, Json][] =>
  members.filter((member): member is [string, Json] => member[1] !== undefined);

export const productEntry = (row: number, draft: ProductDraft): Entry => ({
  kind: 'products',
  row,
  draft: { ...draft, properties: withMembers(draft.properties, []), isFromShop: true },
});

/** An edge, and its type in case that is new. */
export const linkEntries = (
  row: number,
  source: string,
  type: string,
  target: string,
  acyclic: boolean,
  quantity?: number,
): Entry[] => [
  { kind: 'relationship-types', row, implied: true, draft: { type, acyclic } },
  {
    kind: 'relationships',
    row,
    implied: true,
    draft: { source, type, target, properties: quantity === undefined ? undefined : { quantity } },
  },
];
