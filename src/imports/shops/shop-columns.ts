import { wordsOf } from '../../formats/cell.js';
import { fieldName } from '../drafts/record.js';
import type { StoredProduct } from '../stored/stored-products.js';
import type { PropertyColumn } from '../cells/property-cells.js';

/** The keys of stored properties were made by this function, so its results must never change. */
export const camelCase = (header: string): string =>
  wordsOf(header.normalize('NFKC'))
    .map((word, index) =>
      index === 0 ? word : word.replace(/^./u, (first) => first.toUpperCase()),
    )
    .join('');

/**
 * Whether the column may lose its camelCase key to another column. WordPress plugins keep `_size`
 * beside `size`, and the column with the underscore is then stored under its header as written.
 */
export const mayLoseKey = (header: string): boolean => /(^|[\s:])_/.test(header);

/** Finds a shop's columns by name, and remembers which of them have been claimed. */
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

  /**
   * For columns that come in numbered sets: the numbers that the first group of `pattern` finds.
   */
  numbers(pattern: RegExp): string[] {
    return this.names.flatMap((name) => pattern.exec(name)?.[1] ?? []);
  }

  unclaimed(): { header: string; index: number }[] {
    return this.headers.flatMap((header, index) =>
      this.claimed.has(index) ? [] : { header, index },
    );
  }

  /**
   * The columns that nobody has claimed, each under the camelCase of its header. Where several have
   * one key, as `Meta: size` and `Meta: _size` do, the shortest header keeps it, wherever it
   * stands, and the others go by their headers as they are written.
   */
  properties(reserved: string[]): PropertyColumn[] {
    const byPrecedence = this.unclaimed().sort(
      (a, b) => a.header.length - b.header.length || (a.header < b.header ? 1 : -1),
    );
    const taken = new Set(['', ...reserved]);
    const columns = byPrecedence.map(({ header, index }): PropertyColumn => {
      const usualKey = camelCase(header);
      let key = usualKey;
      if (taken.has(key)) key = reserved.includes(key) ? `${key}Column` : header;
      while (taken.has(key)) key += 'Column';
      taken.add(key);
      // Catalogs from format version 1 number such a key by its column.
      const numberedKey = `${usualKey}Column${index + 1}`;
      if (key !== usualKey) return { index, path: [key], alternatives: [[numberedKey]] };
      return {
        index,
        path: [key],
        alternatives: mayLoseKey(header) ? [[header], [numberedKey]] : [],
      };
    });
    return columns.sort((a, b) => a.index - b.index);
  }
}

/**
 * The key for an option or an attribute, with `option` in front while it is taken. A file may lack
 * the column that took the key in an earlier one, which then shows in the stored products.
 */
export function optionKey(
  name: string,
  isTaken: (key: string) => boolean,
  stored: StoredProduct[],
): string {
  const prefixed = (key: string): string => camelCase(`option ${key}`);
  const wasTaken = (key: string): boolean =>
    stored.some(
      ({ properties }) =>
        Object.hasOwn(properties, key) && Object.hasOwn(properties, prefixed(key)),
    );
  let key = camelCase(name);
  while (key === '' || isTaken(key) || wasTaken(key)) key = prefixed(key);
  return key;
}
