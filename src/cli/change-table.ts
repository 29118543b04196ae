import type { ChangedProduct, Preview } from '../changesets/changesets.schema.js';
import type { Json } from '../json/json.js';
import { formatTable, printable } from './output.js';

const LISTED_POINTERS = 10;
const CONTEXT_CHARS = 20;

/** A row for each value that an update changes, and one for each product that comes or goes. */
export function describeChanges(products: readonly ChangedProduct[]): string {
  const rows = products.flatMap(({ sku, change, diff }) => {
    const shown = change === 'updated' ? diff : diff.filter(({ pointer }) => pointer === '/name');
    if (shown.length === 0) return [[sku, change, '', '', '']];
    return shown.map(({ pointer, from = '', to = '' }) => [
      sku,
      change,
      pointer,
      ...fromFirstDifference(from, to),
    ]);
  });
  return formatTable(['SKU', 'Change', 'Where', 'Old', 'New'], rows);
}

/** A cell shows only the start of a long value, in which the two may be the same. */
function fromFirstDifference(from: Json, to: Json): string[] {
  const asChars = (value: Json): string[] =>
    Array.from(typeof value === 'string' ? value : JSON.stringify(value));
  const [before, after] = [asChars(from), asChars(to)];
  let same = 0;
  while (same < before.length && before[same] === after[same]) same++;
  const start = same > 2 * CONTEXT_CHARS ? same - CONTEXT_CHARS : 0;
  return [before, after].map((chars) => (start > 0 ? '…' : '') + chars.slice(start).join(''));
}

export function describePreview({ products, pointers, relationships }: Preview): string[] {
  const counts = pointers
    .slice(0, LISTED_POINTERS)
    .map(({ pointer, count }) => `${pointer} (${count})`);
  const more = pointers.length > counts.length ? ', …' : '';
  return [
    ...(products.length > 0 ? [describeChanges(products)] : []),
    ...(counts.length > 0 ? [printable(`Over all products: ${counts.join(', ')}${more}`)] : []),
    ...(relationships ? [`${relationships} relationship(s) change.`] : []),
  ];
}

export const howToUndo = (changeset: string): string =>
  `To undo it: npx shelfmark undo ${changeset}`;
