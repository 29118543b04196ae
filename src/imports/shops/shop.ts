import type { Json } from '../../json/json.js';
import { wordsOf } from '../../tables/cell.js';
import type { SheetRow } from '../../tables/sheet.js';
import type { Entry, Kind, ProductDraft } from '../drafts/drafts.js';
import { withMembers } from '../drafts/product-draft.js';
import { fieldName } from '../drafts/record.js';
import type { Format } from '../import-options.js';
import type { Reader, ReaderContext } from '../readers/reader.js';
import type { Table } from '../tables/table.js';
import type { TypedCells } from '../tables/typed-cells.js';

export interface Shop {
  format: Format;
  recognises(headers: string[], kind: Kind | undefined): boolean;
  open(table: Table, context: ReaderContext): Reader;
}

/** Property keys rest on this: never change it. */
const camelCase = (header: string): string =>
  wordsOf(header.normalize('NFKC'))
    .map((word, index) => (index === 0 ? word : word.replace(/^./u, (first) => first.toUpperCase())))
    .join('');

/** Finds a shop's columns by name, and remembers which are spoken for. */
export class ShopColumns {
  private readonly names: string[];
  private readonly claimed = new Set<number>();

  constructor(readonly headers: string[]) {
    this.names = headers.map((header) => fieldName(header.normalize('NFKC')));
  }

  /** The first of these that is there, or -1. */
  find(...names: string[]): number {
    return names.map((name) => this.names.indexOf(name)).find((index) => index >= 0) ?? -1;
  }

  count(...names: string[]): number {
    return names.filter((name) => this.names.includes(name)).length;
  }

  /** Like `find`, for a column that does not become a property under its own name. */
  claim(...names: string[]): number {
    const index = this.find(...names);
    this.claimed.add(index);
    return index;
  }

  /** For columns that come in numbered sets: the numbers that the first group of `pattern` finds. */
  numbers(pattern: RegExp): string[] {
    return this.names.flatMap((name) => pattern.exec(name)?.[1] ?? []);
  }

  /** The property key of each column that is not spoken for. */
  keys(reserved: string[]): (string | undefined)[] {
    const taken = new Set(reserved);
    return this.headers.map((header, index) => {
      if (this.claimed.has(index)) return undefined;
      let key = camelCase(header);
      while (key === '' || taken.has(key)) key += `Column${index + 1}`;
      taken.add(key);
      return key;
    });
  }
}

/** The key for an option or an attribute, with `option` in front while it is taken. */
export function optionKey(name: string, isTaken: (key: string) => boolean): string {
  let key = camelCase(name);
  while (key === '' || isTaken(key)) key = camelCase(`option ${key}`);
  return key;
}

export function priceAt(cells: TypedCells, row: SheetRow, index: number): Json | undefined {
  const price = cells.value(row, index, 'number');
  if (typeof price === 'string') throw cells.fault(index, `must be a number, not "${price}"`);
  return price;
}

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
